// Which transaction a call belongs to, and the order of the calls within one.

import { AsyncLocalStorage } from 'node:async_hooks'
import { fault } from '@x/internal/errors'
import { InFlight, Semaphore } from './semaphore.js'
import type { Transaction } from './transaction.js'

interface Ambient {
  readonly storage: AsyncLocalStorage<TransactionScope>
  running: number
}

const AMBIENT = Symbol.for('@x/postgres ambient frames, version 1')

/** Global, since `/parray` and `/atom` have a copy of this module each when loaded by `require`. */
const shared = globalThis as { [AMBIENT]?: Ambient }

/** The innermost callback that is still running in this async context, on a pool or on any. */
export function currentScope(pool?: object): TransactionScope | undefined {
  let scope = shared[AMBIENT]?.storage.getStore()
  while (scope && !(scope.open && (!pool || scope.pool === pool))) scope = scope.outer
  return scope
}

/** One run of a transaction's callback. A nested transaction has a scope of its own. */
export class TransactionScope {
  readonly pool: object
  readonly transaction: Transaction
  /** The handle that began the outermost transaction. */
  readonly owner: object
  readonly outer = currentScope()
  open = true
  /** One call at a time: a savepoint must not undo the statements of a call beside it. */
  readonly #semaphore = new Semaphore(1)
  readonly #calls = new InFlight()

  constructor(pool: object, transaction: Transaction, owner: object) {
    this.pool = pool
    this.transaction = transaction
    this.owner = owner
  }

  /** Runs the callback, and then waits for the calls that it began and did not wait for. */
  async run<T>(work: (scope: TransactionScope) => Promise<T>): Promise<T> {
    shared[AMBIENT] ??= { storage: new AsyncLocalStorage(), running: 0 }
    const ambient = shared[AMBIENT]
    ambient.running++
    try {
      return await ambient.storage.run(this, work, this)
    } finally {
      this.open = false
      await this.#calls.drain()
      // Before Node 24, tracking contexts slows every promise in the process.
      if (--ambient.running === 0) ambient.storage.disable()
    }
  }

  /** Runs a call once those before it are done. */
  enqueue<T>(call: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#calls.track(async () => {
      await this.#semaphore.acquire()
      try {
        return await call(this.transaction)
      } finally {
        this.#semaphore.release()
      }
    })
  }

  /**
   * Runs a nested transaction, from within `enqueue`. Its callback might wait for a call that waits for
   * it, so after `timeout` those in the queue fail, as they would at a lock.
   */
  async nest<T>(timeout: number, work: (scope: TransactionScope) => Promise<T>): Promise<T> {
    const problem = 'timed out waiting for a nested transaction that runs beside this call'
    const timer = setInterval(() => this.#semaphore.rejectWaiters(fault('BUSY', problem)), timeout)
    try {
      const { pool, transaction, owner } = this
      return await transaction.atomic(() =>
        new TransactionScope(pool, transaction, owner).run(work),
      )
    } finally {
      clearInterval(timer)
    }
  }
}
