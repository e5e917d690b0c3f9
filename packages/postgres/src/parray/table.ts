import { AsyncResource } from 'node:async_hooks'
import type {
  Deadline,
  Filter,
  KeyFilter,
  KeyTime,
  Match,
  Row,
  ScanFilter,
  Selection,
  Span,
  Stored,
  Table,
} from '@x/parray-core/store'
import { PAGE_ROWS, PAGE_TEXT } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import type { Statement } from '../connection/driver.js'
import type { TransactionScope } from '../connection/scope.js'
import type { PostgresFeed } from '../feed/feed.js'
import type { Address } from './address.js'
import { BATCH_VALUE } from './batcher.js'
import type { Dispatcher, Work } from './dispatcher.js'
import { isLoose, refilter, refilterRows } from './glob.js'
import { DELETE, READ, READ_DEADLINE, READ_TIME, WRITE } from './points.js'
import type { Query } from './query.js'
import { NEVER, toDeadline } from './shape.js'
import type { Statements } from './statements.js'
import { sizeOf } from './values.js'

const ALL_TIME = { from: Number.MIN_SAFE_INTEGER, to: Number.MAX_SAFE_INTEGER }
const NO_TIME = { from: 1, to: 0 }

export class PostgresTable implements Table<'async'> {
  readonly feed: Table<'async'>['feed']
  readonly #connection: Connection
  readonly #dispatcher: Dispatcher
  readonly #feed: PostgresFeed<Statements> | undefined
  /** For the table that a transaction's callback receives, which works from any async context. */
  readonly #scope: TransactionScope | undefined

  constructor(
    connection: Connection,
    dispatcher: Dispatcher,
    feed?: PostgresFeed<Statements>,
    scope?: TransactionScope,
  ) {
    this.#connection = connection
    this.#dispatcher = dispatcher
    this.#feed = feed
    this.#scope = scope
    this.feed = feed?.within(scope)
  }

  read(doc: string, key: string): Promise<Stored | undefined> {
    return this.#dispatcher.readPoint(this.#joined(), READ, { doc, key })
  }

  readMany(doc: string, keys: readonly string[]): Promise<Row[]> {
    return this.#rows({ doc, keys })
  }

  write(doc: string, key: string, value: Stored, mtime: number, expires?: Deadline) {
    const row = { doc, key, value, mtime, expires }
    return sizeOf(row) > BATCH_VALUE
      ? this.#write([row], (session, sql) => WRITE.one(session, sql, row))
      : this.#dispatcher.writePoint(this.#joined(), WRITE, row)
  }

