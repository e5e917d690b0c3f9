// What the SQL atoms check beyond what every atom does.

import { type Check, checkString, isAsyncOnly, type Pairs, readPairs } from './atom.js'
import type { Dictionary } from './dictionary.js'
import { fault, show } from './errors.js'
import { whyUnstorable } from './text.js'

/** The longest string of a SQL atom, in bytes of UTF-8. */
export const MAX_STRING_BYTES = 16 * 2 ** 20

/** Checks a string that is to be stored. */
export function checkStorable(operation: string, string: string): string {
  const problem = whyUnstorable(checkString(operation, string), MAX_STRING_BYTES)
  if (problem === undefined) return string
  throw fault('INVALID_KEY', `${operation}: the string ${show(string)} ${problem}`)
}

/**
 * Checks a string that is only asked about, and tells whether it could be stored. One that could not
 * is absent and must not reach the engine, which would read a lone surrogate as U+FFFD.
 */
export function isStorable(operation: string, string: string): boolean {
  return whyUnstorable(checkString(operation, string), MAX_STRING_BYTES) === undefined
}

/** `readPairs` for an async atom, which also takes an async iterable of pairs. */
export async function awaitPairs(
  operation: 'deserialize' | 'load' | 'merge',
  dictionary: Dictionary<number> | AsyncIterable<readonly [string, number]>,
  check: Check<string>,
): Promise<Pairs> {
  if (!isAsyncOnly(dictionary)) return readPairs(operation, dictionary, check)
  const gathered: (readonly [string, number])[] = []
  for await (const pair of dictionary) gathered.push(pair)
  return readPairs(operation, gathered, check)
}
