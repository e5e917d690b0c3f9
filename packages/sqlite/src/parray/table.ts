import {
  type Deadline,
  type Filter,
  type KeyFilter,
  type KeyTime,
  type Layout,
  type Match,
  PAGE_ROWS,
  type Row,
  type ScanFilter,
  type Selection,
  type Span,
  type Stored,
  type Table,
} from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import { SqliteFeed } from '../feed/feed.js'
import { setUpFeed } from '../feed/setup.js'
import type { Schema } from '../schema/schema.js'
import type { StoreContext } from './context.js'
import { Lists } from './lists.js'
import { Queries } from './queries.js'
import { type Found, Rows } from './rows.js'
import { Writer } from './writer.js'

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
  readonly #rows: Rows
  readonly #queries: Queries
  readonly #writer: Writer
  readonly #lists: Lists
  /**
   * How many single writes may go by before one looks for expired keys. Freeing those of many writes
   * together shares the transaction and the pages, and leaves the others one statement each.
   */
  #untilFreeing = 0

  constructor(context: StoreContext, layout: Layout) {
    const { connection, highWater, name } = context
    this.#connection = connection
    this.#schema = context.schema(layout)
    this.#layout = layout
    this.#lists = new Lists(connection, name)
    this.#rows = new Rows(connection, name, layout, this.#lists)
    this.#queries = new Queries(context, layout, this.#rows, () => this.#schema.has('mtime'))
    this.#writer = new Writer(connection, name, layout, this.#rows, highWater)
    if (!layout.feed) return
    this.#schema.finish = () => setUpFeed(connection, name, layout)
    this.feed = new SqliteFeed(connection, name, layout, () => this.ready())
  }

  read(doc: string, key: string): Stored | undefined {
    if (this.#layout.list) return this.#withList(doc, key, (id) => this.#lists.load(id))
    return this.#readyRows().get('value', doc, key)
  }

  readMany(doc: string, keys: readonly string[]): Row[] {
    return this.ready().read(() => this.#rows.selectMany(doc, keys))
  }

  write(doc: string, key: string, value: Stored, mtime: number, expires?: Deadline): void {
    const row = { doc, key, value, mtime, expires }
    if (this.#layout.list || !this.#writeAlone(row)) this.writeAll([row])
  }

  /** Writes a value without a transaction, unless there are expired keys to free. */
  #writeAlone(row: Row): boolean {
    this.ready()
    if (this.#layout.expiry) {
      if (this.#untilFreeing-- > 0 && this.#writer.tryValue(row)) return true
      if (this.#rows.anyExpired()) return false
      this.#untilFreeing = FREED_PER_WRITE - 1
    }
    this.#writer.value(row)
    return true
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
    return this.#readyRows().delete(doc, key)
  }

  deleteMany(doc: string, keys: readonly string[]): number {
    return this.#readyRows().deleteMany(doc, keys)
  }

  deleteAll(filter: KeyFilter): void {
    this.#readyQueries().delete(filter)
  }

  countKeys(doc: string): number {
    // These two take less time than building a selection does.
    if (!this.#layout.multi) return this.#readyRows().count()
    if (!this.#layout.expiry) return this.#readyRows().countDoc(doc)
    return this.#readyQueries().count({ doc })
  }

  countDocs(): number {
    return this.#readyQueries().countDocs()
  }

  keys(doc: string | undefined, key: Match | undefined): string[] {
    const queries = this.#readyQueries()
    if (doc === undefined) return queries.names('key', key)
    return queries.columns<[string]>('key', { doc, key }).map((row) => row[0])
  }

  docs(doc: Match | undefined): string[] {
    return this.#readyQueries().names('doc', doc)
  }

  rows(filter: Filter): Row[] {
    return this.ready().read(() =>
      this.#queries.columns<Found>(this.#rows.columns, filter).map((row) => this.#rows.load(row)),
    )
  }

  pages(filter: ScanFilter): () => Row[] | undefined {
    const next = this.select(filter)
    return () => next(PAGE_ROWS)
  }

  select(selection: Selection): (limit: number) => Row[] | undefined {
    const pager = this.#queries.pager(selection)
    return (limit) => {
      this.#connection.checkOpen()
      return pager.done ? undefined : this.ready().read(() => pager.read(limit))
    }
  }

  timeOf(doc: string, key: string): number | undefined {
    return this.#readyRows().get('mtime', doc, key)
  }

  touch(doc: string, key: string, mtime: number): boolean {
    return this.#readyRows().touch(doc, key, mtime)
  }

  times(doc: string, key: Match | undefined): KeyTime[] {
    return this.#times({ doc, key })
  }

  timesWithin(doc: string, spans: readonly Span[]): KeyTime[] {
    return this.ready().read(() => spans.flatMap((time) => this.#times({ doc, time })))
  }

  newest(doc: string | undefined): number | undefined {
    const latest = { doc, time: ALL_TIME, reverse: true }
    return this.#times(latest, 1)[0]?.mtime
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
      const id = this.#rows.get('id', doc, key)
      if (id === undefined || !this.#rows.touch(doc, key, mtime)) return false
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
    return this.#readyRows().get('expires', doc, key)
  }

  expire(doc: string, key: string, expires: Deadline): boolean {
    return this.#readyRows().expire(doc, key, expires)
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
    if (!this.#readyRows().anyExpired()) return 0
    return this.#connection.write(() => this.#rows.free(SWEEP_STEP))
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

  #readyQueries(): Queries {
    this.#schema.ensure()
    return this.#queries
  }

  #readyRows(): Rows {
    this.#schema.ensure()
    return this.#rows
  }

  /** Frees those of the rows that have expired, so that they come back as new keys, and some more. */
  #freeFor(rows: readonly Row[]): void {
    const most = rows.length + FREED_PER_WRITE
    const backlog = this.#rows.anyExpired() && this.#rows.free(most) === most
    this.#untilFreeing = backlog ? 0 : FREED_PER_WRITE - 1
    if (!backlog) return
    for (const { doc, key } of rows) this.#rows.freeOne(doc, key)
  }

  #withList<T>(doc: string, key: string, read: (id: number) => T): T | undefined {
    return this.ready().read(() => {
      const id = this.#rows.get('id', doc, key)
      return id === undefined ? undefined : read(id)
    })
  }

  #times(selection: Selection, limit?: number): KeyTime[] {
    const found = this.#readyQueries().columns<[string, number]>('key, mtime', selection, limit)
    return found.map(([key, mtime]) => ({ key, mtime }))
  }
}
