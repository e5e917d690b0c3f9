// Turns what a user asks for into what a store is asked for.

import { checkOptions, invalid } from '@x/internal/arguments'
import { jsonFormat } from '../codec/format.js'
import { valueMatches } from '../glob/filters.js'
import { fitsAny } from '../glob/match.js'
import { parseGlob } from '../glob/parse.js'
import type { Row, Selection } from '../store/contract.js'
import { toBound } from './keys.js'
import type { ScanPart, View } from './view-contract.js'

/** A value pattern, as a filter for the store and as the exact check of what that lets through. */
export function valueSearch(view: View, operation: string, pattern: string | undefined) {
  if (pattern === undefined) return { filter: undefined, finds: () => true }
  const branches = parseGlob(operation, pattern)
  const test = (text: string) => fitsAny(branches, text)
  return {
    filter: view.single === jsonFormat ? valueMatches(branches) : undefined,
    finds: (value: unknown, row: Row) => view.format.matches(test, value, row.value),
  }
}

/** A checked query of `scan` or `page`. */
export interface Query {
  readonly selection: Selection
  /** `Infinity` if there is none. */
  readonly limit: number
  /** What the user gets for a row, or `undefined` if its value does not match after all. */
  result(row: Row): object | undefined
}

const OPTIONS = ['key', 'value', 'from', 'to', 'reverse', 'limit']

export function parseQuery(
  view: View,
  operation: 'scan' | 'page',
  query: unknown,
  parts: readonly ScanPart[],
): Query {
  const paged = operation === 'page'
  const names = [...OPTIONS, ...(paged ? ['cursor'] : []), ...parts.flatMap((part) => part.options)]
  checkOptions(operation, query, names)
  const asked = query as { key?: string; value?: string; limit?: number } & Record<string, unknown>
  const { reverse = false, limit = Number.POSITIVE_INFINITY } = asked
  if (typeof reverse !== 'boolean') throw invalid(operation, 'true or false for reverse', reverse)
  const least = paged ? 1 : 0
  if (Number.isInteger(limit) ? limit < least : paged || limit !== Number.POSITIVE_INFINITY) {
    throw invalid(operation, `a limit that is an integer of at least ${least}`, asked.limit)
  }

  const search = valueSearch(view, operation, asked.value)
  const own: Selection = {
    doc: view.doc,
    key: view.match(operation, asked.key),
    value: search.filter,
    from: toBound(operation, asked.from),
    to: toBound(operation, asked.to),
    reverse,
  }
  return {
    selection: Object.assign(own, ...parts.map((part) => part.filter(asked, view, operation))),
    limit,
    result(row) {
      const result = { key: row.key, value: view.format.decode(operation, row.key, row.value) }
      if (!search.finds(result.value, row)) return undefined
      for (const part of parts) part.decorate(result, row)
      return result
    },
  }
}
