import { quote } from '@x/internal/sql-name'
import type { Layout, Match, Row, ScanFilter } from '@x/parray-core'
import { choosePath, INDEX_FIELDS, type KeyIndex, type Path } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import { HEAD, indexesOf, partOf } from './definition.js'
import { bounds, type Matcher } from './matcher.js'
import { allOf, anyOf, join, raw, type Sql, sql } from './sql.js'

const COLUMNS = { doc: raw('doc'), key: raw('key'), value: raw('value') }

/**
 * Writes the statements that filter one table. They name their index: without statistics SQLite
 * cannot tell a narrow condition from a wide one, and a wrong guess reads the whole table.
 */
export class Queries {
  readonly #connection: Connection
  readonly #matcher: Matcher
  readonly #table: string
  readonly #layout: () => Layout

  /** `layout` gives the layers whose indexes exist. */
  constructor(connection: Connection, matcher: Matcher, table: string, layout: () => Layout) {
    this.#connection = connection
    this.#matcher = matcher
    this.#table = table
    this.#layout = layout
  }

  /** For a scan, `pagedRows` is about the size of the table. */
  choose(filter: ScanFilter, pagedRows?: number): Path {
    const count = (path: Path, cap: number) => {
      const rows = path === 'item' ? this.#owners(filter) : this.#reach(path, filter)
      const { text, parameters } = sql`SELECT count(*) AS n FROM (${rows} LIMIT +${cap})`
      return this.#connection.get<{ n: number }>(text, ...parameters)?.n ?? 0
    }
    return choosePath(filter, this.#layout().list, count, pagedRows)
  }

  /** `FROM` and `WHERE` for the rows that a filter selects, or those of them after a row. */
  from(filter: ScanFilter, path = this.choose(filter), after?: Row): Sql {
    // The row to resume after replaces the lower bound, or SQLite might start from that each time.
    const order = orderOf(filter)
    const resumed = after && order[0]
    const conditions = [
      ...this.#matcher.conditions(COLUMNS.doc, filter.doc, resumed === 'doc'),
      ...this.#matcher.conditions(COLUMNS.key, filter.key, resumed === 'key'),
      ...timeBounds(filter, resumed === 'mtime'),
    ]
    if (after) {
      const position = order.map((field) => sql`${after[field]}`)
      conditions.push(sql`(${raw(order.join(', '))}) > (${join(position, ', ')})`)
    }
    if (path === 'item') conditions.push(sql`id IN (${this.#owners(filter, true)})`)
    else if (filter.value) conditions.push(this.#hasValue(filter.value))
    return sql`FROM ${this.#keys(path)} WHERE ${allOf(conditions)}`
  }

  orderBy(filter: ScanFilter): Sql {
    return raw(`ORDER BY ${orderOf(filter).join(', ')}`)
  }

  /** The distinct documents or keys. It jumps from each to the next, past the rows that share it. */
  distinct(field: 'doc' | 'key', match: Match | undefined): Sql {
    const column = COLUMNS[field]
    const least = (conditions: Sql[]) =>
      sql`SELECT min(${column}) FROM ${this.#keys(field === 'doc' ? 'address' : 'key')}
        WHERE ${allOf(conditions)}`
    const next = least([sql`${column} > name`, ...bounds(column, match, true)])
    const wanted = [raw('name IS NOT NULL'), ...this.#matcher.conditions(raw('name'), match)]
    return sql`WITH RECURSIVE names (name) AS (
        SELECT (${least(bounds(column, match))})
        UNION ALL SELECT (${next}) FROM names WHERE name IS NOT NULL
      ) SELECT name FROM names WHERE ${allOf(wanted)} ORDER BY name`
  }

  /** The stretch of an index that a filter allows: fixed by its first fields, a range of the next. */
  #reach(index: KeyIndex, filter: ScanFilter): Sql {
    const conditions: Sql[] = []
    for (const field of INDEX_FIELDS[index]) {
      const match = field === 'mtime' ? undefined : filter[field]
      conditions.push(...(field === 'mtime' ? timeBounds(filter) : bounds(COLUMNS[field], match)))
      if (typeof match !== 'string') break
    }
    return sql`SELECT 1 FROM ${this.#keys(index)} WHERE ${allOf(conditions)}`
  }

  /** The owner of each list item in reach of the filter or, if `exact`, of each that fits it. */
  #owners({ value = [] }: ScanFilter, exact = false): Sql {
    const selects = value.map((match) => {
      const fits = exact ? this.#matcher.conditions(COLUMNS.value, match) : []
      return sql`SELECT owner FROM ${this.#items('item')} WHERE ${allOf([...headBounds(match), ...fits])}`
    })
    return join(selects, ' UNION ALL ')
  }

  #hasValue(matches: readonly Match[]): Sql {
    const fits = anyOf(
      matches.map((match) => allOf(this.#matcher.conditions(COLUMNS.value, match))),
    )
    if (!this.#layout().list) return fits
    return sql`EXISTS (SELECT 1 FROM ${this.#items('position')} WHERE owner = k.id AND ${fits})`
  }

  #keys(path: Path): Sql {
    const table = `main.${quote(this.#table)} AS k`
    if (path === 'item') return raw(`${table} NOT INDEXED`)
    if (!indexesOf(this.#layout()).includes(path)) return raw(table)
    return raw(`${table} INDEXED BY ${quote(partOf(this.#table, path))}`)
  }

  #items(index: 'item' | 'position'): Sql {
    const name = (part: string) => quote(partOf(this.#table, part))
    return raw(`main.${name('items')} INDEXED BY ${name(index)}`)
  }
}

/** The fields that order the rows, less those that the filter fixes. */
function orderOf(filter: ScanFilter) {
  const fields = INDEX_FIELDS[filter.time ? 'time' : 'address']
  const open = fields.filter((field) => field === 'mtime' || typeof filter[field] !== 'string')
  return open.length > 0 ? open : (['key'] as const)
}

function timeBounds({ time }: ScanFilter, resumed = false): Sql[] {
  if (!time) return []
  return [...(resumed ? [] : [sql`mtime >= ${time.from}`]), sql`mtime <= ${time.to}`]
}

/** Bounds on the indexed head of an item. Cutting text short keeps its order, but makes ties. */
function headBounds(match: Match): Sql[] {
  const head = (text: Sql | string) => sql`substr(${text}, 1, ${raw(String(HEAD))})`
  const column = head(COLUMNS.value)
  if (typeof match === 'string') return [sql`${column} = ${head(match)}`]
  if (match.prefix.length <= HEAD) return bounds(column, match)
  const upper = match.end === undefined ? [] : [sql`${column} <= ${head(match.end)}`]
  return [sql`${column} >= ${head(match.prefix)}`, ...upper]
}
