import type { Filter, KeyFilter, Match, Row, ScanFilter, Span } from '@x/parray-core'
import { INDEX_FIELDS, PAGE_TEXT } from '@x/parray-core/store'
import { bigintArray } from '../connection/bulk.js'
import type { Parameter } from '../connection/driver.js'
import type { Names } from '../schema/catalog.js'
import { allOf, anyOf, Conditions } from './conditions.js'

export type Statement = [text: string, values: Parameter[]]

/** Where a scan has got to. */
export interface Position {
  readonly last: Row
  /** The greatest id when it began. */
  readonly highWater: string
}

/** Writes the statements that filter one table. The server's planner picks their indexes. */
export class Queries {
  readonly #keys: string
  readonly #items: string | undefined

  constructor(names: Names, list: boolean) {
    this.#keys = names()
    this.#items = list ? names('items') : undefined
  }

  /** The columns of the keys that fit, in their order. */
  select(columns: string, filter: KeyFilter): Statement {
    const where = new Conditions()
    return [`SELECT ${columns} ${this.#from(where, filter)} ${orderBy(filter)}`, where.values]
  }

  timesWithin(doc: string, spans: readonly Span[]): Statement {
    const where = new Conditions()
    const parts = spans.map((time) => `SELECT key, mtime ${this.#from(where, { doc, time })}`)
    const all = parts.join(' UNION ALL ')
    return [`SELECT key, mtime::text FROM (${all}) k ORDER BY k.mtime, k.key`, where.values]
  }

  /** Rows for `toRows`. */
  rows(filter: Filter): Statement {
    const where = new Conditions()
    return [this.#withValues(`SELECT k.* ${this.#from(where, filter)}`, filter), where.values]
  }

  /** The same, with two more columns: the bytes up to and including this key, and the greatest id. */
  page(filter: ScanFilter, limit: number, position: Position | undefined): Statement {
    const where = new Conditions()
    const order = orderBy(filter)
    // The length of a stored value is known without reading it.
    const size = this.#items
      ? `(SELECT coalesce(sum(octet_length(value)), 0) FROM ${this.#items} WHERE owner = k.id)`
      : 'octet_length(value)'
    const keys = `SELECT * FROM (
      SELECT k.*, sum(size) OVER (${order} ROWS UNBOUNDED PRECEDING) AS total FROM (
        SELECT k.*, ${size} AS size ${this.#from(where, filter, position)} ${order} LIMIT ${limit}
      ) k
    ) k WHERE total - size < ${PAGE_TEXT}`
    const more = `, total::text, ${position ? 'NULL' : `(SELECT max(id) FROM ${this.#keys})`}::text`
    return [this.#withValues(keys, filter, more), where.values]
  }

  /**
   * Deletes the keys that fit, or those of them with one of `ids`. It locks in the order that `writeAll`
   * does, so the two cannot deadlock. For lists it gives the ids, whose items are still to be deleted.
   */
  deleteAll(filter: KeyFilter, ids?: readonly number[]): Statement {
    const where = new Conditions()
    const only = ids ? `AND id = ANY (${where.bind(bigintArray(ids))}::bigint[])` : ''
    const doomed = `SELECT id ${this.#from(where, filter)} ${only} ORDER BY doc, key FOR UPDATE`
    const text = `DELETE FROM ${this.#keys} WHERE id = ANY (ARRAY(${doomed}))`
    if (!this.#items) return [text, where.values]
    return [
      `WITH gone AS (${text} RETURNING id) SELECT array_agg(id)::text FROM gone`,
      where.values,
    ]
  }

  /** The distinct documents or keys. It jumps from each to the next, past the rows that share it. */
  distinct(field: 'doc' | 'key', match: Match | undefined): Statement {
    const where = new Conditions()
    const least = (conditions: string[]) =>
      `SELECT min(${field}) FROM ${this.#keys} WHERE ${allOf(conditions)}`
    const text = `WITH RECURSIVE names (name) AS (
      SELECT (${least(where.bounds(field, match))})
      UNION ALL SELECT (${least([`${field} > name`, ...where.bounds(field, match, true)])})
      FROM names WHERE name IS NOT NULL
    ) SELECT name FROM names WHERE ${allOf(['name IS NOT NULL', ...where.fits('name', match)])}`
    return [text, where.values]
  }

  /** A list comes as one row for each item, so no field outgrows a string. Only the first has the key. */
  #withValues(keys: string, filter: ScanFilter, more = ''): string {
    if (!this.#items) {
      return `SELECT doc, key, mtime::text, value${more} FROM (${keys}) k ${orderBy(filter)}`
    }
    const first = (column: string) => `CASE WHEN coalesce(position, 0) = 0 THEN ${column} END`
    return `SELECT ${first('doc')}, ${first('key')}, ${first('mtime::text')}, value${more}
      FROM (${keys}) k ${joinItems(this.#items)} ${orderBy(filter)}, position`
  }

  #from(where: Conditions, filter: ScanFilter, position?: Position): string {
    // The row to resume after replaces the lower bound, or the server might start from that each time.
    const order = orderOf(filter)
    const resumed = position && order[0]
    const conditions = [
      ...where.fits('k.doc', filter.doc, resumed === 'doc'),
      ...where.fits('k.key', filter.key, resumed === 'key'),
    ]
    if (filter.time) {
      if (!resumed) conditions.push(`k.mtime >= ${where.bind(filter.time.from)}`)
      conditions.push(`k.mtime <= ${where.bind(filter.time.to)}`)
    }
    if (position) {
      const last = order.map((field) => where.bind(position.last[field]))
      conditions.push(`(${order.join(', ')}) > (${last.join(', ')})`)
      conditions.push(`k.id <= ${where.bind(position.highWater)}`)
    }
    if (filter.value) conditions.push(this.#hasValue(where, filter.value))
    return `FROM ${this.#keys} k WHERE ${allOf(conditions)}`
  }

  #hasValue(where: Conditions, matches: readonly Match[]): string {
    if (!this.#items) return anyOf(matches.map((match) => allOf(where.fits('k.value', match))))
    const fits = anyOf(matches.map((match) => allOf(where.itemFits('value', match))))
    return `EXISTS (SELECT FROM ${this.#items} WHERE owner = k.id AND ${fits})`
  }
}

/**
 * Joins each key `k` to its items. `OFFSET 0` makes that a lookup for each key: left to itself, a
 * planner with no statistics yet reads all the items there are.
 */
export function joinItems(items: string): string {
  const lookup = `SELECT position, value FROM ${items} WHERE owner = k.id OFFSET 0`
  return `LEFT JOIN LATERAL (${lookup}) i ON true`
}

/** The rows that `Queries.rows` and `Queries.page` select. */
export function toRows(found: readonly string[][], list: boolean): Row[] {
  const rows: Row[] = []
  let items: string[] = []
  for (const [doc, key, mtime, value] of found) {
    if (key !== null) {
      if (list) items = []
      rows.push({ doc, key, mtime: Number(mtime), value: list ? items : value })
    }
    if (list && value !== null) items.push(value)
  }
  return rows
}

/** The fields that order the rows, less those that the filter fixes. */
function orderOf(filter: ScanFilter) {
  const fields = INDEX_FIELDS[filter.time ? 'time' : 'address']
  const open = fields.filter((field) => field === 'mtime' || typeof filter[field] !== 'string')
  return open.length > 0 ? open : (['key'] as const)
}

function orderBy(filter: ScanFilter): string {
  return `ORDER BY ${orderOf(filter).map((field) => `k.${field}`)}`
}
