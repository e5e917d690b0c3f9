import type { Match, Pattern } from '@x/parray-core'
import type { Parameter } from '../connection/driver.js'
import { HEAD } from './definition.js'
import { methodOf, toLike, toRegex } from './glob.js'

export type Side = 'lower' | 'upper'
type Bound = string | number | undefined

export const allOf = (conditions: readonly string[]) => conditions.join(' AND ') || 'true'
export const anyOf = (conditions: readonly string[]) => `(${conditions.join(' OR ')})`

/** Writes the conditions of one statement, and gathers the values for their placeholders. */
export class Conditions {
  readonly values: Parameter[] = []

  /** The placeholder for a value, which never becomes part of the text. */
  bind(value: Parameter): string {
    return `$${this.values.push(value)}`
  }

  /** From `from`, included, to `to`, excluded. The bound on the side `omit` is left out. */
  range(column: string, from: Bound, to: Bound, omit?: Side): string[] {
    return [
      ...(from === undefined || omit === 'lower' ? [] : [`${column} >= ${this.bind(from)}`]),
      ...(to === undefined || omit === 'upper' ? [] : [`${column} < ${this.bind(to)}`]),
    ]
  }

  /** The conditions that an index can serve. */
  bounds(column: string, match: Match | undefined, omit?: Side): string[] {
    if (typeof match === 'string') return [`${column} = ${this.bind(match)}`]
    return this.range(column, match?.prefix || undefined, match?.end, omit)
  }

  /** All the conditions for `column` to fit. They are exact unless the pattern `isLoose`. */
  fits(column: string, match: Match | undefined, omit?: Side): string[] {
    const bounds = this.bounds(column, match, omit)
    if (typeof match !== 'object' || match.prefixOnly) return bounds
    return [...bounds, this.#pattern(column, match)]
  }

  /** `fits` for a list item, through the index on its head. */
  itemFits(column: string, match: Match): string[] {
    const head = `substr(${column}, 1, ${HEAD})`
    const text = typeof match === 'string' ? match : match.prefix
    // Two UTF-16 units are enough for any code point.
    const points = [...text.slice(0, 2 * HEAD)]
    if (points.length >= HEAD) {
      return [`${head} = ${this.bind(points.slice(0, HEAD).join(''))}`, ...this.fits(column, match)]
    }
    // The bounds are not repeated on the whole item, or the planner would count them twice.
    const bounds = this.bounds(head, match)
    if (typeof match === 'string' || match.prefixOnly) return bounds
    return [...bounds, this.#pattern(column, match)]
  }

  #pattern(column: string, pattern: Pattern): string {
    const { branches } = pattern
    if (methodOf(pattern) === 'regex') return `${column} ~ ${this.bind(toRegex(branches))}`
    return anyOf(branches.map((tokens) => `${column} LIKE ${this.bind(toLike(tokens))}`))
  }
}
