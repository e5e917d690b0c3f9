import { fault, show } from './errors.js'

/** The error for an argument that is not what `expected` describes. */
export function invalid(operation: string, expected: string, value: unknown): Error {
  return fault('INVALID_ARGUMENT', `${operation}: expected ${expected}, got ${show(value)}`)
}

/** The error for asking a structure of `size` items for `count` of them. */
export function tooFew(operation: string, count: number, size: number): Error {
  return fault('NOT_ENOUGH_ITEMS', `${operation}: needs ${count} item(s), has ${size}`)
}

/** Checks that `count` is an integer from 1 to `size`. */
export function checkCount(operation: string, count: number, size: number): void {
  if (!Number.isInteger(count) || count < 1) {
    throw invalid(operation, 'a count of at least 1', count)
  }
  if (count > size) throw tooFew(operation, count, size)
}

/** Whether `for...of` accepts the value. */
export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof (value as Partial<Iterable<unknown>> | undefined)?.[Symbol.iterator] === 'function'
}

/** Checks an options object. An unknown name is refused, since a misspelt option would do nothing. */
export function checkOptions(operation: string, options: unknown, names: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalid(operation, 'an object of options', options)
  }
  for (const name of Object.keys(options)) {
    if (!names.includes(name)) throw invalid(operation, `an option (${names.join(', ')})`, name)
  }
}
