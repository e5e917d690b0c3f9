import { invalid } from '@x/internal/arguments'
import type { Span } from '@x/parray-core'

/** A `Date`, or integer milliseconds since the epoch. */
export type Time = number | Date

export const ALWAYS: Span = { from: Number.MIN_SAFE_INTEGER, to: Number.MAX_SAFE_INTEGER }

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

export const since = (from: number): Span => ({ ...ALWAYS, from })
export const until = (to: number): Span => ({ ...ALWAYS, to })

/** All times that are not in `span`. */
export function outside({ from, to }: Span): Span[] {
  return from > to ? [ALWAYS] : [until(from - 1), since(to + 1)]
}
