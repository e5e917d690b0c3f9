import { AsyncResource } from 'node:async_hooks'
import type { Deadline, Stored } from '@x/parray-core/store'
import type { Session } from '../connection/transaction.js'
import type { Change, Values } from './values.js'

/** One call of `update`. */
export interface Update {
  readonly doc: string
  readonly key: string
  readonly mtime: number
  readonly expires: Deadline | undefined
  change(old: Stored | undefined): Stored | undefined
}

interface Call extends Update {
  /** What `change` threw on its latest run. */
  failure?: { error: unknown } | undefined
}

interface Waiter {
  readonly call: Call
  resolve(): void
  reject(error: unknown): void
}

/**
 * Atomic read-modify-writes. Callers of one key could only take turns at the server, so those that
 * arrive while it is being updated wait here, and then share one read and one write.
 */
export class Updates {
  readonly #values: Values
  /** Whether a first attempt may go without a transaction and a lock, in half the round trips. */
  readonly #optimistic: boolean
  /** By key, for each one that is being updated outside a transaction. */
  readonly #waiting = new Map<string, Waiter[]>()

  constructor(values: Values, optimistic: boolean) {
    this.#values = values
    this.#optimistic = optimistic
  }

  async run(session: Session, update: Update): Promise<void> {
    // `change` may run on another caller's turn, and must still see its own async context.
    const context = new AsyncResource('update')
    const call: Call = {
      ...update,
      change: (old) => context.runInAsyncScope(update.change, null, old),
    }
    await (session.inTransaction ? this.#apply(session, [call]) : this.#enqueue(session, call))
    if (call.failure) throw call.failure.error
  }

  #enqueue(session: Session, call: Call): Promise<void> {
    return new Promise((resolve, reject) => {
      const id = `${call.doc}\0${call.key}`
      const waiter = { call, resolve, reject }
      const queue = this.#waiting.get(id)
      if (queue) queue.push(waiter)
      else void this.#drain(session, id, [waiter])
    })
  }

  async #drain(session: Session, id: string, queue: Waiter[]): Promise<void> {
    this.#waiting.set(id, queue)
    while (queue.length > 0) {
      const batch = queue.splice(0)
      const calls = batch.map(({ call }) => call)
      try {
        await this.#apply(session, calls)
        for (const { resolve } of batch) resolve()
      } catch (error) {
        for (const { reject } of batch) reject(error)
      }
    }
    this.#waiting.delete(id)
  }

  /** After one lost race it locks the key, so that no caller starves. */
  async #apply(session: Session, calls: Call[]): Promise<void> {
    if (this.#optimistic && (await this.#attempt(session, calls, false))) return
    await session.atomic(async (inner) => {
      while (!(await this.#attempt(inner, calls, true)));
    })
  }

  async #attempt(session: Session, calls: Call[], lock: boolean): Promise<boolean> {
    const [{ doc, key }] = calls
    const seen = await this.#values.peek(session, doc, key, lock)
    const now = Date.now()
    let changed: Change | undefined
    for (const call of calls) {
      const held = changed ?? seen
      const old = (held?.expires ?? Number.POSITIVE_INFINITY) > now ? held?.value : undefined
      const expires = old === undefined ? call.expires : held?.expires
      try {
        changed = { doc, key, mtime: call.mtime, expires, value: call.change(old) }
        call.failure = undefined
      } catch (error) {
        call.failure = { error }
      }
    }
    return !changed || this.#values.swap(session, changed, seen)
  }
}
