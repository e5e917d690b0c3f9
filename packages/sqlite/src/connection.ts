import { type Fault, fault } from '@x/internal/errors'
import {
  type Database,
  type DriverStatement,
  inTransaction,
  isClosed,
  isDatabase,
  type Parameter,
  prepare,
  type SqliteDatabase,
} from './driver.js'
import { translate } from './errors.js'
import { openFile, toPath } from './open.js'
import { CONNECTION_OPTIONS, checkSqliteOptions, type SqliteOptions } from './options.js'

/** A path, a `file:` URL or `':memory:'`, which we open and close; or a database, which we share. */
export type SqliteSource = string | URL | SqliteDatabase

/** Queries come in few shapes; this only bounds what unusual patterns can add. */
const MAX_STATEMENTS = 256

/**
 * A database of either driver, with prepared statements, transactions and our errors. An error's
 * message starts with the database: the caller adds the operation.
 */
export class Connection {
  /** Names the database in messages. */
  readonly place: string
  /** Counts the driver's errors. After one, what was known of the schema may be stale. */
  failures = 0
  readonly #database: Database
  readonly #owned: boolean
  readonly #statements = new Map<string, DriverStatement>()
  /** Why no statement may run: closed, or in a transaction that SQLite has already rolled back. */
  #state: 'open' | 'closed' | 'aborted' = 'open'
  /** How many of our transactions and savepoints are open. */
  #depth = 0

  /** `owner` is the class whose constructor is running. */
  constructor(owner: string, source: SqliteSource, options: SqliteOptions) {
    checkSqliteOptions(owner, options)
    this.#owned = !isDatabase(source)
    if (isDatabase(source)) {
      const stray = CONNECTION_OPTIONS.find((name) => options[name] !== undefined)
      if (stray) {
        const problem = `${stray} is for a path; the settings of an open database are its owner's`
        throw fault('INVALID_ARGUMENT', `${owner}: ${problem}`)
      }
      this.#database = source
      this.place = 'the shared database'
    } else {
      const path = toPath(owner, source)
      this.#database = openFile(owner, path, options)
      this.place = `database ${JSON.stringify(path)}`
    }
  }

  /** Whether a transaction is open on the connection, be it ours or its owner's. */
  get inTransaction(): boolean {
    return this.#state !== 'closed' && !isClosed(this.#database) && inTransaction(this.#database)
  }

  /** Runs a statement and gives the number of rows that it changed. */
  run(sql: string, ...parameters: Parameter[]): number {
    const statement = this.#statement(sql)
    try {
      return Number(statement.run(...parameters).changes)
    } catch (error) {
      throw this.#failure(error)
    }
  }

  /** The first row. */
  get<Row>(sql: string, ...parameters: Parameter[]): Row | undefined {
    const statement = this.#statement(sql)
    try {
      return statement.get(...parameters) as Row | undefined
    } catch (error) {
      throw this.#failure(error)
    }
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    const statement = this.#statement(sql)
    try {
      return statement.all(...parameters) as Row[]
    } catch (error) {
      throw this.#failure(error)
    }
  }

  /** Makes a function known to SQL on this connection. */
  define(name: string, body: (slot: number, text: string) => number): void {
    this.checkOpen()
    try {
      this.#database.function(name, body)
    } catch (error) {
      throw this.#failure(error)
    }
  }

  /** Runs `work` on one snapshot. */
  read<T>(work: () => T): T {
    return this.inTransaction ? work() : this.#transaction('BEGIN', work)
  }

  /**
   * Runs `work` all or nothing, within the open transaction if there is one. It takes the write lock
   * first: a reader that asks for it later cannot wait, and fails at once.
   */
  write<T>(work: () => T): T {
    return this.#transaction(this.inTransaction ? undefined : 'BEGIN IMMEDIATE', work)
  }

  #transaction<T>(begin: string | undefined, work: () => T): T {
    this.run(begin ?? 'SAVEPOINT x_call')
    this.#depth++
    try {
      const result = work()
      this.run(begin ? 'COMMIT' : 'RELEASE x_call')
      return result
    } catch (error) {
      this.#undo(begin ? 'ROLLBACK' : 'ROLLBACK TO x_call; RELEASE x_call')
      throw error
    } finally {
      if (--this.#depth === 0 && this.#state === 'aborted') this.#state = 'open'
    }
  }

  #undo(sql: string): void {
    // Closing our own database has rolled back already. A shared one is still there.
    const gone = (this.#owned && this.#state === 'closed') || isClosed(this.#database)
    try {
      if (!gone && inTransaction(this.#database)) this.#database.exec(sql)
    } catch (error) {
      throw this.#failure(error)
    }
  }

  close(): void {
    if (this.#state === 'closed') return
    this.#state = 'closed'
    this.#statements.clear()
    try {
      if (this.#owned) this.#database.close()
    } catch (error) {
      throw translate(this.place, error)
    }
  }

  checkOpen(): void {
    if (this.#state === 'open') return
    if (this.#state === 'closed') throw fault('CLOSED', `the handle on ${this.place} is closed`)
    throw fault('STORAGE', `${this.place}: an earlier failure has rolled this transaction back`)
  }

  #statement(sql: string): DriverStatement {
    this.checkOpen()
    let statement = this.#statements.get(sql)
    if (statement) return statement
    try {
      statement = prepare(this.#database, sql)
    } catch (error) {
      throw this.#failure(error)
    }
    if (this.#statements.size === MAX_STATEMENTS) this.#statements.clear()
    this.#statements.set(sql, statement)
    return statement
  }

  #failure(error: unknown): Fault {
    this.failures++
    if (isClosed(this.#database)) return fault('CLOSED', `${this.place} is closed`, error)
    // A full disk can end the whole transaction. If the callback caught that and went on, its later
    // writes would each commit by themselves.
    if (this.#state === 'open' && this.#depth > 0 && !this.inTransaction) this.#state = 'aborted'
    return translate(this.place, error)
  }
}
