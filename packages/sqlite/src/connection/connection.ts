import { type Fault, fault } from '@x/internal/errors'
import type { Mode } from '@x/internal/mode'
import {
  type Database,
  inTransaction,
  isClosed,
  isDatabase,
  type Method,
  nestingOf,
  type Parameter,
  type SqlFunction,
  type SqliteDatabase,
  whileQuerying,
} from './driver.js'
import { isForgotten, isIterating, isMidWrite, isNotOpen, resultOf, translate } from './errors.js'
import { whyUnwritable } from './files.js'
import { type OwnFile, openFile, toPath } from './open.js'
import { CONNECTION_OPTIONS, checkSqliteOptions, type SqliteOptions } from './options.js'
import { Statements } from './statements.js'

/** A path, a `file:` URL or `':memory:'`, which we open and close; or a database, which we share. */
export type SqliteSource = string | URL | SqliteDatabase

/** A transaction or savepoint that has begun, by how it ends. */
export interface Transaction {
  readonly keep: string
  readonly undo: string
}

const READ: Transaction = { keep: 'COMMIT', undo: 'ROLLBACK' }
/** It ends as a read does, but holds the write lock until then. */
const WRITE: Transaction = { keep: 'COMMIT', undo: 'ROLLBACK' }
const NESTED: Transaction = { keep: 'RELEASE x_call', undo: 'ROLLBACK TO x_call; RELEASE x_call' }

/**
 * A database of either driver, with prepared statements, transactions and our errors. An error's
 * message starts with the database: the caller adds the operation.
 */
export class Connection {
  /** Names the database in messages. */
  readonly place: string
  /** Counts the driver's errors, other than `BUSY`. After one, what was known of the schema may be stale. */
  failures = 0
  readonly #database: Database
  /** Only for a database that we opened. */
  readonly #own: OwnFile | undefined
  readonly #blocks: boolean
  readonly #statements: Statements
  readonly #nesting: { depth: number }
  #closed = false

