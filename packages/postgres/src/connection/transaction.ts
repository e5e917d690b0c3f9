import { type Fault, fault } from '@x/internal/errors'
import type { Lease, Parameter, Result, Sql } from './driver.js'
import { isConflict, translate, translateCommit } from './errors.js'

/** Runs the statements of one call, one after another. Errors start with the database. */
export interface Session {
  readonly inTransaction: boolean
  /** Grows with each attempt to write. */
  readonly writes: number
  read(sql: Sql, values?: readonly Parameter[]): Promise<Result>
  write(sql: Sql, values?: readonly Parameter[]): Promise<Result>
  /** Runs `work` all or nothing. It may run again, so it must change nothing but the database. */
  atomic<T>(work: (session: Session) => Promise<T>): Promise<T>
  /**
   * Runs `hook` outside any transaction, once what has been written is committed. The write stands
   * whatever becomes of the hook, so its errors are dropped.
   */
  afterCommit(hook: CommitHook): Promise<void> | undefined
}

export type CommitHook = (session: Session) => unknown

/** One attempt at a transaction, on a connection that has run `BEGIN`. */
export class Transaction implements Session {
  readonly inTransaction = true
  /** Set once it has lost a race. Whatever the callback makes of that error, it must run again. */
  conflict: Fault | undefined
  /** The tables that it has tried to write, as SQL. */
  readonly written = new Set<string>()
  readonly commitHooks = new Set<CommitHook>()
  writes = 0
  /** Counts the rollbacks to a savepoint. After one, what was known of the schema may be stale. */
  rollbacks = 0
  /** Whether it has tried to create anything. If not, the schema that it sees is committed. */
  altered = false
  ended = false
  readonly #lease: Lease
  readonly #place: string
  /** After an error PostgreSQL accepts nothing but a rollback. */
  #failure: Fault | undefined

  constructor(lease: Lease, place: string) {
    this.#lease = lease
    this.#place = place
  }

  async read(sql: Sql, values?: readonly Parameter[]): Promise<Result> {
    this.#checkSound()
    try {
      return await this.#lease.query(sql, values)
    } catch (error) {
      throw this.#fail(translate(this.#place, error))
    }
  }

  write(sql: Sql, values?: readonly Parameter[]): Promise<Result> {
    this.writes++
    return this.read(sql, values)
  }

  /** Savepoints nest strictly, so one name serves for all. */
  async atomic<T>(work: (session: Session) => Promise<T>): Promise<T> {
    await this.read('SAVEPOINT x_call')
    try {
      const result = await work(this)
      await this.read('RELEASE x_call')
      return result
    } catch (error) {
      this.rollbacks++
      if (await this.#undo('ROLLBACK TO x_call; RELEASE x_call')) this.#failure = undefined
      throw error
    }
  }

  afterCommit(hook: CommitHook): undefined {
    this.commitHooks.add(hook)
  }

  /** Commits what `work` does, or rolls it back, and gives the connection back. */
  async complete<T>(work: () => Promise<T>): Promise<T> {
    try {
      const result = await work()
      await this.#commit()
      return result
    } catch (error) {
      if (!this.ended) await this.#undo('ROLLBACK')
      throw error
    } finally {
      this.ended = true
      this.#lease.release()
    }
  }

  async #commit(): Promise<void> {
    this.#checkSound()
    if (this.#lease.lost) throw translate(this.#place, this.#lease.lost)
    // A `COMMIT` that fails ends the transaction too.
    const { command } = await this.#lease.query('COMMIT').catch((error) => {
      this.ended = true
      throw this.#fail(translateCommit(this.#place, error))
    })
    if (command !== 'COMMIT') throw fault('STORAGE', `${this.#place}: the server rolled back`)
  }

  /** If even this fails, closing the connection is the rollback. */
  async #undo(text: string): Promise<boolean> {
    try {
      await this.#lease.query(text)
      return true
    } catch (error) {
      this.#lease.abandon(error)
      return false
    }
  }

  #fail(failure: Fault): Fault {
    this.#failure = failure
    if (isConflict(failure)) this.conflict ??= failure
    return failure
  }

  #checkSound(): void {
    const failure = this.conflict ?? this.#failure
    if (!failure) return
    const problem = `an earlier failure has rolled this transaction back (${failure.message})`
    throw fault(failure.code, problem, failure.cause)
  }
}
