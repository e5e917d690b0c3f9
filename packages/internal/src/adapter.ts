// What the adapters for other libraries share. They find an array's layers by its methods.

import { invalid } from './arguments.js'
import { fault } from './errors.js'

/** Checks for an array of keys that gives each value back as it was written. */
export function checkArray(operation: string, array: unknown): void {
  const has = (method: string) => method in Object(array)
  if (!has('tryGetv')) {
    throw invalid(operation, 'an array made by parray(), or a document opened from multi()', array)
  }
  if (has('append')) throw fault('INVALID_ARGUMENT', `${operation}: needs an array without list()`)
  if (!has('getMany')) {
    throw fault(
      'INVALID_ARGUMENT',
      `${operation}: needs a later @x/parray-core than 1.0.0: upgrade it`,
    )
  }
}

/** Whether a write must be given `ttl`. It throws if the array cannot keep it. */
function needsTtl(operation: string, array: object, ttl: number | undefined): ttl is number {
  if (ttl === undefined) return false
  if ('withTtl' in array) return true
  if (ttl === Number.POSITIVE_INFINITY) return false
  throw fault('INVALID_ARGUMENT', `${operation}: a ttl needs expiry(array), from @x/parray-expiry`)
}

/** The array whose writes last for `ttl` milliseconds; without one, for as long as its own do. */
export function lasting<A extends object>(operation: string, array: A, ttl: number | undefined): A {
  if (!needsTtl(operation, array, ttl)) return array
  return (array as A & { withTtl(ttl: number): A }).withTtl(ttl)
}

/** The same for one row of `setRows`: its `expires`. */
export function deadline(operation: string, array: object, ttl: number | undefined) {
  if (!needsTtl(operation, array, ttl)) return undefined
  if (ttl === Number.POSITIVE_INFINITY) return null
  return Math.min(Date.now() + Math.ceil(ttl), Number.MAX_SAFE_INTEGER)
}