  /**
   * `owner` is the class whose constructor is running. In async mode no statement waits for a lock:
   * every use goes through `whenUnlocked`.
   */
  constructor(owner: string, source: SqliteSource, options: SqliteOptions, mode: Mode = 'sync') {
    checkSqliteOptions(owner, options)
    this.#blocks = mode === 'sync'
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
      this.#own = openFile(owner, path, options, mode)
      this.#database = this.#own.database
      this.place = `database ${JSON.stringify(path)}`
    }
    this.#statements = new Statements(this.#database)
    this.#nesting = nestingOf(this.#database)
  }

  /** Whether a transaction is open on the connection, be it ours or its owner's. */
  get inTransaction(): boolean {
    return !this.#closed && inTransaction(this.#database)
  }

  /** Runs a statement and gives the number of rows that it changed. */
  run(sql: string, ...parameters: Parameter[]): number {
    return Number((this.#execute('run', sql, parameters) as { changes: number | bigint }).changes)
  }

  /** The first row. */
  get<Row>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.#execute('get', sql, parameters) as Row | undefined
  }

  /** The one column of the first row, which must be named `value`. */
  value<T extends Parameter>(sql: string, ...parameters: Parameter[]): T | undefined {
    return this.#execute('value', sql, parameters) as T | undefined
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.#execute('all', sql, parameters) as Row[]
  }

  /** All the rows, each as an array. No two columns may have the same name. */
  tuples<Row extends readonly unknown[]>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.#execute('tuples', sql, parameters) as Row[]
  }

  /** Makes a function known to SQL on this connection. */
  define(name: string, body: SqlFunction): void {
    this.checkOpen()
    try {
      this.#statements.define(name, body)
    } catch (error) {
      throw this.#failure(error)
    }
  }

  /** Runs `work` on one snapshot. */
  read<T>(work: () => T): T {
    if (this.inTransaction) return work()
    try {
      // Unlike `BEGIN`, this is refused in the midst of the owner's write. A transaction begun there
      // could be ended only by rolling that write back. The write holds the snapshot for us.
      this.run('SAVEPOINT x_call')
    } catch (error) {
      if (isMidWrite(error)) return work()
      if (isIterating(error)) return whileQuerying(this.#database, work)
      throw error
    }
    return this.#finish(this.#began(READ), work)
  }

  /** Runs `work` all or nothing, within the open transaction if there is one. */
  write<T>(work: () => T): T {
    return this.#finish(this.begin(), work)
  }

  /**
   * Begins a write, which `commit` or `rollBack` must end. It takes the write lock first: a reader
   * that asks for it later cannot wait, and fails at once.
   */
  begin(): Transaction {
    if (this.inTransaction) {
      this.run('SAVEPOINT x_call')
      return this.#began(NESTED)
    }
    const backoff = this.#own?.backoff
    if (!backoff) {
      // As in `read`, find out before beginning whether the owner is in the midst of a write.
      this.run('SAVEPOINT x_call')
      this.run('RELEASE x_call')
    }
    if (this.#blocks) backoff?.giveWay()
    this.run('BEGIN IMMEDIATE')
    backoff?.began()
    return this.#began(WRITE)
  }

  /** If this throws, the transaction has yet to be rolled back. */
  commit(transaction: Transaction): void {
    this.run(transaction.keep)
    this.#ended(transaction)
  }

  rollBack(transaction: Transaction): void {
    // Closing our own database has rolled back already. A shared one is still there.
    const gone = this.#own && this.#closed
    try {
      if (!gone && inTransaction(this.#database)) this.#database.exec(transaction.undo)
    } catch (error) {
      throw this.#failure(error)
    } finally {
      this.#ended(transaction)
    }
  }

  /** How many milliseconds another may hold the lock of a database that we opened. */
  get busyTimeout(): number {
    return this.#own?.backoff.timeout ?? 0
  }

  /** Runs an atomic `call`, first asked for at `asked`, until it finds the database unlocked. */
  whenUnlocked<T>(call: () => T, asked: number): Promise<T> {
    const own = this.#own as OwnFile
    return own.backoff.retryLater(() => {
      if (own.setUp) this.#setUp(own)
      return call()
    }, asked)
  }

  #setUp(own: OwnFile): void {
    this.checkOpen()
    try {
      own.setUp?.()
      own.setUp = undefined
    } catch (error) {
      throw this.#failure(error)
    }
  }

  #began(transaction: Transaction): Transaction {
    this.#nesting.depth++
    return transaction
  }

  #ended(transaction: Transaction): void {
    this.#nesting.depth--
    if (transaction === WRITE) this.#own?.backoff.ended()
  }

  #finish<T>(transaction: Transaction, work: () => T): T {
    try {
      const result = work()
      this.commit(transaction)
      return result
    } catch (error) {
      this.rollBack(transaction)
      throw error
    }
  }

  close(): void {
    if (this.#closed) return
    this.#closed = true
    this.#statements.clear()
    try {
      if (this.#own) this.#database.close()
    } catch (error) {
      throw translate(this.place, error)
    }
  }

  /** Throws if no statement may run. */
  checkOpen(): void {
    if (this.#closed) throw fault('CLOSED', `the handle on ${this.place} is closed`)
    // A full disk can end the whole transaction. If the callback caught that and went on, its later
    // writes would each commit by themselves. On a shared database anyone's statement may have met it.
    if (this.#nesting.depth === 0 || (this.#own && this.failures === 0)) return
    if (inTransaction(this.#database)) return
    // A database that was closed fails here, as `CLOSED`.
    try {
      this.#database.prepare('SELECT 1')
    } catch (error) {
      throw this.#failure(error)
    }
    const owner = this.#own ? '' : ", or the database's owner has ended it"
    const problem = `an earlier failure has rolled this transaction back${owner}`
    throw fault('STORAGE', `${this.place}: ${problem}`)
  }

  #execute(method: Method, sql: string, parameters: Parameter[]): unknown {
    this.checkOpen()
    try {
      return this.#statements.call(method, sql, parameters)
    } catch (error) {
      return this.#recover(error, method, sql, parameters)
    }
  }

  /** Apart from `#execute`, so that a statement which succeeds allocates no closure. */
  #recover(first: unknown, method: Method, sql: string, parameters: Parameter[]): unknown {
    const again = () => this.#statements.call(method, sql, parameters)
    try {
      if (this.#own && this.#blocks && resultOf(first) === 'BUSY')
        return this.#own.backoff.retry(again)
      if (!isForgotten(first)) throw first
      this.#statements.restore()
      this.failures++
      return again()
    } catch (error) {
      throw this.#failure(error)
    }
  }

  #failure(error: unknown): Fault {
    const path = resultOf(error) === 'READONLY' ? this.#own?.path : undefined
    const failure =
      isClosed(this.#database) || isNotOpen(error)
        ? fault('CLOSED', `${this.place} is closed`, error)
        : translate(this.place, error, path && whyUnwritable(path))
    if (failure.code !== 'BUSY') this.failures++
    return failure
  }
}
