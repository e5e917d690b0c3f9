import { invalid } from '@x/internal/arguments'
import type { Layout, Store, Table } from '@x/parray-core'
import { Connection } from '../connection/connection.js'
import { isDatabase } from '../connection/driver.js'
import type { SqliteOptions } from '../connection/options.js'
import { Scheduler } from '../connection/scheduler.js'
import { asyncTable } from './async-table.js'
import { StoreContext } from './context.js'
import { SqliteTable } from './table.js'

/**
 * The tables of `SqliteStore`, with promises, so that one program runs on SQLite and on PostgreSQL.
 * Calls run in the order in which they were made, and wait for a lock without blocking the event loop.
 * Those from outside a transaction wait for it to end, for up to `busyTimeout`.
 */
export class AsyncSqliteStore implements Store<'async'>, AsyncDisposable {
  /** Calls answer with promises. */
  readonly mode = 'async'
  readonly #context: StoreContext
  readonly #scheduler: Scheduler

  /**
   * Opens the file now, creating it if need be. It takes no open database, whose owner's statements
   * would fall into our transactions. The table, `parray` unless named, is created by the first call.
   */
  constructor(path: string | URL, options: SqliteOptions = {}) {
    if (isDatabase(path)) {
      throw invalid('AsyncSqliteStore', 'a path (only SqliteStore shares an open database)', path)
    }
    const connection = new Connection('AsyncSqliteStore', path, options, 'async')
    this.#context = new StoreContext(connection, options.table)
    this.#scheduler = new Scheduler(connection)
  }

  /** The name of the class. Vue does not proxy an object that has one, so private fields work. */
  get [Symbol.toStringTag](): string {
    return 'AsyncSqliteStore'
  }

  /** For `parray` and `copy`; see `Store`. */
  table(layout: Layout): Table<'async'> {
    return asyncTable(new SqliteTable(this.#context, layout), this.#scheduler)
  }

  /** The layers that the table has been used with, or `undefined` if it does not exist yet. */
  layout(): Promise<Layout | undefined> {
    return this.#scheduler.run(() => this.#context.layout())
  }

  /** Closes the file once the calls made so far have ended. Later calls fail with `CLOSED`. */
  close(): Promise<void> {
    return this.#scheduler.close()
  }

  /** Closes the store at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }
}
