import { quote } from '@x/internal/sql-name'
import type { Row } from '@x/parray-core'
import type { Connection } from '../connection/connection.js'
import type { Parameter } from '../connection/driver.js'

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

/** Creates and replaces the rows of keys. */
export class Writer {
  readonly #connection: Connection
  readonly #highWater: ScanHighWater
  readonly #sql

  constructor(connection: Connection, name: string, highWater: ScanHighWater) {
    this.#connection = connection
    this.#highWater = highWater
    const table = `main.${quote(name)}`
    const insert = `INSERT INTO ${table}`
    const stamp = 'ON CONFLICT (doc, key) DO UPDATE SET mtime = excluded.mtime'
    const replace = `${stamp}, value = excluded.value`
    const above = `(SELECT max(coalesce(max(id), 0), ?) + 1 FROM ${table})`
    const pairs = `(VALUES ${Array(BATCH).fill('(?, ?)').join(', ')})`
    const batch = `(doc, mtime, key, value) SELECT ?, ?, * FROM ${pairs}`
    this.#sql = {
      key: `${insert} (doc, key, mtime) VALUES (?, ?, ?) ${stamp}`,
      keyAbove: `${insert} (id, doc, key, mtime) VALUES (${above}, ?, ?, ?) ${stamp}`,
      value: `${insert} (doc, key, mtime, value) VALUES (?, ?, ?, ?) ${replace}`,
      valueAbove: `${insert} (id, doc, key, mtime, value) VALUES (${above}, ?, ?, ?, ?) ${replace}`,
      addAll: `INSERT OR IGNORE INTO ${table} ${batch}`,
      replaceAll: `${insert} ${batch} WHERE true ${replace}`,
      lastId: `SELECT coalesce(max(id), 0) AS value FROM ${table}`,
    }
  }

  /** The key of a list. */
  key(doc: string, key: string, mtime: number): void {
    const { id } = this.#highWater
    if (id === 0) this.#connection.run(this.#sql.key, doc, key, mtime)
    else this.#connection.run(this.#sql.keyAbove, id, doc, key, mtime)
  }

  value(doc: string, key: string, mtime: number, value: string): void {
    const { id } = this.#highWater
    if (id === 0) this.#connection.run(this.#sql.value, doc, key, mtime, value)
    else this.#connection.run(this.#sql.valueAbove, id, doc, key, mtime, value)
  }

  /** Rows that are no lists. The caller holds a transaction. */
  values(rows: readonly Row[]): void {
    let allNew = true
    for (let start = 0; start < rows.length; start += BATCH) {
      const batch = rows.slice(start, start + BATCH)
      if (this.#fitsOneStatement(batch)) {
        const parameters: Parameter[] = [batch[0].doc, batch[0].mtime]
        for (const { key, value } of batch) parameters.push(key, value as string)
        // To be able to undo a statement that replaces many rows, SQLite copies each page that it
        // changes. One that only adds needs no copies, so we use that for as long as it adds all.
        allNew &&= this.#connection.run(this.#sql.addAll, ...parameters) === BATCH
        if (!allNew) this.#connection.run(this.#sql.replaceAll, ...parameters)
      } else {
        for (const { doc, key, mtime, value } of batch) this.value(doc, key, mtime, value as string)
      }
    }
  }

  #fitsOneStatement(batch: readonly Row[]): boolean {
    const [{ doc, mtime }] = batch
    const alike = (row: Row) =>
      row.doc === doc && row.mtime === mtime && row.value.length <= MAX_BATCHED_TEXT
    if (batch.length < BATCH || !batch.every(alike)) return false
    // The bulk statement leaves the ids to SQLite.
    const { id } = this.#highWater
    return id === 0 || (this.#connection.value<number>(this.#sql.lastId) ?? 0) >= id
  }
}
