import { randomUUID } from 'node:crypto'
import type { Match, Pattern } from '@x/parray-core'
import type { Connection } from '../connection/connection.js'
import { toGlobs } from './glob.js'
import { anyOf, raw, type Sql, sql } from './sql.js'

/** More than one statement can need: a document, a key and two forms of a value. */
const SLOTS = 8

/** The conditions on `column` that an index can serve. `resumed` leaves out the lower bound. */
export function bounds(column: Sql, match: Match | undefined, resumed = false): Sql[] {
  if (match === undefined) return []
  if (typeof match === 'string') return [sql`${column} = ${match}`]
  return [
    ...(match.prefix && !resumed ? [sql`${column} >= ${match.prefix}`] : []),
    ...(match.end === undefined ? [] : [sql`${column} < ${match.end}`]),
  ]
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
  conditions(column: Sql, match: Match | undefined, resumed = false): Sql[] {
    const conditions = bounds(column, match, resumed)
    if (typeof match !== 'object' || match.prefixOnly) return conditions
    // Without the plus, SQLite would plan the statement anew for each pattern.
    const globs = toGlobs(match)?.map((glob) => sql`${column} GLOB +${glob}`)
    return [...conditions, globs ? anyOf(globs) : this.#inJavaScript(column, match)]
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
