import type { Match, Position, Row, Selection, Span } from '@x/parray-core/store'
import { INDEX_FIELDS, PAGE_TEXT } from '@x/parray-core/store'
import { bigintArray, textArray } from '../connection/bulk.js'
import type { Statement } from '../connection/driver.js'
import { allOf, anyOf, Conditions, type Side } from './conditions.js'
import { isLive, type Shape, toDeadline } from './shape.js'

/** A selection, with what only a store asks of one. */
export interface Query extends Selection {
  /** Only these keys. */
  readonly keys?: readonly string[]
  /** Only the rows with these ids. */
  readonly ids?: readonly number[]
  /** Only ids up to this, the greatest when a scan began. */
  readonly highWater?: string | undefined
  readonly limit?: number
}

/** Fewer live keys than this, beside at least as many expired ones, are found by their deadlines. */
const FEW = 1000

/** Writes the statements that filter one table, all from one selection. The server picks their indexes. */
export class Queries {
  readonly #shape: Shape

  constructor(shape: Shape) {
    this.#shape = shape
  }

  /** The columns of the keys that fit, in their order. With `spans`, of those within any of them. */
  select(columns: string, query: Query, spans?: readonly Span[]): Statement {
    const where = new Conditions()
    const parts = spans?.map((time) => ({ ...query, time })) ?? [query]
    const keys = parts.map((part) => `(${this.#keys(where, part)})`).join(' UNION ALL ')
    return [`SELECT ${columns} FROM (${keys}) k ${orderBy(parts[0])}`, where.values]
  }

  count(query: Query): Statement {
    const where = new Conditions()
    return [`SELECT count(*)::text FROM (${this.#keys(where, query)}) k`, where.values]
  }

