// Lets async code share one connection: which transaction a call belongs to, and when its turn is.

import { AsyncLocalStorage } from 'node:async_hooks'
import { CallQueue } from './call-queue.js'
import type { Connection } from './connection.js'

/** The calls outside any transaction, or those of one run of a transaction's callback. */
export interface TransactionScope {
  readonly queue: CallQueue
  readonly outer?: TransactionScope
  open: boolean
}

export class Scheduler {
  readonly #connection: Connection
  readonly #root: TransactionScope
  readonly #ambient = new AsyncLocalStorage<TransactionScope>()

  /** The connection must be one that does not block. */
  constructor(connection: Connection) {
    this.#connection = connection
    this.#root = { queue: this.#newQueue(), open: true }
  }

  /**
   * Runs an atomic, synchronous `call` in its turn, again and again while the database is locked. It
   * joins the transaction whose callback made it, or else that of `scope`.
   */
  run<T>(call: () => T, scope?: TransactionScope): Promise<T> {
    return this.#scopeOf(scope).queue.add((asked) => this.#connection.whenUnlocked(call, asked))
  }

  /** As `run`, but it joins no transaction, and waits for one however long that takes. */
  runOutside<T>(call: () => T): Promise<T> {
    return this.#root.queue.addWithoutTimeout((asked) => this.#connection.whenUnlocked(call, asked))
  }

  /** Runs `work` all or nothing, after `prepare`. Calls from elsewhere wait until it has ended. */
  transaction<T>(
    prepare: () => void,
    work: (scope: TransactionScope) => Promise<T>,
    scope?: TransactionScope,
  ): Promise<T> {
    const connection = this.#connection
    const outer = this.#scopeOf(scope)
    const begin = () => {
      prepare()
      return connection.begin()
    }
    return outer.queue.add(async (asked) => {
      const transaction = await connection.whenUnlocked(begin, asked)
      try {
        const result = await outer.queue.hold(() => this.#runCallback(outer, work))
        connection.commit(transaction)
        return result
      } catch (error) {
        connection.rollBack(transaction)
        throw error
      }
    })
  }

  /** Closes the connection after the calls made so far. */
  close(): Promise<void> {
    return this.#scopeOf().queue.addWithoutTimeout(async () => this.#connection.close())
  }

  /** Runs the callback, and then waits for the calls that it began and did not wait for. */
  async #runCallback<T>(outer: TransactionScope, work: (scope: TransactionScope) => Promise<T>) {
    const scope = { queue: this.#newQueue(), outer, open: true }
    try {
      return await this.#ambient.run(scope, work, scope)
    } finally {
      scope.open = false
      await scope.queue.drain()
      // Before Node 24, tracking contexts slows every promise in the process.
      if (outer === this.#root) this.#ambient.disable()
    }
  }

  /** The inner of the caller's scope and the given one. Those that are open lie one within another. */
  #scopeOf(given = this.#root): TransactionScope {
    const [ambient, bound] = [stillOpen(this.#ambient.getStore() ?? given), stillOpen(given)]
    return isWithin(ambient, bound) ? ambient : bound
  }

  #newQueue(): CallQueue {
    return new CallQueue(this.#connection.place, this.#connection.busyTimeout)
  }
}

function stillOpen(scope: TransactionScope): TransactionScope {
  return scope.open || !scope.outer ? scope : stillOpen(scope.outer)
}

function isWithin(scope: TransactionScope | undefined, outer: TransactionScope): boolean {
  return scope !== undefined && (scope === outer || isWithin(scope.outer, outer))
}
