import { compareText } from '@x/internal/order'
import { quote } from '@x/internal/sql-name'
import type { Layout, Row } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import type { Parameter } from '../connection/driver.js'
import { DEADLINE, keysTableOf } from './definition.js'
import type { Rows } from './rows.js'

/**
 * The largest id that a scan of several pages has taken as its end. SQLite gives the ids of deleted
 * rows to new ones, which such a scan would take for old keys; so new ids start above this.
 * AUTOINCREMENT would do it too, at the cost of one more page in every commit.
 */
export interface ScanHighWater {
  id: number
}

/** The rows of one bulk statement. Calling the driver costs about as much as storing a small row. */
const BATCH = 50
/** The driver copies every parameter, so longer values go one at a time. */
const MAX_BATCHED_TEXT = 4096

const byAddress = (a: Row, b: Row) => compareText(a.doc, b.doc) || compareText(a.key, b.key)

/** A statement that leaves a new id to SQLite, and one that takes it above its first parameter. */
interface Upsert {
  readonly plain: string
  readonly above: string
}

function statements(name: string, layout: Layout) {
  const table = `main.${quote(keysTableOf(name, layout))}`
  const marks = (columns: string[]) => columns.map(() => '?').join(', ')
  const orUpdate = (columns: string[]) =>
    `ON CONFLICT (doc, key) DO UPDATE SET ${columns.map((name) => `${name} = excluded.${name}`)}`
  const upsert = (columns: string[], updated: string[], only = ''): Upsert => {
    const id = `(SELECT max(coalesce(max(id), 0), ?) + 1 FROM ${table})`
    const rest = `${marks(columns)}) ${orUpdate(updated)} ${only}`
    return {
      plain: `INSERT INTO ${table} (${columns}) VALUES (${rest}`,
      above: `INSERT INTO ${table} (id, ${columns}) VALUES (${id}, ${rest}`,
    }
  }
  const times = layout.expiry ? ['mtime', 'expires'] : ['mtime']
  const common = ['doc', ...times]
  const pairs = `(VALUES ${Array(BATCH).fill('(?, ?)').join(', ')})`
  const batch = `${table} (${common}, key, value) SELECT ${marks(common)}, * FROM ${pairs}`
  return {
    replaceKey: upsert([...common, 'key'], times),
    touchKey: upsert([...common, 'key'], ['mtime']),
    value: upsert([...common, 'key', 'value'], [...times, 'value']),
    timedValue: upsert([...common, 'key', 'value'], [...times, 'value'], `WHERE ${DEADLINE} > ?`),
    // Setting a column rewrites its entry in an index, and so a page, even if it stays the same.
    lastingValue: upsert([...common, 'key', 'value'], ['mtime', 'value'], 'WHERE expires IS NULL'),
    id: `SELECT id AS value FROM ${table} WHERE doc = ? AND key = ?`,
    addAll: `INSERT OR IGNORE INTO ${batch}`,
    replaceAll: `INSERT INTO ${batch} WHERE true ${orUpdate([...times, 'value'])}`,
  }
}

/** Creates and replaces the rows of keys. */
export class Writer {
  readonly #connection: Connection
  readonly #rows: Rows
  readonly #highWater: ScanHighWater
  readonly #layout: Layout
  readonly #sql: ReturnType<typeof statements>

  constructor(
    connection: Connection,
    name: string,
    layout: Layout,
    rows: Rows,
    highWater: ScanHighWater,
  ) {
    this.#connection = connection
    this.#rows = rows
    this.#highWater = highWater
    this.#layout = layout
    this.#sql = statements(name, layout)
  }

  /** Writes the key of a list and gives its id. `touchKey` keeps the deadline of one that exists. */
  key(how: 'replaceKey' | 'touchKey', row: Row): number {
    this.#upsert(this.#sql[how], row, row.key)
    return this.#connection.value<number>(this.#sql.id, row.doc, row.key) as number
  }

  value(row: Row): void {
    this.#upsert(this.#sql.value, row, row.key, row.value as string)
  }

  /**
   * `value` with `expiry`, for which no transaction is needed. It says whether it wrote the row: it
   * leaves alone a key that has expired, and one that is to lose its deadline.
   */
  tryValue(row: Row): boolean {
    const { key, value, expires = null } = row as Row & { value: string }
    if (expires === null) return this.#upsert(this.#sql.lastingValue, row, key, value) > 0
    return this.#upsert(this.#sql.timedValue, row, key, value, Date.now()) > 0
  }

  /** Rows that are no lists. The caller holds a transaction. */
  values(given: readonly Row[]): void {
    // With a feed's triggers, SQLite copies each page that a statement changes. Sorted rows change few.
    const rows = this.#layout.feed ? [...given].sort(byAddress) : given
    let allNew = true
    for (let start = 0; start < rows.length; start += BATCH) {
      const batch = rows.slice(start, start + BATCH)
      if (this.#fitsOneStatement(batch)) {
        const parameters = this.#common(batch[0])
        for (const { key, value } of batch) parameters.push(key, value as string)
        // To be able to undo a statement that replaces many rows, SQLite copies each page that it
        // changes. One that only adds needs no copies, so we use that for as long as it adds all.
        allNew &&= this.#connection.run(this.#sql.addAll, ...parameters) === BATCH
        if (!allNew) this.#connection.run(this.#sql.replaceAll, ...parameters)
      } else {
        for (const row of batch) this.value(row)
      }
    }
  }

  #upsert({ plain, above }: Upsert, row: Row, ...rest: Parameter[]): number {
    const { id } = this.#highWater
    if (id === 0) return this.#connection.run(plain, ...this.#common(row), ...rest)
    return this.#connection.run(above, id, ...this.#common(row), ...rest)
  }

  /** The parameters that the rows of a bulk statement have in common. */
  #common({ doc, mtime, expires = null }: Row): Parameter[] {
    return this.#layout.expiry ? [doc, mtime, expires] : [doc, mtime]
  }

  #fitsOneStatement(batch: readonly Row[]): boolean {
    const [{ doc, mtime, expires }] = batch
    const alike = (row: Row) =>
      row.doc === doc &&
      row.mtime === mtime &&
      row.expires === expires &&
      row.value.length <= MAX_BATCHED_TEXT
    if (batch.length < BATCH || !batch.every(alike)) return false
    // The bulk statement leaves the ids to SQLite.
    const { id } = this.#highWater
    return id === 0 || this.#rows.lastId() >= id
  }
}
