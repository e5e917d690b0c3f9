import type { Layout, Store, Table } from '@x/parray-core'
import { parseLayers } from '@x/parray-core/store'
import { Connection, type SqliteSource } from '../connection/connection.js'
import type { SqliteOptions } from '../connection/options.js'
import { Schema } from '../schema/schema.js'
import { arrayDefinition } from './definition.js'
import { Matcher } from './matcher.js'
import { SqliteTable } from './table.js'
import type { ScanHighWater } from './writer.js'

/** A store in one table of a SQLite database. Many processes may use it at once. */
export class SqliteStore implements Store<'sync'>, Disposable {
  /** Calls answer at once. */
  readonly mode = 'sync'
  readonly #connection: Connection
  readonly #matcher: Matcher
  readonly #highWater: ScanHighWater = { id: 0 }
  readonly #table: string

  /**
   * Given a path, it opens the file now, creating it if need be, and `close` closes it. Given an open
   * database, it joins that connection's transactions and leaves it open. The table, `parray` unless
   * named, is created by the first call.
   */
  constructor(source: SqliteSource, options: SqliteOptions = {}) {
    this.#connection = new Connection('SqliteStore', source, options)
    this.#matcher = new Matcher(this.#connection)
    this.#table = options.table ?? 'parray'
  }

  /** The name of the class. Vue does not proxy an object that has one, so private fields work. */
  get [Symbol.toStringTag](): string {
    return 'SqliteStore'
  }

  /** For `parray` and `copy`; see `Store`. */
  table(layout: Layout): Table<'sync'> {
    return new SqliteTable(this.#connection, this.#matcher, this.#highWater, this.#table, layout)
  }

  /** The layers that the table has been used with, or `undefined` if it does not exist yet. */
  layout(): Layout | undefined {
    const definition = arrayDefinition(this.#table, parseLayers(''))
    const schema = new Schema(this.#connection, this.#table, definition)
    const layers = schema.recorded()
    return layers === undefined ? undefined : parseLayers(layers, schema.subject)
  }

  /** Later calls fail with `CLOSED`. A database that was passed in stays open. */
  close(): void {
    this.#connection.close()
  }

  /** Closes the store at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close()
  }
}
