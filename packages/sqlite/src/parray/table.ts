import { quote } from '@x/internal/sql-name'
import type {
  Filter,
  KeyFilter,
  KeyTime,
  Layout,
  Match,
  Row,
  ScanFilter,
  Span,
  Stored,
  Table,
} from '@x/parray-core'
import { PAGE_ROWS, PAGE_TEXT, type Path, parseLayers, textLength } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import { Schema } from '../schema/schema.js'
import { arrayDefinition, partOf } from './definition.js'
import { Lists } from './lists.js'
import type { Matcher } from './matcher.js'
import { Queries } from './query.js'
import { raw, type Sql, sql } from './sql.js'
import { type ScanHighWater, Writer } from './writer.js'

/** A row as it is selected. A list, or a value that is large, is loaded by its `id` afterwards. */
interface Found extends Omit<Row, 'value'> {
  readonly id: number
  readonly value: string | null
}

function pointStatements(name: string) {
  const table = `main.${quote(name)}`
  const at = 'WHERE doc = ? AND key = ?'
  return {
    read: `SELECT value FROM ${table} ${at}`,
    readById: `SELECT value FROM ${table} WHERE id = ?`,
    id: `SELECT id AS value FROM ${table} ${at}`,
    time: `SELECT mtime AS value FROM ${table} ${at}`,
    touch: `UPDATE ${table} SET mtime = ? ${at}`,
    delete: `DELETE FROM ${table} ${at}`,
    count: `SELECT count(*) AS value FROM ${table}`,
    countDoc: `SELECT count(*) AS value FROM ${table} INDEXED BY ${quote(partOf(name, 'address'))} WHERE doc = ?`,
    lastId: `SELECT max(id) AS value FROM ${table}`,
    newest: `SELECT max(mtime) AS value FROM ${table}`,
    newestOfDoc: `SELECT max(mtime) AS value FROM ${table} WHERE doc = ?`,
  }
}

export class SqliteTable implements Table<'sync'> {
  readonly #connection: Connection
  readonly #schema: Schema
  readonly #layout: Layout
  readonly #highWater: ScanHighWater
  readonly #sql: ReturnType<typeof pointStatements>
  readonly #queries: Queries
  readonly #writer: Writer
  readonly #lists: Lists
  /** A page is selected whole, so only values that keep it within its budget come with it. */
  readonly #columns: Sql

  constructor(
    connection: Connection,
    matcher: Matcher,
    highWater: ScanHighWater,
    table: string,
    layout: Layout,
  ) {
    this.#connection = connection
    this.#schema = new Schema(connection, table, arrayDefinition(table, layout))
    this.#layout = layout
    this.#highWater = highWater
    this.#sql = pointStatements(table)
    this.#queries = new Queries(connection, matcher, table, () =>
      parseLayers(this.#schema.ensure()),
    )
    this.#writer = new Writer(connection, table, highWater)
    this.#lists = new Lists(connection, table)
    const small = `iif(octet_length(value) <= ${Math.floor(PAGE_TEXT / PAGE_ROWS)}, value, NULL)`
    this.#columns = raw(`id, doc, key, mtime, ${layout.list ? 'NULL' : small} AS value`)
  }

  read(doc: string, key: string): Stored | undefined {
    if (this.#layout.list) return this.#withList(doc, key, (id) => this.#lists.load(id))
    return this.#ready().value<string>(this.#sql.read, doc, key)
  }

  write(doc: string, key: string, value: Stored, mtime: number): void {
    this.#ready()
    if (typeof value === 'string') this.#writer.value(doc, key, mtime, value)
    else this.writeAll([{ doc, key, value, mtime }])
  }

  writeAll(rows: readonly Row[]): void {
    this.#ready().write(() => {
      if (!this.#layout.list) return this.#writer.values(rows)
      for (const { doc, key, value, mtime } of rows) {
        this.#lists.replace(this.#writeKey(doc, key, mtime), value as readonly string[])
      }
    })
  }

  delete(doc: string, key: string): boolean {
    return this.#ready().run(this.#sql.delete, doc, key) > 0
  }

  deleteAll(filter: KeyFilter): void {
    const { text, parameters } = sql`DELETE ${this.#queries.from(filter)}`
    this.#ready().run(text, ...parameters)
  }

