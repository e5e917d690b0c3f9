import type { Layout, Store, Table } from '@x/parray-core'
import { parseLayers } from '@x/parray-core/store'
import { Connection } from '../connection/connection.js'
import type { PostgresOptions, PostgresSource } from '../connection/options.js'
import { type FeedHooks, PostgresFeed } from '../feed/feed.js'
import type { Address } from '../schema/definition.js'
import { Schema } from '../schema/schema.js'
import { arrayDefinition } from './definition.js'
import { Dispatcher } from './dispatcher.js'
import { statementsOf } from './statements.js'
import { PostgresTable } from './table.js'

/** A store in one table of a PostgreSQL database. Many machines may use it at once. */
export class PostgresStore implements Store<'async'>, AsyncDisposable {
  /** Calls answer with promises. */
  readonly mode = 'async'
  readonly #connection: Connection
  readonly #address: Address

  /**
   * Given a URL, it has a pool of its own, which `close` ends. Given a pool, it shares that and leaves
   * it open. Nothing connects until the first call, which creates the table, `parray` unless named.
   */
  constructor(source: PostgresSource, options: PostgresOptions = {}) {
    this.#connection = new Connection('PostgresStore', source, options)
    this.#address = { table: options.table ?? 'parray', schema: options.schema }
  }

  /** Names the class, which also tells Vue not to wrap an instance in a proxy. */
  get [Symbol.toStringTag](): string {
    return 'PostgresStore'
  }

  /** For `parray` and `copy`; see `Store`. */
  table(layout: Layout): Table<'async'> {
    const connection = this.#connection
    const { table } = this.#address
    const define = (hooks?: FeedHooks) => this.#schema(layout, hooks)
    const feed = layout.feed ? new PostgresFeed(connection, table, layout, define) : undefined
    return new PostgresTable(connection, new Dispatcher(connection, feed?.schema ?? define()), feed)
  }

  /** The layers that the table has been used with, or `undefined` if it does not exist yet. */
  async layout(): Promise<Layout | undefined> {
    const schema = this.#schema(parseLayers(''))
    const layers = await schema.recorded(this.#connection.scope())
    return layers === undefined ? undefined : parseLayers(layers, schema.subject)
  }

  /**
   * Waits for the calls and transactions that have begun; later ones fail with `CLOSED`. A pool that
   * was passed in stays open.
   */
  close(): Promise<void> {
    return this.#connection.close()
  }

  /** Closes the store at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  #schema(layout: Layout, hooks?: FeedHooks) {
    const { table } = this.#address
    const definition = arrayDefinition(table, layout, (names) => statementsOf(names, layout))
    return new Schema(this.#connection, this.#address, { ...definition, ...hooks })
  }
}
