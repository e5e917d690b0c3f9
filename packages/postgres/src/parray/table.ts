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
import { PAGE_ROWS, PAGE_TEXT } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import type { TransactionScope } from '../connection/scope.js'
import type { Session } from '../connection/transaction.js'
import type { Names } from '../schema/catalog.js'
import type { Schema } from '../schema/schema.js'
import { isLoose, refilter } from './glob.js'
import { Lists } from './lists.js'
import { type Position, Queries, type Statement, toRows } from './query.js'
import { AT, Singles, type Values } from './values.js'

export function statementsOf(names: Names, { list }: Layout) {
  const lists = new Lists(names)
  return {
    list,
    lists,
    values: (list ? lists : new Singles(names)) as Values,
    queries: new Queries(names, list),
    time: `SELECT mtime::text FROM ${names()} ${AT}`,
    touch: `UPDATE ${names()} SET mtime = $3 ${AT}`,
    count: `SELECT count(*)::text FROM ${names()} WHERE doc = $1`,
    newest: `SELECT max(mtime)::text FROM ${names()}`,
    newestOfDoc: `SELECT max(mtime)::text FROM ${names()} WHERE doc = $1`,
  }
}

type Statements = ReturnType<typeof statementsOf>

export class PostgresTable implements Table<'async'> {
  readonly #connection: Connection
  readonly #schema: Schema<Statements>
  /** For the table that a transaction's callback receives, which works from any async context. */
  readonly #scope: TransactionScope | undefined

  constructor(connection: Connection, schema: Schema<Statements>, scope?: TransactionScope) {
    this.#connection = connection
    this.#schema = schema
    this.#scope = scope
  }

  read(doc: string, key: string): Promise<Stored | undefined> {
    return this.#call((session, sql) => sql.values.read(session, doc, key))
  }

  async write(doc: string, key: string, value: Stored, mtime: number): Promise<void> {
    await this.#call((session, sql) => sql.values.write(session, { doc, key, value, mtime }))
  }

  async writeAll(rows: readonly Row[]): Promise<void> {
    await this.#call(async (session, sql) => rows.length > 0 && sql.values.writeAll(session, rows))
  }

  delete(doc: string, key: string): Promise<boolean> {
    return this.#call((session, sql) => sql.values.delete(session, doc, key))
  }

