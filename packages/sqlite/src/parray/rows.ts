import { quote } from '@x/internal/sql-name'
import { type Deadline, type Layout, PAGE_ROWS, PAGE_TEXT, type Row } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import type { Parameter } from '../connection/driver.js'
import { DEADLINE, keysTableOf, partOf } from './definition.js'
import type { Lists } from './lists.js'

/** A row as it is selected. A list, or a value that is large, is loaded by its `id` afterwards. */
export interface Found extends Omit<Row, 'value'> {
  readonly id: number
  readonly value: string | null
}

function statements(name: string, layout: Layout, columns: string) {
  const table = `main.${quote(keysTableOf(name, layout))}`
  // Naming the index also makes a statement fail once `expiry` has put a view in the table's place.
  const byAddress = `${table} INDEXED BY ${quote(partOf(name, 'address'))}`
  const byDeadline = `${table} INDEXED BY ${quote(partOf(name, 'expires'))}`
  const unexpired = layout.expiry ? ` AND ${DEADLINE} > ?` : ''
  const one = `WHERE doc = ? AND key = ?${unexpired}`
  const many = `WHERE doc = ? AND key IN (SELECT value FROM temp.json_each(?))${unexpired}`
  const expired = `SELECT id FROM ${byDeadline} WHERE ${DEADLINE} <= ?`
  return {
    value: `SELECT value FROM ${byAddress} ${one}`,
    id: `SELECT id AS value FROM ${byAddress} ${one}`,
    mtime: `SELECT mtime AS value FROM ${byAddress} ${one}`,
    expires: `SELECT expires AS value FROM ${byAddress} ${one}`,
    touch: `UPDATE ${byAddress} SET mtime = ? ${one}`,
    expire: `UPDATE ${byAddress} SET expires = ? ${one}`,
    delete: `DELETE FROM ${byAddress} ${one}`,
    selectMany: `SELECT ${columns} FROM ${byAddress} ${many}`,
    deleteMany: `DELETE FROM ${byAddress} ${many}`,
    valueById: `SELECT value FROM ${table} WHERE id = ?`,
    lastId: `SELECT max(id) AS value FROM ${table}`,
    // Without a condition SQLite counts a page at a time.
    count: `SELECT count(*) AS value FROM ${layout.expiry ? `${byDeadline} WHERE ${DEADLINE} > ?` : byAddress}`,
    countDoc: `SELECT count(*) AS value FROM ${byAddress} WHERE doc = ?`,
    anyExpired: `${expired} LIMIT 1`,
    free: `DELETE FROM ${table} WHERE id IN (${expired} LIMIT +?)`,
    freeOne: `DELETE FROM ${byAddress} WHERE doc = ? AND key = ? AND ${DEADLINE} <= ?`,
  }
}

interface Columns {
  value: string
  id: number
  mtime: number
  expires: Deadline
}

/** The statements that need no planning: on keys by name, and on those that have expired. */
export class Rows {
  /** Those of `Found`. A page is selected whole, so only values within its budget come with it. */
  readonly columns: string
  readonly #connection: Connection
  readonly #lists: Lists | undefined
  readonly #expiry: boolean
  readonly #sql: ReturnType<typeof statements>

  constructor(connection: Connection, table: string, layout: Layout, lists: Lists) {
    const small = `iif(octet_length(value) <= ${Math.floor(PAGE_TEXT / PAGE_ROWS)}, value, NULL)`
    const value = `${layout.list ? 'NULL' : small} AS value`
    this.columns = `id, doc, key, mtime, ${value}${layout.expiry ? ', expires' : ''}`
    this.#connection = connection
    this.#lists = layout.list ? lists : undefined
    this.#expiry = layout.expiry === true
    this.#sql = statements(table, layout, this.columns)
  }

  /** One column of a key's row, or `undefined` if there is no such key. */
  get<C extends keyof Columns>(column: C, doc: string, key: string): Columns[C] | undefined {
    const text = this.#sql[column]
    // The commonest call of all, so it spreads no array.
    if (!this.#expiry) return this.#connection.value(text, doc, key)
    return this.#connection.value(text, doc, key, Date.now())
  }

  touch(doc: string, key: string, mtime: number): boolean {
    return this.#run(this.#sql.touch, mtime, doc, key) > 0
  }

  expire(doc: string, key: string, expires: Deadline): boolean {
    return this.#run(this.#sql.expire, expires, doc, key) > 0
  }

  delete(doc: string, key: string): boolean {
    return this.#run(this.#sql.delete, doc, key) > 0
  }

  selectMany(doc: string, keys: readonly string[]): Found[] {
    return this.#connection.all(this.#sql.selectMany, doc, JSON.stringify(keys), ...this.#now())
  }

  deleteMany(doc: string, keys: readonly string[]): number {
    return this.#run(this.#sql.deleteMany, doc, JSON.stringify(keys))
  }

  /** Completes a row. The caller holds the snapshot on which it was found. */
  load({ id, doc, key, mtime, expires, value: small }: Found): Row {
    const value =
      small ?? this.#lists?.load(id) ?? (this.#connection.value(this.#sql.valueById, id) as string)
    return this.#expiry ? { doc, key, mtime, value, expires } : { doc, key, mtime, value }
  }

  lastId(): number {
    return this.#connection.value<number | null>(this.#sql.lastId) ?? 0
  }

  /** The keys of all documents. */
  count(): number {
    return this.#connection.value<number>(this.#sql.count, ...this.#now()) ?? 0
  }

  /** The keys of one document, in a table without `expiry`. */
  countDoc(doc: string): number {
    return this.#connection.value<number>(this.#sql.countDoc, doc) ?? 0
  }

  anyExpired(): boolean {
    return this.#expiry && this.#connection.get(this.#sql.anyExpired, Date.now()) !== undefined
  }

  /** Frees up to `most` expired keys, the oldest first, and gives their number. */
  free(most: number): number {
    return this.#connection.run(this.#sql.free, Date.now(), most)
  }

  /** Frees this key if it has expired. */
  freeOne(doc: string, key: string): void {
    this.#run(this.#sql.freeOne, doc, key)
  }

  #run(text: string, ...parameters: Parameter[]): number {
    return this.#connection.run(text, ...parameters, ...this.#now())
  }

  /** The parameter that ends a statement with `expiry`. */
  #now(): number[] {
    return this.#expiry ? [Date.now()] : []
  }
}