  /** Rows for `toRows`. */
  rows(query: Query): Statement {
    const where = new Conditions()
    return [this.#withValues(this.#keys(where, query), query), where.values]
  }

  /**
   * `rows` up to about `PAGE_TEXT` bytes. Two more columns have the bytes up to and including each key,
   * and the high-water mark, unless the query has one.
   */
  page(query: Query): Statement {
    const { keys, items, list } = this.#shape
    const where = new Conditions()
    // The length of a stored value is known without reading it.
    const size = list
      ? `(SELECT coalesce(sum(octet_length(value)), 0) FROM ${items} WHERE owner = k.id)`
      : 'octet_length(value)'
    // `OFFSET 0` has the size of a list summed once, and not for each mention.
    const fitting = `SELECT * FROM (
      SELECT k.*, sum(size) OVER (${orderBy(query)} ROWS UNBOUNDED PRECEDING) AS total
      FROM (SELECT k.*, ${size} AS size FROM (${this.#keys(where, query)}) k OFFSET 0) k
    ) k WHERE total - size < ${PAGE_TEXT}`
    const highWater = query.highWater ? 'NULL' : `(SELECT max(id) FROM ${keys})`
    return [this.#withValues(fitting, query, `, total::text, ${highWater}::text`), where.values]
  }

  /** What `rows` and `page` select, as rows. */
  toRows(found: readonly string[][]): Row[] {
    const { list, expiry } = this.#shape
    const rows: Row[] = []
    let items: string[] = []
    for (const [doc, key, mtime, value, expires] of found) {
      if (key !== null) {
        if (list) items = []
        const row = { doc, key, mtime: Number(mtime), value: list ? items : value }
        rows.push(expiry ? { ...row, expires: toDeadline(expires) } : row)
      }
      if (list && value !== null) items.push(value)
    }
    return rows
  }

  /**
   * The target for `Values.deleteAll`. It locks in the order that `writeAll` does, so the two cannot
   * deadlock. Expired keys go too, unless `onlyLive`.
   */
  target(query: Query, onlyLive: boolean): Statement {
    const where = new Conditions()
    const conditions = this.#conditions(where, query)
    if (onlyLive && this.#shape.expiry) conditions.push(isLive(where.bind(Date.now())))
    const from = `FROM ${this.#shape.keys} k WHERE ${allOf(conditions)}`
    return [`${from} ORDER BY doc, key FOR UPDATE`, where.values]
  }

  /** The distinct documents or keys as `name`. It jumps from each to the next, past rows that share it. */
  distinct(field: 'doc' | 'key', match: Match | undefined): Statement {
    const { keys, expiry } = this.#shape
    const where = new Conditions()
    const now = expiry ? where.bind(Date.now()) : undefined
    const least = (conditions: string[]) =>
      `SELECT min(${field}) FROM ${keys} k WHERE ${allOf(now ? [...conditions, isLive(now)] : conditions)}`
    const jumps = `WITH RECURSIVE names (name) AS (
      SELECT (${least(where.bounds(field, match))})
      UNION ALL SELECT (${least([`${field} > name`, ...where.bounds(field, match, 'lower')])})
      FROM names WHERE name IS NOT NULL
    ) SELECT name FROM names WHERE name IS NOT NULL`
    const names = now
      ? this.#unlessSparse(now, jumps, (live) => `SELECT DISTINCT ${field} FROM ${live} k`)
      : jumps
    return [`SELECT name FROM (${names}) k WHERE ${allOf(where.fits('name', match))}`, where.values]
  }

  /** The one selection: the rows of the live keys that fit. Only a limit makes it sort them. */
  #keys(where: Conditions, query: Query): string {
    const { keys, expiry } = this.#shape
    const conditions = this.#conditions(where, query)
    const limit = query.limit ? `${orderBy(query)} LIMIT ${query.limit}` : ''
    const from = (source: string, ...more: string[]) =>
      `SELECT k.* FROM ${source} k WHERE ${allOf([...conditions, ...more])} ${limit}`
    if (!expiry) return from(keys)
    const now = where.bind(Date.now())
    if (query.keys) return from(keys, isLive(now))
    // Without a limit, the worst that the index on deadlines can cost is one pass over the live keys.
    return this.#unlessSparse(now, from(keys, limit ? isLive(now) : `k.expires > ${now}`), from)
  }

  /**
   * Runs `usual`, unless a few live keys lie among many expired ones: then it runs `sparse` on just
   * those. Statistics are too coarse to tell, so the statement counts both kinds, up to `FEW`.
   */
  #unlessSparse(now: string, usual: string, sparse: (live: string) => string): string {
    const byDeadline = (columns: string, test: string) =>
      `SELECT ${columns} FROM ${this.#shape.keys} WHERE expires ${test} ${now} ORDER BY expires`
    const many = (test: string) => `EXISTS (${byDeadline('', test)} OFFSET ${FEW - 1} LIMIT 1)`
    return `WITH sparse AS (SELECT ${many('<=')} AND NOT ${many('>')})
      SELECT * FROM (${usual}) k WHERE NOT (TABLE sparse) UNION ALL
      SELECT * FROM (${sparse(`(${byDeadline('*', '>')} LIMIT ${FEW})`)}) k WHERE (TABLE sparse)`
  }

  #conditions(where: Conditions, query: Query): string[] {
    const { time, after, reverse } = query
    const order = orderOf(query)
    // The position replaces the bound that a walk starts from, or the server might start there each time.
    const passed = (field: keyof Position): Side | undefined =>
      after && field === order[0] ? (reverse ? 'upper' : 'lower') : undefined
    const conditions = [
      ...where.fits('k.doc', query.doc, passed('doc')),
      ...where.fits('k.key', query.key, passed('key')),
      ...where.range('k.key', query.from, query.to, passed('key')),
      ...where.range('k.mtime', time?.from, time && time.to + 1, passed('mtime')),
    ]
    if (after) {
      const position = order.map((field) => where.bind(after[field]))
      conditions.push(`(${order.join(', ')}) ${reverse ? '<' : '>'} (${position.join(', ')})`)
    }
    if (query.keys) conditions.push(`k.key = ANY (${where.bind(textArray(query.keys))}::text[])`)
    if (query.ids) conditions.push(`k.id = ANY (${where.bind(bigintArray(query.ids))}::bigint[])`)
    if (query.highWater) conditions.push(`k.id <= ${where.bind(query.highWater)}`)
    if (query.value) conditions.push(this.#hasValue(where, query.value))
    return conditions
  }

  #hasValue(where: Conditions, matches: readonly Match[]): string {
    const { list, items } = this.#shape
    if (!list) return anyOf(matches.map((match) => allOf(where.fits('k.value', match))))
    const fits = anyOf(matches.map((match) => allOf(where.itemFits('value', match))))
    return `EXISTS (SELECT FROM ${items} WHERE owner = k.id AND ${fits})`
  }

  /** A list comes as one row for each item, so no field outgrows a string. Only the first has the key. */
  #withValues(keys: string, query: Query, more = ''): string {
    const shape = this.#shape
    const rest = `value${shape.ifExpiry(', expires::text')}${more} FROM (${keys}) k`
    if (!shape.list) return `SELECT doc, key, mtime::text, ${rest} ${orderBy(query)}`
    const first = (column: string) => `CASE WHEN coalesce(position, 0) = 0 THEN ${column} END`
    return `SELECT ${first('doc')}, ${first('key')}, ${first('mtime::text')}, ${rest}
      ${joinItems(shape.items)} ${orderBy(query)}, position`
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

/** The fields that order the rows, less those that the query fixes. */
function orderOf(query: Query) {
  const fields = INDEX_FIELDS[query.time ? 'time' : 'address']
  const open = fields.filter((field) => field === 'mtime' || typeof query[field] !== 'string')
  return open.length > 0 ? open : (['key'] as const)
}

function orderBy(query: Query): string {
  return `ORDER BY ${orderOf(query).map((field) => `k.${field}${query.reverse ? ' DESC' : ''}`)}`
}
