// What a selection means, for the memory store and for what core checks itself.

import { compareText } from '@x/internal/order'
import type { Match, Position, Selection } from './contract.js'

export function fits(match: Match | undefined, text: string): boolean {
  return match === undefined || (typeof match === 'string' ? match === text : match.test(text))
}

/** Whether a key is within `from` and `to`. */
export function inRange({ from, to }: Selection, key: string): boolean {
  return (
    (from === undefined || compareText(key, from) >= 0) &&
    (to === undefined || compareText(key, to) < 0)
  )
}

/** Whether a position passes all of a selection but `value` and `after`. */
export function admits(selection: Selection, { doc, key, mtime }: Position): boolean {
  const { time } = selection
  if (time && (mtime < time.from || mtime > time.to)) return false
  return fits(selection.doc, doc) && fits(selection.key, key) && inRange(selection, key)
}

/** Negative if `a` comes before `b` in the order of a selection. */
export function compareIn({ time, reverse }: Selection, a: Position, b: Position): number {
  const order =
    (time && a.mtime - b.mtime) || compareText(a.doc, b.doc) || compareText(a.key, b.key)
  return reverse ? -order : order
}
