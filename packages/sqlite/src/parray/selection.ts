// The one ordered query, as SQL. Each statement names its index: without statistics SQLite cannot
// tell a narrow condition from a wide one, and a wrong guess reads the whole table.

import { quote } from '@x/internal/sql-name'
import {
  type Field,
  INDEX_FIELDS,
  type KeyIndex,
  type Layout,
  type Match,
  orderedPath,
  type Path,
  type Selection,
} from '@x/parray-core/store'
import { DEADLINE, HEAD, keysTableOf, partOf } from './definition.js'
import { bounds, type Matcher } from './matcher.js'
import { allOf, anyOf, join, raw, type Sql, sql } from './sql.js'

/** The index by which rows are found. That of `expires` passes over the keys that have expired. */
export type Route = Path | 'expires'

const COLUMNS = { doc: raw('doc'), key: raw('key'), value: raw('value') }

/** Writes the statements that filter one table. */
export class Selector {
  readonly #matcher: Matcher
  readonly #table: string
  readonly #layout: Layout
  readonly #hasTimeIndexes: () => boolean

  constructor(matcher: Matcher, table: string, layout: Layout, hasTimeIndexes: () => boolean) {
    this.#matcher = matcher
    this.#table = table
    this.#layout = layout
    this.#hasTimeIndexes = hasTimeIndexes
  }

  /** `FROM` and `WHERE` for the rows of a selection, be they expired or not. */
  stored(selection: Selection, route: Route): Sql {
    return sql`FROM ${this.#keys(route)} WHERE ${allOf(this.#conditions(selection, route))}`
  }

