import type { Span } from '@x/parray-core'

/** A `Date`, or integer milliseconds since the epoch. */
export type Time = number | Date

export const ALWAYS: Span = { from: Number.MIN_SAFE_INTEGER, to: Number.MAX_SAFE_INTEGER }

export const since = (from: number): Span => ({ ...ALWAYS, from })
export const until = (to: number): Span => ({ ...ALWAYS, to })

/** All times that are not in `span`. */
export function outside({ from, to }: Span): Span[] {
  return from > to ? [ALWAYS] : [until(from - 1), since(to + 1)]
}
