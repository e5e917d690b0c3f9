import { quote } from '@x/internal/sql-name'
import type { Connection } from '../connection/connection.js'
import { partOf } from './definition.js'

/**
 * The items of lists, by the id of their key. Positions count from 0 with no gaps, so that the length
 * and any one item are each a single lookup. The caller holds a transaction.
 */
export class Lists {
  readonly #connection: Connection
  readonly #sql

  constructor(connection: Connection, table: string) {
    this.#connection = connection
    const items = `main.${quote(partOf(table, 'items'))}`
    // Statistics from when the table was nearly empty would make SQLite read all of it.
    const indexed = `${items} INDEXED BY ${quote(partOf(table, 'position'))}`
    this.#sql = {
      load: `SELECT value FROM ${indexed} WHERE owner = ? ORDER BY position`,
      last: `SELECT max(position) AS position FROM ${indexed} WHERE owner = ?`,
      at: `SELECT value FROM ${indexed} WHERE owner = ? AND position = ?`,
      insert: `INSERT INTO ${items} (owner, position, value) VALUES (?, ?, ?)`,
      clear: `DELETE FROM ${indexed} WHERE owner = ?`,
      remove: `DELETE FROM ${indexed} WHERE owner = ? AND position = ?`,
      move: `UPDATE ${indexed} SET position = ? WHERE owner = ? AND position = ?`,
    }
  }

  load(owner: number): string[] {
    return this.#connection.all<{ value: string }>(this.#sql.load, owner).map((row) => row.value)
  }

  length(owner: number): number {
    return (
      (this.#connection.get<{ position: number | null }>(this.#sql.last, owner)?.position ?? -1) + 1
    )
  }

  at(owner: number, position: number): string | undefined {
    return this.#connection.get<{ value: string }>(this.#sql.at, owner, position)?.value
  }

  append(owner: number, items: readonly string[], start = this.length(owner)): void {
    let position = start
    for (const item of items) this.#connection.run(this.#sql.insert, owner, position++, item)
  }

  replace(owner: number, items: readonly string[]): void {
    this.#connection.run(this.#sql.clear, owner)
    this.append(owner, items, 0)
  }

  remove(owner: number, items: readonly string[]): void {
    const doomed = new Set(items)
    let gap = 0
    this.load(owner).forEach((item, position) => {
      if (doomed.has(item)) gap += this.#connection.run(this.#sql.remove, owner, position)
      else if (gap > 0) this.#connection.run(this.#sql.move, position - gap, owner, position)
    })
  }
}
