import type { Layout, Store, Table } from '@x/parray-core'
import { Connection, type SqliteSource } from '../connection/connection.js'
import type { SqliteOptions } from '../connection/options.js'
import { StoreContext } from './context.js'
import { SqliteTable } from './table.js'

/** A store in one table of a SQLite database. Many processes may use it at once. */
export class SqliteStore implements Store<'sync'>, Disposable {
  /** Calls answer at once. */
  readonly mode = 'sync'
  readonly #context: StoreContext

  /**
   * Given a path, it opens the file now, creating it if need be, and `close` closes it. Given an open
   * database, it joins that connection's transactions and leaves it open. The table, `parray` unless
   * named, is created by the first call.
   */
  constructor(source: SqliteSource, options: SqliteOptions = {}) {
    this.#context = new StoreContext(new Connection('SqliteStore', source, options), options.table)
  }

  /** The name of the class. Vue does not proxy an object that has one, so private fields work. */
  get [Symbol.toStringTag](): string {
    return 'SqliteStore'
  }

  /** For `parray` and `copy`; see `Store`. */
  table(layout: Layout): Table<'sync'> {
    return new SqliteTable(this.#context, layout)
  }

  /** The layers that the table has been used with, or `undefined` if it does not exist yet. */
  layout(): Layout | undefined {
    return this.#context.layout()
  }

  /** Later calls fail with `CLOSED`. A database that was passed in stays open. */
  close(): void {
    this.#context.connection.close()
  }

  /** Closes the store at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close()
  }
}