  countKeys(doc: string): number {
    // Without a condition SQLite counts a page at a time.
    const { count, countDoc } = this.#sql
    return (this.#layout.multi ? this.#number(countDoc, doc) : this.#number(count)) ?? 0
  }

  countDocs(): number {
    const names = this.#queries.distinct('doc', undefined)
    return this.#all<{ n: number }>(sql`SELECT count(*) AS n FROM (${names})`)[0].n
  }

  keys(doc: string | undefined, key: Match | undefined): string[] {
    if (doc === undefined) return this.#names(this.#queries.distinct('key', key))
    return this.#names(this.#select(raw('key AS name'), { doc, key }))
  }

  docs(doc: Match | undefined): string[] {
    return this.#names(this.#queries.distinct('doc', doc))
  }

  rows(filter: Filter): Row[] {
    return this.#ready().read(() =>
      this.#all<Found>(this.#select(this.#columns, filter)).map((row) => this.#load(row)),
    )
  }

  pages(filter: ScanFilter): () => Row[] | undefined {
    let plan: { path: Path; highWater: number } | undefined
    let last: Row | undefined
    let done = false
    const page = () => {
      if (!plan) {
        const highWater = this.#number(this.#sql.lastId) ?? 0
        plan = { highWater, path: this.#queries.choose(filter, highWater) }
      }
      const found = this.#all<Found>(
        sql`SELECT ${this.#columns} ${this.#queries.from(filter, plan.path, last)}
          AND +id <= ${plan.highWater} ${this.#queries.orderBy(filter)} LIMIT +${PAGE_ROWS}`,
      )
      const rows: Row[] = []
      for (let text = 0; rows.length < found.length && text < PAGE_TEXT; ) {
        last = this.#load(found[rows.length])
        text += textLength(last.value)
        rows.push(last)
      }
      done = rows.length === found.length && found.length < PAGE_ROWS
      if (!done) this.#highWater.id = Math.max(this.#highWater.id, plan.highWater)
      return rows
    }
    return () => {
      this.#connection.checkOpen()
      return done ? undefined : this.#ready().read(page)
    }
  }

  timeOf(doc: string, key: string): number | undefined {
    return this.#ready().value<number>(this.#sql.time, doc, key)
  }

  touch(doc: string, key: string, mtime: number): boolean {
    return this.#ready().run(this.#sql.touch, mtime, doc, key) > 0
  }

  times(doc: string, key: Match | undefined): KeyTime[] {
    return this.#all(this.#select(raw('key, mtime'), { doc, key }))
  }

  timesWithin(doc: string, spans: readonly Span[]): KeyTime[] {
    return this.#ready().read(() =>
      spans.flatMap((time) => this.#all<KeyTime>(this.#select(raw('key, mtime'), { doc, time }))),
    )
  }

  newest(doc: string | undefined): number | undefined {
    const { newest, newestOfDoc } = this.#sql
    return doc === undefined ? this.#number(newest) : this.#number(newestOfDoc, doc)
  }

  append(doc: string, key: string, items: readonly string[], mtime: number): void {
    this.#ready().write(() => this.#lists.append(this.#writeKey(doc, key, mtime), items))
  }

  remove(doc: string, key: string, items: readonly string[], mtime: number): boolean {
    return this.#ready().write(() => {
      const id = this.#idOf(doc, key)
      if (id === undefined) return false
      this.#lists.remove(id, items)
      return this.touch(doc, key, mtime)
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

  transaction<T>(work: (table: Table<'sync'>) => T): T {
    return this.#ready().write(() => work(this))
  }

  #ready(): Connection {
    this.#schema.ensure()
    return this.#connection
  }

  #idOf(doc: string, key: string): number | undefined {
    return this.#connection.value<number>(this.#sql.id, doc, key)
  }

  #writeKey(doc: string, key: string, mtime: number): number {
    this.#writer.key(doc, key, mtime)
    return this.#idOf(doc, key) as number
  }

  #withList<T>(doc: string, key: string, read: (id: number) => T): T | undefined {
    return this.#ready().read(() => {
      const id = this.#idOf(doc, key)
      return id === undefined ? undefined : read(id)
    })
  }

  #load({ id, doc, key, mtime, value }: Found): Row {
    if (this.#layout.list) return { doc, key, mtime, value: this.#lists.load(id) }
    const text = value ?? this.#connection.value<string>(this.#sql.readById, id)
    return { doc, key, mtime, value: text as string }
  }

  #select(columns: Sql, filter: ScanFilter): Sql {
    return sql`SELECT ${columns} ${this.#queries.from(filter)} ${this.#queries.orderBy(filter)}`
  }

  #all<T>({ text, parameters }: Sql): T[] {
    return this.#ready().all(text, ...parameters)
  }

  #names(query: Sql): string[] {
    return this.#all<{ name: string }>(query).map((row) => row.name)
  }

  #number(text: string, ...parameters: string[]): number | undefined {
    return this.#ready().value<number | null>(text, ...parameters) ?? undefined
  }
}
