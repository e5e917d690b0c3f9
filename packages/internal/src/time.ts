import { invalid } from './arguments.js'

/** Checks a `Date`, or integer milliseconds since the epoch. */
export function toMilliseconds(operation: string, time: unknown): number {
  // The tag, unlike `instanceof`, also knows a Date from another realm.
  const isDate = Object.prototype.toString.call(time) === '[object Date]'
  const value = isDate ? Number(time) : time
  if (!Number.isSafeInteger(value)) {
    throw invalid(operation, 'a valid Date or integer milliseconds', value)
  }
  // Adding zero turns -0 into 0.
  return (value as number) + 0
}