  writeAll(rows: readonly Row[]): Promise<void> {
    return this.#add(
      rows,
      async (session, sql) => rows.length && sql.values.writeAll(session, rows),
    )
  }

  update(
    doc: string,
    key: string,
    change: (old: Stored | undefined) => Stored | undefined,
    mtime: number,
    expires?: Deadline,
  ): Promise<void> {
    // `change` may run on another caller's turn, and must still see its own async context.
    const context = new AsyncResource('update')
    const bound = (old: Stored | undefined) => context.runInAsyncScope(change, null, old)
    return this.#dispatcher.update(this.#joined(), { doc, key, change: bound, mtime, expires })
  }

  delete(doc: string, key: string): Promise<boolean> {
    return this.#dispatcher.writePoint(this.#joined(), DELETE, { doc, key })
  }

  deleteMany(doc: string, keys: readonly string[]): Promise<number> {
    const addresses = keys.map((key) => ({ doc, key }))
    return this.#write(addresses, (session, { queries, values }) =>
      values.deleteAll(session, queries.target({ doc, keys }, true)),
    )
  }

  deleteAll(filter: KeyFilter): Promise<void> {
    return this.#dispatcher.remove(this.#joined(), filter, async (session, { queries, values }) => {
      let query: Query = filter
      if (isLoose(filter.doc) || isLoose(filter.key)) {
        const { rows } = await session.read(...queries.select('doc, key, id::text', filter))
        const found = rows.map(([doc, key, id]) => ({ doc, key, id }))
        query = { ids: refilterRows(found, filter).map((row) => Number(row.id)) }
      }
      await values.deleteAll(session, queries.target(query, false))
    })
  }

  async countKeys(doc: string): Promise<number> {
    return Number(await this.#field((sql) => sql.queries.count({ doc })))
  }

  async countDocs(): Promise<number> {
    const count = await this.#field((sql) => {
      const [text, values] = sql.queries.distinct('doc', undefined)
      return [`SELECT count(*)::text FROM (${text}) docs`, values]
    })
    return Number(count)
  }

  keys(doc: string | undefined, key: Match | undefined): Promise<string[]> {
    if (doc === undefined) return this.#distinct('key', key)
    return this.#names(key, (sql) => sql.queries.select('key', { doc, key }))
  }

  docs(doc: Match | undefined): Promise<string[]> {
    return this.#distinct('doc', doc)
  }

  rows(filter: Filter): Promise<Row[]> {
    return this.#rows(filter)
  }

  pages(filter: ScanFilter): () => Promise<Row[] | undefined> {
    const next = this.select(filter)
    return () => next(PAGE_ROWS)
  }

  select(selection: Selection): (limit: number) => Promise<Row[] | undefined> {
    let query: Query | undefined = selection
    let likelyToFit = PAGE_ROWS
    return (wanted) =>
      this.#call(async (session, { queries }) => {
        if (!query) return undefined
        const limit = Math.min(wanted, likelyToFit)
        const found = (await session.read(...queries.page({ ...query, limit }))).rows
        const rows = queries.toRows(found)
        const [bytes, mark] = found.at(-1)?.slice(-2) ?? []
        const full = Number(bytes) >= PAGE_TEXT
        // The server weighs every row up to the limit, so ask for few more than are likely to fit.
        likelyToFit = Math.min(full ? rows.length * 2 : likelyToFit * 8, PAGE_ROWS)
        const rest = { ...query, after: rows.at(-1), highWater: query.highWater ?? mark }
        query = full || rows.length === limit ? rest : undefined
        return refilterRows(rows, selection)
      })
  }

  async timeOf(doc: string, key: string): Promise<number | undefined> {
    const text = await this.#dispatcher.readPoint(this.#joined(), READ_TIME, { doc, key })
    return text === undefined ? undefined : Number(text)
  }

  touch(doc: string, key: string, mtime: number): Promise<boolean> {
    return this.#set('mtime', doc, key, mtime)
  }

  async times(doc: string, key: Match | undefined): Promise<KeyTime[]> {
    return refilter(await this.#times({ doc, key }), key, (row) => row.key)
  }

  timesWithin(doc: string, spans: readonly Span[]): Promise<KeyTime[]> {
    return this.#times({ doc }, spans.length > 0 ? spans : [NO_TIME])
  }

  async newest(doc: string | undefined): Promise<number | undefined> {
    return (await this.#times({ doc, time: ALL_TIME, reverse: true, limit: 1 }))[0]?.mtime
  }

  async expiryOf(doc: string, key: string): Promise<Deadline | undefined> {
    const text = await this.#dispatcher.readPoint(this.#joined(), READ_DEADLINE, { doc, key })
    return text === undefined ? undefined : toDeadline(text)
  }

  expire(doc: string, key: string, expires: Deadline): Promise<boolean> {
    return this.#set('expires', doc, key, expires ?? NEVER)
  }

  sweep(): Promise<number> {
    return this.#call(async (session, sql) => sql.sweeper?.sweep(session) ?? 0)
  }

  append(doc: string, key: string, value: readonly string[], mtime: number, expires?: Deadline) {
    const row = { doc, key, value, mtime, expires }
    return this.#add([row], (session, sql) => sql.lists.append(session, row))
  }

  remove(doc: string, key: string, value: readonly string[], mtime: number): Promise<boolean> {
    const row = { doc, key, value, mtime }
    return this.#write([row], (session, sql) => sql.lists.remove(session, row))
  }

  length(doc: string, key: string): Promise<number | undefined> {
    return this.#call((session, sql) => sql.lists.length(session, doc, key))
  }

  at(doc: string, key: string, index: number) {
    return this.#call((session, sql) => sql.lists.at(session, doc, key, index))
  }

  transaction<T>(work: (table: Table<'async'>) => Promise<T>): Promise<T> {
    const connection = this.#connection
    const outer = this.#joined()
    const run = () =>
      connection.transaction(outer, (scope) =>
        work(new PostgresTable(connection, this.#dispatcher, this.#feed, scope)),
      )
    // The table is created before `BEGIN`, so that nobody else waits for it until the commit.
    return outer ? connection.call(outer, run) : this.#dispatcher.call(undefined, run)
  }

  /** The scope that a call made now joins. */
  #joined(): TransactionScope | undefined {
    return this.#connection.scope(this.#scope)
  }

  #call<T>(work: Work<T>): Promise<T> {
    return this.#dispatcher.call(this.#joined(), work)
  }

  #write<T>(keys: readonly Address[], work: Work<T>): Promise<T> {
    return this.#dispatcher.write(this.#joined(), keys, work)
  }

  /** A write that may add these keys, and so has to free some that have expired. */
  #add(keys: readonly Address[], work: Work<unknown>): Promise<void> {
    return this.#write(keys, async (session, sql) => {
      await work(session, sql)
      if (sql.sweeper) await sql.sweeper.wrote(session, keys.length)
    })
  }

  #set(column: 'mtime' | 'expires', doc: string, key: string, time: number): Promise<boolean> {
    return this.#write([{ doc, key }], async (session, sql) => {
      const values = sql.shape.withNow([doc, key, time])
      return (await session.write(sql[column].write, values)).rowCount > 0
    })
  }

  async #query(statement: (sql: Statements) => Statement): Promise<string[][]> {
    return (await this.#call((session, sql) => session.read(...statement(sql)))).rows
  }

  async #field(statement: (sql: Statements) => Statement): Promise<string | undefined> {
    return (await this.#query(statement))[0]?.[0]
  }

  #rows(query: Query): Promise<Row[]> {
    return this.#call(async (session, { queries }) => {
      const { rows } = await session.read(...queries.rows(query))
      return refilterRows(queries.toRows(rows), query)
    })
  }

  #distinct(field: 'doc' | 'key', match: Match | undefined): Promise<string[]> {
    return this.#names(match, (sql) => {
      const [text, values] = sql.queries.distinct(field, match)
      return [`${text} ORDER BY name`, values]
    })
  }

  async #names(match: Match | undefined, statement: (sql: Statements) => Statement) {
    return refilter(await this.#query(statement), match, (row) => row[0]).map((row) => row[0])
  }

  async #times(query: Query, spans?: readonly Span[]): Promise<KeyTime[]> {
    const found = await this.#query((sql) => sql.queries.select('key, mtime::text', query, spans))
    return found.map(([key, mtime]) => ({ key, mtime: Number(mtime) }))
  }
}
