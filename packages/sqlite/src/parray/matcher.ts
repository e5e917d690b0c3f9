import { randomUUID } from 'node:crypto'
import type { Match, Pattern, Selection } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import { toGlobs } from './glob.js'
import { anyOf, raw, type Sql, sql } from './sql.js'

/** More than one statement can need: a document, a key and two forms of a value. */
const SLOTS = 8

/**
 * The conditions on `column` that an index can serve, within a range if one is given. SQLite would use
 * just any of two bounds on one side, so they are merged.
 */
export function bounds(
  column: Sql,
  match: Match | undefined,
  sides: 'both' | 'lower' | 'upper' = 'both',
  { from, to }: Pick<Selection, 'from' | 'to'> = {},
): Sql[] {
  const conditions = typeof match === 'string' ? [sql`${column} = ${match}`] : []
  const pattern = typeof match === 'string' ? undefined : match
  const lower = tightest('max', pattern?.prefix || undefined, from)
  const upper = tightest('min', pattern?.end, to)
  if (lower !== undefined && sides !== 'upper') conditions.push(sql`${column} >= ${lower}`)
  if (upper !== undefined && sides !== 'lower') conditions.push(sql`${column} < ${upper}`)
  return conditions
}

function tightest(pick: 'min' | 'max', a: string | undefined, b: string | undefined) {
  return a === undefined || b === undefined ? (a ?? b) : sql`${raw(pick)}(${a}, ${b})`
}

/** Turns matches into conditions, for one connection. */
export class Matcher {
  readonly #connection: Connection
  /** The SQL function for what GLOB cannot do. It is defined only once a pattern needs it. */
  #function: string | undefined
  readonly #patterns: Pattern[] = []
  #slot = 0

  constructor(connection: Connection) {
    this.#connection = connection
  }

  /** All the conditions for `column` to fit. Run the statement before building the next. */
  conditions(column: Sql, match: Match | undefined): Sql[] {
    return [...bounds(column, match), ...this.test(column, match)]
  }

  /** What is left to check within the `bounds`. */
  test(column: Sql, match: Match | undefined): Sql[] {
    if (typeof match !== 'object' || match.prefixOnly) return []
    // Without the plus, SQLite would plan the statement anew for each pattern.
    const globs = toGlobs(match)?.map((glob) => sql`${column} GLOB +${glob}`)
    return [globs ? anyOf(globs) : this.#inJavaScript(column, match)]
  }

  #inJavaScript(column: Sql, pattern: Pattern): Sql {
    if (!this.#function) {
      // Other stores may share the connection.
      const name = `x_glob_${randomUUID().replaceAll('-', '')}`
      this.#connection.define(name, (slot, text) => Number(this.#patterns[slot].test(text)))
      this.#function = name
    }
    this.#slot = (this.#slot + 1) % SLOTS
    this.#patterns[this.#slot] = pattern
    return sql`${raw(this.#function)}(${this.#slot}, ${column})`
  }
}
