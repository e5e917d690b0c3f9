import { conflict, type Pairs } from '@x/internal/atom'
import { fault } from '@x/internal/errors'
import { quote } from '@x/internal/sql-name'
import type { Connection } from '../connection/connection.js'
import { freshTable } from './definition.js'

// Together these keep a page within a few megabytes.
const PAGE_ROWS = 512
const PAGE_STRING_BYTES = 4096

interface Row {
  id: number
  string: string
}

function statements(name: string) {
  const table = `main.${quote(name)}`
  const fresh = `main.${quote(freshTable(name))}`
  const insert = `INSERT INTO ${table} (id, string) VALUES (?, ?)`
  return {
    idOf: `SELECT id FROM ${table} WHERE string = ?`,
    stringOf: `SELECT string FROM ${table} WHERE id = ?`,
    hasId: `SELECT 1 FROM ${table} WHERE id = ?`,
    count: `SELECT count(*) AS n FROM ${table}`,
    lastId: `SELECT max(id) AS n FROM ${table}`,
    all: `SELECT id, string FROM ${table} ORDER BY id`,
    page: `SELECT id, iif(octet_length(string) <= ${PAGE_STRING_BYTES}, string, NULL) AS string
      FROM ${table} WHERE id > ? AND id <= ? ORDER BY id LIMIT ${PAGE_ROWS}`,
    insertIfIdFree: `${insert} ON CONFLICT (id) DO NOTHING`,
    insertIfFree: `${insert} ON CONFLICT DO NOTHING`,
    endOfRun: `SELECT a.id + 1 AS n FROM ${table} AS a WHERE a.id >= ?
      AND NOT EXISTS (SELECT 1 FROM ${table} AS b WHERE b.id = a.id + 1) ORDER BY a.id LIMIT 1`,
    clear: `DELETE FROM ${table}`,
    fresh: `SELECT next AS n FROM ${fresh}`,
    setFresh: `REPLACE INTO ${fresh} (one, next) VALUES (1, ?)`,
    clearFresh: `DELETE FROM ${fresh}`,
  }
}

/** An atom's SQL. The caller checks the arguments and makes sure that the tables exist. */
export class AtomTable {
  readonly #connection: Connection
  readonly #sql: ReturnType<typeof statements>

  constructor(connection: Connection, name: string) {
    this.#connection = connection
    this.#sql = statements(name)
  }

  idOf(string: string): number | undefined {
    return this.#connection.get<Row>(this.#sql.idOf, string)?.id
  }

  stringOf(id: number): string | undefined {
    return this.#connection.get<Row>(this.#sql.stringOf, id)?.string
  }

  hasId(id: number): boolean {
    return this.#connection.get(this.#sql.hasId, id) !== undefined
  }

  count(): number {
    return this.#number(this.#sql.count) ?? 0
  }

  /** The largest id, or -1. */
  lastId(): number {
    return this.#number(this.#sql.lastId) ?? -1
  }

  all(): Row[] {
    return this.#connection.all(this.#sql.all)
  }

  /** The first rows with ids above `after` and up to `last`. A long string is left out. */
  page(after: number, last: number): { id: number; string: string | null }[] {
    return this.#connection.all(this.#sql.page, after, last)
  }

  /** The ids of the strings if all have one. This takes no write lock. */
  known(strings: readonly string[]): number[] | undefined {
    return this.#connection.read(() => {
      const ids: number[] = []
      for (const string of strings) {
        const id = this.idOf(string)
        if (id === undefined) return undefined
        ids.push(id)
      }
      return ids
    })
  }

  /** Looks each string up under the write lock, as another process may just have added it. */
  intern(strings: readonly string[]): number[] {
    const connection = this.#connection
    return connection.write(() => {
      const start = this.#number(this.#sql.fresh) ?? 0
      let next = start
      const ids = strings.map((string) => {
        const id = this.idOf(string)
        if (id !== undefined) return id
        while (connection.run(this.#sql.insertIfIdFree, next, string) === 0) {
          next = this.#endOfRun(next)
        }
        return next++
      })
      if (next !== start) connection.run(this.#sql.setFresh, next)
      return ids
    })
  }

  /** Adds all the pairs or none. */
  add(operation: string, { strings, ids }: Pairs): void {
    this.#connection.write(() => {
      for (let i = 0; i < ids.length; i++) this.#addPair(operation, strings[i], ids[i])
    })
  }

  replace(operation: string, pairs: Pairs): void {
    this.#connection.write(() => {
      this.#connection.run(this.#sql.clear)
      this.#connection.run(this.#sql.clearFresh)
      this.add(operation, pairs)
    })
  }

  #addPair(operation: string, string: string, id: number): void {
    if (this.#connection.run(this.#sql.insertIfFree, id, string) > 0) return
    const held = this.idOf(string) ?? id
    const holder = this.stringOf(held) ?? this.#dropped()
    if (holder !== string || held !== id) throw conflict(operation, [string, id], [holder, held])
  }

  /** The first free id after one that is taken. A long run is crossed in one query, and only once. */
  #endOfRun(taken: number): number {
    if (!this.hasId(taken)) this.#dropped()
    return this.#number(this.#sql.endOfRun, taken) as number
  }

  /** For an insert that did nothing though both sides were free. */
  #dropped(): never {
    const problem = "a trigger or index added to the atom's table has dropped a new row"
    throw fault('BAD_SCHEMA', `${this.#connection.place}: ${problem}`)
  }

  #number(sql: string, ...parameters: number[]): number | null | undefined {
    return this.#connection.get<{ n: number | null }>(sql, ...parameters)?.n
  }
}
