import {
  type Deadline,
  type Filter,
  type KeyFilter,
  type KeyTime,
  type Layout,
  type Match,
  PAGE_ROWS,
  PAGE_TEXT,
  type Row,
  type ScanFilter,
  type Selection,
  type Span,
  type Stored,
  type Table,
  textLength,
} from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import { SqliteFeed } from '../feed/feed.js'
import { setUpFeed } from '../feed/setup.js'
import type { Schema } from '../schema/schema.js'
import type { StoreContext } from './context.js'
import { Keys } from './keys.js'
import { Lists } from './lists.js'
import { Planner } from './planner.js'
import { type Route, Selector } from './selection.js'
import { raw, type Sql, sql } from './sql.js'
import { type ScanHighWater, Writer } from './writer.js'

/** A row as it is selected. A list, or a value that is large, is loaded by its `id` afterwards. */
interface Found extends Omit<Row, 'value'> {
  readonly id: number
  readonly value: string | null
}

const ALL_TIME: Span = { from: Number.MIN_SAFE_INTEGER, to: Number.MAX_SAFE_INTEGER }
/** How many expired keys a write frees beyond one for each key that it may add. */
const FREED_PER_WRITE = 16
/** How many expired keys one transaction of a sweep frees. */
export const SWEEP_STEP = 1000

export class SqliteTable implements Table<'sync'> {
  readonly feed: SqliteFeed | undefined
  readonly #connection: Connection
  readonly #schema: Schema
  readonly #layout: Layout
  readonly #highWater: ScanHighWater
  /** A page is selected whole, so only values that keep it within its budget come with it. */
  readonly #columns: string
  readonly #keys: Keys
  readonly #selector: Selector
  readonly #planner: Planner
  readonly #writer: Writer
  readonly #lists: Lists

  constructor(context: StoreContext, layout: Layout) {
    const { connection, matcher, highWater, name } = context
    this.#connection = connection
    this.#schema = context.schema(layout)
    this.#layout = layout
    this.#highWater = highWater
    const small = `iif(octet_length(value) <= ${Math.floor(PAGE_TEXT / PAGE_ROWS)}, value, NULL)`
    this.#columns = `id, doc, key, mtime, ${layout.list ? 'NULL' : small} AS value`
    if (layout.expiry) this.#columns += ', expires'
    this.#keys = new Keys(connection, name, layout, this.#columns)
    this.#selector = new Selector(matcher, name, layout, () => this.#schema.layers)
    this.#planner = new Planner(connection, this.#selector, layout)
    this.#writer = new Writer(connection, name, layout, this.#keys, highWater)
    this.#lists = new Lists(connection, name)
    if (!layout.feed) return
    this.#schema.finish = () => setUpFeed(connection, name, layout)
    this.feed = new SqliteFeed(connection, name, layout, () => this.ready())
  }

