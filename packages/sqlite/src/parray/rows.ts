import { quote } from '@x/internal/sql-name'
import { type Deadline, type Layout, PAGE_ROWS, PAGE_TEXT, type Row } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import type { Parameter } from '../connection/driver.js'
import { DEADLINE, keysTableOf, partOf } from './definition.js'
import type { Lists } from './lists.js'

/** A row as it is selected. For a list or a large value, `held` is the id by which to load it. */
export type Found<Key = string> = readonly [
  key: Key,
  doc: string,
  mtime: number,
  held: string | number,
  expires?: Deadline,
]

/** Those of `Found`, after the key. A page is selected whole, so only values within its budget come. */
function columnsOf({ list, expiry }: Layout): string {
  const small = `iif(octet_length(value) <= ${Math.floor(PAGE_TEXT / PAGE_ROWS)}, value, id)`
  return `doc, mtime, ${list ? 'id' : small} AS held${expiry ? ', expires' : ''}`
}

function statements(name: string, layout: Layout) {
  const table = `main.${quote(keysTableOf(name, layout))}`
  // Naming the index also makes a statement fail once `expiry` has put a view in the table's place.
  const byAddress = `${table} INDEXED BY ${quote(partOf(name, 'address'))}`
  const byDeadline = `${table} INDEXED BY ${quote(partOf(name, 'expires'))}`
  const unexpired = layout.expiry ? ` AND ${DEADLINE} > ?` : ''
  const one = `WHERE doc = ? AND key = ?${unexpired}`
  const many = `WHERE doc = ? AND key IN (SELECT value FROM temp.json_each(?))${unexpired}`
  // A join needs no index over the keys as `IN` does, and a key's place is cheaper to read than its text.
  const wanted = '(SELECT key AS place, value AS wanted FROM temp.json_each(?))'
  const expired = `SELECT id FROM ${byDeadline} WHERE ${DEADLINE} <= ?`
  return {
    value: `SELECT value FROM ${byAddress} ${one}`,
    plainValue: `SELECT value FROM ${byAddress} WHERE doc = '' AND key = ?`,
    id: `SELECT id AS value FROM ${byAddress} ${one}`,
    mtime: `SELECT mtime AS value FROM ${byAddress} ${one}`,
    expires: `SELECT expires AS value FROM ${byAddress} ${one}`,
    touch: `UPDATE ${byAddress} SET mtime = ? ${one}`,
    expire: `UPDATE ${byAddress} SET expires = ? ${one}`,
    delete: `DELETE FROM ${byAddress} ${one}`,
    selectMany: `SELECT place, ${columnsOf(layout)} FROM ${wanted} CROSS JOIN ${byAddress}
      WHERE doc = ? AND key = wanted${unexpired}`,
    deleteMany: `DELETE FROM ${byAddress} ${many}`,
    valueById: `SELECT value FROM ${table} WHERE id = ?`,
    lastId: `SELECT max(id) AS value FROM ${table}`,
    // Without a condition SQLite counts a page at a time.
    count: `SELECT count(*) AS value FROM ${layout.expiry ? `${byDeadline} WHERE ${DEADLINE} > ?` : byAddress}`,
    countDoc: `SELECT count(*) AS value FROM ${byAddress} WHERE doc = ?`,
    anyExpired: `SELECT EXISTS (${expired}) AS value`,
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
  /** Those of `Found`. */
  readonly columns: string
  readonly #connection: Connection
  readonly #lists: Lists | undefined
  readonly #expiry: boolean
  readonly #sql: ReturnType<typeof statements>

  constructor(connection: Connection, table: string, layout: Layout, lists: Lists) {
    this.columns = `key, ${columnsOf(layout)}`
    this.#connection = connection
    this.#lists = layout.list ? lists : undefined
    this.#expiry = layout.expiry === true
    this.#sql = statements(table, layout)
  }

  /** One column of a key's row, or `undefined` if there is no such key. */
  get<C extends keyof Columns>(column: C, doc: string, key: string): Columns[C] | undefined {
    const text = this.#sql[column]
    // The commonest call of all, so it spreads no array, and binds no more than it must.
    if (this.#expiry) return this.#connection.value(text, doc, key, Date.now())
    if (column === 'value' && doc === '') return this.#connection.value(this.#sql.plainValue, key)
    return this.#connection.value(text, doc, key)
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

  /** The caller holds a snapshot. */
  selectMany(doc: string, keys: readonly string[]): Row[] {
    return this.#connection
      .tuples<Found<number>>(this.#sql.selectMany, JSON.stringify(keys), doc, ...this.#now())
      .map((found) => this.load(found, keys[found[0]]))
  }

  deleteMany(doc: string, keys: readonly string[]): number {
    return this.#run(this.#sql.deleteMany, doc, JSON.stringify(keys))
  }

  /** Completes a row. The caller holds the snapshot on which it was found. */
  load([selected, doc, mtime, held, expires]: Found<unknown>, key = selected as string): Row {
    const value =
      typeof held === 'number'
        ? (this.#lists?.load(held) ?? (this.#connection.value(this.#sql.valueById, held) as string))
        : held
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
    return this.#expiry && this.#connection.value(this.#sql.anyExpired, Date.now()) === 1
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
