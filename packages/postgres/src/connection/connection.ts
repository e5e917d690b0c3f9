import { setTimeout as sleep } from 'node:timers/promises'
import { fault } from '@x/internal/errors'
import type { Lease, Parameter, Pool, Result, Sql } from './driver.js'
import { isConflict, isStale, translate, translateCommit } from './errors.js'
import {
  BUSY_TIMEOUT,
  checkPostgresOptions,
  type PostgresOptions,
  type PostgresSource,
} from './options.js'
import { openPool } from './pool.js'
import { currentScope, TransactionScope } from './scope.js'
import { InFlight } from './semaphore.js'
import { type CommitHook, type Session, Transaction } from './transaction.js'

const MAX_ATTEMPTS = 20

/**
 * Retrying alone can starve a slow transaction for ever. After losing this many races it locks the
 * tables that it writes, before it takes its snapshot, and then no writer can overtake it.
 */
const OPTIMISTIC_ATTEMPTS = 8

/** Waits a random time that grows with the attempts, so that those who collided spread out. */
const backOff = (attempt: number) => sleep(Math.random() * Math.min(2 ** attempt, 100))

/**
 * One handle on a pool, with transactions, retries and our errors. As a `Session` it runs each
 * statement by itself, on whichever connection is free.
 */
export class Connection implements Session {
  /** Names the database in messages. */
  readonly place: string
  readonly pool: Pool
  /** `close` waits for these, after the last call and before it ends the pool. */
  readonly onClose = new Set<() => Promise<void>>()
  readonly inTransaction = false
  writes = 0
  readonly #busyTimeout: number
  readonly #calls = new InFlight()
  #closing: Promise<void> | undefined
  /** The transaction whose own callback closed this handle. */
  #closedIn: Transaction | undefined

  /** `owner` is the class whose constructor is running. */
  constructor(owner: string, source: PostgresSource, options: PostgresOptions) {
    checkPostgresOptions(owner, options)
    this.pool = openPool(owner, source, options)
    this.#busyTimeout = options.busyTimeout ?? BUSY_TIMEOUT
    this.place = this.pool.place
  }

  /** The scope that a call made now would join. `bound` is that of the `tx` it is made on. */
  scope(bound?: TransactionScope): TransactionScope | undefined {
    const current = currentScope(this.pool.identity)
    return !bound || current?.transaction === bound.transaction ? current : bound
  }

  /** Runs one call of a store or atom. `close` waits for it. */
  call<T>(
    scope: TransactionScope | undefined,
    work: (session: Session, transaction?: Transaction) => Promise<T>,
  ): Promise<T> {
    return this.#calls.track(() => {
      // A transaction that this handle began may finish while it closes.
      if (scope?.owner !== this || scope.transaction === this.#closedIn) this.#checkOpen()
      return scope ? scope.enqueue((transaction) => work(transaction, transaction)) : work(this)
    })
  }

  /** Runs a user's callback, from within `call`. */
  transaction<T>(
    scope: TransactionScope | undefined,
    work: (scope: TransactionScope) => Promise<T>,
  ): Promise<T> {
    if (scope) return scope.nest(this.#busyTimeout, work)
    return this.#transact('SERIALIZABLE', async (transaction) => {
      const result = await new TransactionScope(this.pool.identity, transaction, this).run(work)
      if (transaction === this.#closedIn) this.#checkOpen()
      return result
    })
  }

  read(sql: Sql, values?: readonly Parameter[]): Promise<Result> {
    return this.#alone(false, sql, values)
  }

  write(sql: Sql, values?: readonly Parameter[]): Promise<Result> {
    this.writes++
    return this.#alone(true, sql, values)
  }

  atomic<T>(work: (session: Session) => Promise<T>): Promise<T> {
    this.writes++
    return this.#transact('READ COMMITTED', work)
  }

  async afterCommit(hook: CommitHook): Promise<void> {
    try {
      await hook(this)
    } catch {}
  }

  /** Waits for the calls in flight, unless it is called by a transaction, which may be among them. */
  async close(): Promise<void> {
    const scope = this.scope()
    this.#closedIn ??= scope?.transaction
    this.#closing ??= this.#end()
    if (!scope) await this.#closing
  }

  async #end(): Promise<void> {
    await this.#calls.drain()
    await Promise.allSettled([...this.onClose].map((hook) => hook()))
    this.pool.end()
  }

  #checkOpen(): void {
    if (this.#closing) throw fault('CLOSED', `the handle on ${this.place} is closed`)
  }

  async #alone(writes: boolean, sql: Sql, values?: readonly Parameter[]): Promise<Result> {
    let spare: number | undefined
    for (let attempt = 1; ; attempt++) {
      const lease = await this.#connect()
      try {
        return await lease.query(sql, values)
      } catch (error) {
        spare ??= this.#spareAttempts()
        // A write on a connection that died is never repeated: it may have been committed.
        const again = isConflict(error) || (!writes && attempt <= spare && isStale(error))
        if (!again || attempt === MAX_ATTEMPTS) {
          throw (writes ? translateCommit : translate)(this.place, error)
        }
      } finally {
        lease.release()
      }
      await backOff(attempt)
    }
  }

  async #transact<T>(level: string, work: (transaction: Transaction) => Promise<T>): Promise<T> {
    const written = new Set<string>()
    for (let attempt = 1; ; attempt++) {
      const transaction = await this.#begin(level)
      try {
        const result = await transaction.complete(async () => {
          if (attempt > OPTIMISTIC_ATTEMPTS && written.size > 0) {
            const tables = [...written].sort().join(', ')
            await transaction.read(`LOCK TABLE ${tables} IN SHARE ROW EXCLUSIVE MODE`)
          }
          return work(transaction)
        })
        for (const hook of transaction.commitHooks) await this.afterCommit(hook)
        return result
      } catch (error) {
        const { conflict } = transaction
        if (!conflict) throw error
        if (attempt === MAX_ATTEMPTS) {
          throw fault('BUSY', `${conflict.message}, in ${attempt} attempts`, conflict.cause)
        }
      }
      for (const table of transaction.written) written.add(table)
      await backOff(attempt)
    }
  }

  async #begin(level: string): Promise<Transaction> {
    let spare: number | undefined
    for (let attempt = 1; ; attempt++) {
      const lease = await this.#connect()
      try {
        await lease.query(`BEGIN ISOLATION LEVEL ${level}`)
        return new Transaction(lease, this.place)
      } catch (error) {
        spare ??= this.#spareAttempts()
        lease.abandon(error)
        if (attempt > spare || !isStale(error)) throw translate(this.place, error)
      }
      await backOff(attempt)
    }
  }

  /** After one stale connection, every idle one may be stale too. These attempts reach a new one. */
  #spareAttempts(): number {
    return this.pool.idleCount() + 1
  }

  async #connect(): Promise<Lease> {
    try {
      return await this.pool.connect()
    } catch (error) {
      if (!Object(this.pool.identity).ending) throw translate(this.place, error)
      throw fault('CLOSED', `${this.place} has been ended`, error)
    }
  }
}