  read(doc: string, key: string): Stored | undefined {
    if (this.#layout.list) return this.#withList(doc, key, (id) => this.#lists.load(id))
    return this.#readyKeys().get('value', doc, key)
  }

  readMany(doc: string, keys: readonly string[]): Row[] {
    return this.ready().read(() =>
      this.#keys.selectMany<Found>(doc, keys).map((row) => this.#load(row)),
    )
  }

  write(doc: string, key: string, value: Stored, mtime: number, expires?: Deadline): void {
    const row = { doc, key, value, mtime, expires }
    if (this.#layout.list || this.#readyKeys().anyExpired()) this.writeAll([row])
    else this.#writer.value(row)
  }

  writeAll(rows: readonly Row[]): void {
    this.ready().write(() => {
      this.#freeFor(rows)
      if (!this.#layout.list) return this.#writer.values(rows)
      for (const row of rows) {
        this.#lists.replace(this.#writer.key('replaceKey', row), row.value as readonly string[])
      }
    })
  }

  update(
    doc: string,
    key: string,
    change: (old: Stored | undefined) => Stored | undefined,
    mtime: number,
    expires?: Deadline,
  ): void {
    this.ready().write(() => {
      const old = this.read(doc, key)
      // Should the key expire just now, it is absent to both reads.
      const kept = old !== undefined && this.#layout.expiry ? this.expiryOf(doc, key) : null
      const exists = old !== undefined && kept !== undefined
      const value = change(exists ? old : undefined)
      if (value === undefined) this.delete(doc, key)
      else this.write(doc, key, value, mtime, exists ? kept : expires)
    })
  }

  delete(doc: string, key: string): boolean {
    return this.#readyKeys().delete(doc, key)
  }

  deleteMany(doc: string, keys: readonly string[]): number {
    return this.#readyKeys().deleteMany(doc, keys)
  }

  deleteAll(filter: KeyFilter): void {
    const connection = this.ready()
    const { text, parameters } = this.#selector.stored(filter, this.#planner.stored(filter))
    connection.run(`DELETE ${text}`, ...parameters)
  }

  countKeys(doc: string): number {
    if (!this.#layout.multi) return this.#readyKeys().count()
    this.ready()
    return this.#count(this.#selector.from({ doc }, this.#planner.route({ doc })))
  }

  countDocs(): number {
    return this.#count(sql`FROM (${this.#distinct('doc', undefined)})`)
  }

  keys(doc: string | undefined, key: Match | undefined): string[] {
    const query =
      doc === undefined ? this.#distinct('key', key) : this.#query('key AS name', { doc, key })
    return this.#all<{ name: string }>(query).map((row) => row.name)
  }

  docs(doc: Match | undefined): string[] {
    return this.#all<{ name: string }>(this.#distinct('doc', doc)).map((row) => row.name)
  }

  rows(filter: Filter): Row[] {
    return this.ready().read(() =>
      this.#all<Found>(this.#query(this.#columns, filter)).map((row) => this.#load(row)),
    )
  }

  pages(filter: ScanFilter): () => Row[] | undefined {
    const next = this.select(filter)
    return () => next(PAGE_ROWS)
  }

  select(selection: Selection): (limit: number) => Row[] | undefined {
    /** What is left to read. */
    let rest: Selection | undefined = selection
    let lastId: number | undefined
    let scanRoute: Route | undefined
    const page = (now: Selection, limit: number) => {
      // The first page may be the only one, so only the second is planned for all that follow.
      if (lastId !== undefined) scanRoute ??= this.#planner.route(now, { tableRows: lastId })
      const end = lastId ?? this.#keys.lastId()
      const found = this.#all<Found>(this.#query(this.#columns, now, limit, scanRoute, end))
      const rows: Row[] = []
      for (let text = 0; rows.length < found.length && text < PAGE_TEXT; ) {
        const row = this.#load(found[rows.length])
        text += textLength(row.value)
        rows.push(row)
      }
      const done = rows.length === found.length && found.length < limit
      rest = done ? undefined : { ...now, after: found[rows.length - 1] }
      lastId = end
      if (!done) this.#highWater.id = Math.max(this.#highWater.id, end)
      return rows
    }
    return (limit) => {
      this.#connection.checkOpen()
      const now = rest
      return now && this.ready().read(() => page(now, limit))
    }
  }

  timeOf(doc: string, key: string): number | undefined {
    return this.#readyKeys().get('mtime', doc, key)
  }

  touch(doc: string, key: string, mtime: number): boolean {
    return this.#readyKeys().touch(doc, key, mtime)
  }

  times(doc: string, key: Match | undefined): KeyTime[] {
    return this.#all(this.#query('key, mtime', { doc, key }))
  }

  timesWithin(doc: string, spans: readonly Span[]): KeyTime[] {
    return this.ready().read(() =>
      spans.flatMap((time) => this.#all<KeyTime>(this.#query('key, mtime', { doc, time }))),
    )
  }

  newest(doc: string | undefined): number | undefined {
    const latest = this.#query('mtime', { doc, time: ALL_TIME, reverse: true }, 1)
    return this.#all<KeyTime>(latest)[0]?.mtime
  }

  append(doc: string, key: string, items: readonly string[], mtime: number, expires?: Deadline) {
    this.ready().write(() => {
      const row = { doc, key, value: items, mtime, expires }
      this.#freeFor([row])
      this.#lists.append(this.#writer.key('touchKey', row), items)
    })
  }

  remove(doc: string, key: string, items: readonly string[], mtime: number): boolean {
    return this.ready().write(() => {
      const id = this.#keys.get('id', doc, key)
      if (id === undefined || !this.#keys.touch(doc, key, mtime)) return false
      this.#lists.remove(id, items)
      return true
    })
  }

  length(doc: string, key: string): number | undefined {
    return this.#withList(doc, key, (id) => this.#lists.length(id))
  }

  at(doc: string, key: string, index: number) {
    return this.#withList(doc, key, (id) => {
      const length = this.#lists.length(id)
      return { length, item: this.#lists.at(id, index < 0 ? length + index : index) }
    })
  }

  expiryOf(doc: string, key: string): Deadline | undefined {
    return this.#readyKeys().get('expires', doc, key)
  }

  expire(doc: string, key: string, expires: Deadline): boolean {
    return this.#readyKeys().expire(doc, key, expires)
  }

  sweep(): number {
    for (let total = 0; ; ) {
      const freed = this.sweepStep()
      total += freed
      if (freed < SWEEP_STEP) return total
    }
  }

  /** Frees up to `SWEEP_STEP` keys. Other writers can have the lock between two steps. */
  sweepStep(): number {
    if (!this.#readyKeys().anyExpired()) return 0
    return this.#connection.write(() => this.#keys.free(SWEEP_STEP))
  }

  transaction<T>(work: (table: Table<'sync'>) => T): T {
    return this.ready().write(() => {
      const leave = this.feed?.enter()
      try {
        return work(this)
      } finally {
        leave?.()
      }
    })
  }

  /** The connection, once the table exists on it. */
  ready(): Connection {
    this.#schema.ensure()
    return this.#connection
  }

  #readyKeys(): Keys {
    this.#schema.ensure()
    return this.#keys
  }

  /** Frees those of the rows that have expired, so that they come back as new keys, and some more. */
  #freeFor(rows: readonly Row[]): void {
    if (!this.#keys.anyExpired()) return
    const most = rows.length + FREED_PER_WRITE
    if (this.#keys.free(most) < most) return
    for (const { doc, key } of rows) this.#keys.freeOne(doc, key)
  }

  #withList<T>(doc: string, key: string, read: (id: number) => T): T | undefined {
    return this.ready().read(() => {
      const id = this.#keys.get('id', doc, key)
      return id === undefined ? undefined : read(id)
    })
  }

  #load({ id, doc, key, mtime, expires, value: small }: Found): Row {
    const value = this.#layout.list ? this.#lists.load(id) : (small ?? this.#keys.valueById(id))
    return this.#layout.expiry ? { doc, key, mtime, value, expires } : { doc, key, mtime, value }
  }

  /** The first `limit` rows of a selection, among those with ids up to `lastId`. */
  #query(columns: string, selection: Selection, limit?: number, route?: Route, lastId?: number) {
    this.ready()
    const from = this.#selector.from(selection, route ?? this.#planner.route(selection, { limit }))
    const old = lastId === undefined ? raw('') : sql`AND +id <= ${lastId}`
    const first = limit === undefined ? raw('') : sql`LIMIT +${limit}`
    return sql`SELECT ${raw(columns)} ${from} ${old} ${this.#selector.orderBy(selection)} ${first}`
  }

  #distinct(field: 'doc' | 'key', match: Match | undefined): Sql {
    this.ready()
    const route = this.#layout.expiry ? this.#planner.route({ [field]: match }) : 'address'
    return this.#selector.distinct(field, match, route)
  }

  #count(from: Sql): number {
    return this.#all<{ n: number }>(sql`SELECT count(*) AS n ${from}`)[0].n
  }

  #all<T>({ text, parameters }: Sql): T[] {
    return this.#connection.all(text, ...parameters)
  }
}