  /** `FROM` and `WHERE` for the rows of a selection. */
  from(selection: Selection, route: Route): Sql {
    return allOf([this.stored(selection, route), ...this.#unexpired()])
  }

  orderBy(selection: Selection): Sql {
    const fields = orderOf(selection).map((field) => (selection.reverse ? `${field} DESC` : field))
    return raw(`ORDER BY ${fields.join(', ')}`)
  }

  /** The distinct documents or keys, in order, each as `name`. */
  distinct(field: 'doc' | 'key', match: Match | undefined, route: Route): Sql {
    const column = COLUMNS[field]
    if (route === 'expires') {
      const from = this.from({ [field]: match }, route)
      return sql`SELECT DISTINCT ${column} AS name ${from} ORDER BY name`
    }
    // This jumps from each name to the next, past the rows that share it.
    const least = (conditions: Sql[]) =>
      sql`SELECT ${column} FROM ${this.#keys(field === 'doc' ? 'address' : 'key')}
        WHERE ${allOf([...conditions, ...this.#unexpired()])} ORDER BY ${column} LIMIT 1`
    const next = least([sql`${column} > name`, ...bounds(column, match, 'upper')])
    const wanted = [raw('name IS NOT NULL'), ...this.#matcher.conditions(raw('name'), match)]
    return sql`WITH RECURSIVE names (name) AS (
        SELECT (${least(bounds(column, match))})
        UNION ALL SELECT (${next}) FROM names WHERE name IS NOT NULL
      ) SELECT name FROM names WHERE ${allOf(wanted)} ORDER BY name`
  }

  /** A row for each entry that a route visits in its index. */
  visited(selection: Selection, route: Route): Sql {
    if (route === 'item') return this.#owners(selection)
    const conditions = route === 'expires' ? this.#unexpired() : reach(selection, route)
    return sql`SELECT 1 FROM ${this.#keys(route)} WHERE ${allOf(conditions)}`
  }

  /** A row for each expired key. */
  expired(): Sql {
    return sql`SELECT 1 FROM ${this.#keys('expires')} WHERE ${raw(DEADLINE)} <= ${Date.now()}`
  }

  /** A row for each one selected among the first `cap` entries of the index that has their order. */
  foundEarly(selection: Selection, cap: number): Sql {
    const index = orderedPath(selection)
    const first = sql`SELECT * FROM ${this.#keys(index)} WHERE ${allOf(reach(selection, index))}
      ${this.orderBy(selection)} LIMIT +${cap}`
    const fits = [...this.#conditions(selection, index), ...this.#unexpired()]
    return sql`SELECT 1 FROM (${first}) AS k WHERE ${allOf(fits)}`
  }

  #conditions(selection: Selection, route: Route): Sql[] {
    const conditions = [
      ...boundsOf(selection, 'doc'),
      ...boundsOf(selection, 'key'),
      ...boundsOf(selection, 'mtime'),
      ...following(selection),
      ...this.#matcher.test(COLUMNS.doc, selection.doc),
      ...this.#matcher.test(COLUMNS.key, selection.key),
    ]
    if (route === 'item') conditions.push(sql`id IN (${this.#owners(selection, true)})`)
    else if (selection.value) conditions.push(this.#hasValue(selection.value))
    return conditions
  }

  #unexpired(): Sql[] {
    return this.#layout.expiry ? [sql`${raw(DEADLINE)} > ${Date.now()}`] : []
  }

  /** The owner of each list item in reach of the selection or, if `exact`, of each that fits it. */
  #owners({ value = [] }: Selection, exact = false): Sql {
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
    if (!this.#layout.list) return fits
    return sql`EXISTS (SELECT 1 FROM ${this.#items('position')} WHERE owner = k.id AND ${fits})`
  }

  #keys(route: Route): Sql {
    const table = `main.${quote(keysTableOf(this.#table, this.#layout))} AS k`
    if (route === 'item') return raw(`${table} NOT INDEXED`)
    const exists = (route !== 'time' && route !== 'doctime') || this.#hasTimeIndexes()
    return raw(`${table} INDEXED BY ${quote(partOf(this.#table, exists ? route : 'address'))}`)
  }

  #items(index: 'item' | 'position'): Sql {
    const name = (part: string) => quote(partOf(this.#table, part))
    return raw(`main.${name('items')} INDEXED BY ${name(index)}`)
  }
}

const isFixed = (selection: Selection, field: Field) =>
  field !== 'mtime' && typeof selection[field] === 'string'

/** The fields that order the rows, less those that the selection fixes. */
function orderOf(selection: Selection): readonly Field[] {
  const fields = INDEX_FIELDS[selection.time ? 'time' : 'address']
  const open = fields.filter((field) => !isFixed(selection, field))
  return open.length > 0 ? open : ['key']
}

/** The stretch of an index that a selection allows: fixed by its first fields, a range of the next. */
function reach(selection: Selection, index: KeyIndex): Sql[] {
  const ordered = index === orderedPath(selection)
  const whole = ordered ? selection : { ...selection, after: undefined }
  const conditions = following(whole)
  for (const field of INDEX_FIELDS[index]) {
    conditions.push(...boundsOf(whole, field))
    if (!isFixed(selection, field)) break
  }
  return conditions
}

function following(selection: Selection): Sql[] {
  const { after, reverse } = selection
  if (!after) return []
  const order = orderOf(selection)
  const position = order.map((field) => sql`${after[field]}`)
  return [sql`(${raw(order.join(', '))}) ${raw(reverse ? '<' : '>')} (${join(position, ', ')})`]
}

/** The conditions on one field that an index can serve. */
function boundsOf(selection: Selection, field: Field): Sql[] {
  // A position replaces the bound where the walk starts, or SQLite might start from that each time.
  const resumed = selection.after && orderOf(selection)[0] === field
  const sides = resumed ? (selection.reverse ? 'lower' : 'upper') : 'both'
  if (field === 'doc') return bounds(COLUMNS.doc, selection.doc, sides)
  if (field === 'key') return bounds(COLUMNS.key, selection.key, sides, selection)
  const { time } = selection
  return [
    ...(time && sides !== 'upper' ? [sql`mtime >= ${time.from}`] : []),
    ...(time && sides !== 'lower' ? [sql`mtime <= ${time.to}`] : []),
  ]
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