  async deleteAll(filter: KeyFilter): Promise<void> {
    await this.#call(async (session, { queries, values }) => {
      let ids: number[] | undefined
      if (isLoose(filter.doc) || isLoose(filter.key)) {
        const { rows } = await session.read(...queries.select('doc, key, id::text', filter))
        const found = rows.map(([doc, key, id]) => ({ doc, key, id }))
        ids = refilterRows(found, filter).map((row) => Number(row.id))
      }
      await values.deleteAll(session, queries.deleteAll(filter, ids))
    })
  }

  async countKeys(doc: string): Promise<number> {
    return (await this.#number((sql) => [sql.count, [doc]])) ?? 0
  }

  async countDocs(): Promise<number> {
    const count = await this.#number((sql) => {
      const [text, values] = sql.queries.distinct('doc', undefined)
      return [`SELECT count(*)::text FROM (${text}) docs`, values]
    })
    return count ?? 0
  }

  keys(doc: string | undefined, key: Match | undefined): Promise<string[]> {
    if (doc === undefined) return this.#distinct('key', key)
    return this.#names(key, (sql) => sql.queries.select('key', { doc, key }))
  }

  docs(doc: Match | undefined): Promise<string[]> {
    return this.#distinct('doc', doc)
  }

  rows(filter: Filter): Promise<Row[]> {
    return this.#call(async (session, sql) => {
      const { rows } = await session.read(...sql.queries.rows(filter))
      return refilterRows(toRows(rows, sql.list), filter)
    })
  }

  pages(filter: ScanFilter): () => Promise<Row[] | undefined> {
    let position: Position | undefined
    let limit = PAGE_ROWS
    let done = false
    return () =>
      this.#call(async (session, sql) => {
        if (done) return undefined
        const found = (await session.read(...sql.queries.page(filter, limit, position))).rows
        const rows = toRows(found, sql.list)
        const [bytes, highWater] = found.at(-1)?.slice(4) ?? []
        const full = Number(bytes) >= PAGE_TEXT
        done = !full && rows.length < limit
        // The server weighs every row up to the limit, so ask for few more than are likely to fit.
        limit = full ? Math.min(rows.length * 2, PAGE_ROWS) : Math.min(limit * 8, PAGE_ROWS)
        position = { last: rows[rows.length - 1], highWater: position?.highWater ?? highWater }
        return refilterRows(rows, filter)
      })
  }

  timeOf(doc: string, key: string): Promise<number | undefined> {
    return this.#number((sql) => [sql.time, [doc, key]])
  }

  touch(doc: string, key: string, mtime: number): Promise<boolean> {
    return this.#call(
      async (session, sql) => (await session.write(sql.touch, [doc, key, mtime])).rowCount > 0,
    )
  }

  async times(doc: string, key: Match | undefined): Promise<KeyTime[]> {
    const found = await this.#times((sql) => sql.queries.select('key, mtime::text', { doc, key }))
    return refilter(found, key, (row) => row.key)
  }

  timesWithin(doc: string, spans: readonly Span[]): Promise<KeyTime[]> {
    const some = spans.length > 0 ? spans : [{ from: 1, to: 0 }]
    return this.#times((sql) => sql.queries.timesWithin(doc, some))
  }

  newest(doc: string | undefined): Promise<number | undefined> {
    return this.#number((sql) => (doc === undefined ? [sql.newest, []] : [sql.newestOfDoc, [doc]]))
  }

  append(doc: string, key: string, value: readonly string[], mtime: number): Promise<void> {
    return this.#call((session, sql) => sql.lists.append(session, { doc, key, value, mtime }))
  }

  remove(doc: string, key: string, value: readonly string[], mtime: number): Promise<boolean> {
    return this.#call((session, sql) => sql.lists.remove(session, { doc, key, value, mtime }))
  }

  length(doc: string, key: string): Promise<number | undefined> {
    return this.#call((session, sql) => sql.lists.length(session, doc, key))
  }

  at(doc: string, key: string, index: number) {
    return this.#call((session, sql) => sql.lists.at(session, doc, key, index))
  }

  transaction<T>(work: (table: Table<'async'>) => Promise<T>): Promise<T> {
    const connection = this.#connection
    const outer = connection.scope(this.#scope)
    const run = () =>
      connection.transaction(outer, (scope) =>
        work(new PostgresTable(connection, this.#schema, scope)),
      )
    // The table is created before `BEGIN`, so that nobody else waits for it until the commit.
    return outer ? connection.call(outer, run) : this.#schema.call(undefined, run)
  }

  #call<T>(work: (session: Session, sql: Statements) => Promise<T>): Promise<T> {
    return this.#schema.call(this.#connection.scope(this.#scope), work)
  }

  async #select(statement: (sql: Statements) => Statement): Promise<string[][]> {
    return (await this.#call((session, sql) => session.read(...statement(sql)))).rows
  }

  #distinct(field: 'doc' | 'key', match: Match | undefined): Promise<string[]> {
    return this.#names(match, (sql) => {
      const [text, values] = sql.queries.distinct(field, match)
      return [`${text} ORDER BY name`, values]
    })
  }

  async #names(match: Match | undefined, statement: (sql: Statements) => Statement) {
    return refilter(await this.#select(statement), match, (row) => row[0]).map((row) => row[0])
  }

  async #times(statement: (sql: Statements) => Statement): Promise<KeyTime[]> {
    return (await this.#select(statement)).map(([key, mtime]) => ({ key, mtime: Number(mtime) }))
  }

  async #number(statement: (sql: Statements) => Statement): Promise<number | undefined> {
    const text = (await this.#select(statement))[0]?.[0]
    return text ? Number(text) : undefined
  }
}

function refilterRows<T extends Pick<Row, 'doc' | 'key'>>(rows: T[], filter: KeyFilter): T[] {
  const ofDocs = refilter(rows, filter.doc, (row) => row.doc)
  return refilter(ofDocs, filter.key, (row) => row.key)
}
