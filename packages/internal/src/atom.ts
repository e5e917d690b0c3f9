// The argument checks and errors of every atom. Bulk arguments are read whole before anything is
// written, so a bad item, or an iterator that throws or reads the same atom, changes nothing.

import { invalid, isIterable } from './arguments.js'
import { type Dictionary, forEachPair } from './dictionary.js'
import { fault, show } from './errors.js'

/** Gives back a good argument, and throws for a bad one. */
export type Check<T> = (operation: string, value: T) => T

/** The pairs of a dictionary, as two lists of one length. Repeats and conflicts are still there. */
export interface Pairs {
  strings: string[]
  ids: number[]
}

/** Whether some string could have this id. */
export function isId(id: number): boolean {
  return Number.isSafeInteger(id) && id >= 0
}

/** Checks an id that is to be stored. `-0` comes back as `0`. */
export function checkId(operation: string, id: number): number {
  if (!isId(id)) throw invalid(operation, 'an id (a non-negative safe integer)', id)
  return id + 0
}

/** Checks an id that is only asked about: a number that is no id is just unknown. */
export function checkNumber(operation: string, id: number): number {
  if (typeof id !== 'number') throw invalid(operation, 'a numeric id', id)
  return id
}

/** Checks that a string is one. */
export function checkString(operation: string, string: string): string {
  if (typeof string === 'string') return string
  throw fault('INVALID_KEY', `${operation}: expected a string, got ${show(string)}`)
}

/** The checked items of an iterable. A string is refused: it would be read as its characters. */
export function readList<T>(operation: string, items: Iterable<T>, check: Check<T>): T[] {
  if (typeof items === 'string' || !isIterable(items)) {
    throw invalid(operation, 'an array or another iterable object', items)
  }
  const list: T[] = []
  for (const item of items) list.push(check(operation, item))
  return list
}

/** Whether only `for await...of` can read the value. */
export function isAsyncOnly(value: unknown): value is AsyncIterable<unknown> {
  return !isIterable(value) && Symbol.asyncIterator in Object(value)
}

/** The checked pairs of a dictionary. For `merge`, which ignores the ids, `ids` is empty. */
export function readPairs(
  operation: 'deserialize' | 'load' | 'merge',
  dictionary: Dictionary<number>,
  check: Check<string>,
): Pairs {
  if (isAsyncOnly(dictionary)) {
    throw fault(
      'INVALID_ARGUMENT',
      `${operation}: a sync atom cannot wait for an async iterable; ` +
        `pass it \`await other.serialize()\`, or gather the pairs with \`for await\` first`,
    )
  }
  const pairs: Pairs = { strings: [], ids: [] }
  forEachPair(operation, dictionary, (string, id) => {
    pairs.strings.push(check(operation, string))
    if (operation !== 'merge') pairs.ids.push(checkId(operation, id))
  })
  return pairs
}

/** The `NOT_FOUND` error. */
export function unknownId(operation: string, id: number): Error {
  return fault('NOT_FOUND', `${operation}: no string has the id ${id}`)
}

/** The `CONFLICT` error for the pair `wanted`, one side of which belongs to the pair `held`. */
export function conflict(
  operation: string,
  wanted: readonly [string, number],
  held: readonly [string, number],
): Error {
  const problem = `cannot give ${show(wanted[0])} the id ${wanted[1]}`
  return fault('CONFLICT', `${operation}: ${problem}, as ${show(held[0])} has the id ${held[1]}`)
}
