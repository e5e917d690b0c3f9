// What the change feeds of all stores have in common: cursors, errors and defaults.

import { fault, show } from './errors.js'
import { parseToken, toToken } from './token.js'

/** How many milliseconds a feed remembers removals, unless it is told otherwise: a week. */
export const DEFAULT_RETAIN = 604_800_000

const TAG = 'f'

/** `origin` names one history of one table, and `position` a place in it. */
export function toCursor(origin: string, ...position: (string | number | bigint)[]): string {
  return toToken([TAG, origin, ...position])
}

/** The origin and position of a cursor. */
export function parseCursor(cursor: string): string[] {
  const [tag, ...fields] = parseToken(cursor) ?? []
  if (tag !== TAG) throw damagedCursor(cursor)
  return fields
}

/** Checks the numbers in a cursor, which anyone can make. */
export function checkCounts(cursor: string, fields: readonly (string | undefined)[]): void {
  if (!fields.every((field) => /^\d{1,18}$/.test(field ?? ''))) throw damagedCursor(cursor)
}

function damagedCursor(cursor: string): Error {
  return fault('INVALID_ARGUMENT', `${show(cursor)} is damaged, or is no cursor of a feed`)
}

const STALE = {
  foreign: 'is of another table, or of this one before it was restored or failed over',
  old: 'is too old: a key was removed since, longer ago than the feed retains',
}

export function staleCursor(why: keyof typeof STALE): Error {
  return fault('STALE_CURSOR', `the cursor ${STALE[why]}; take a new one and read the array again`)
}

export function afterOwnWrite(): Error {
  const problem = 'this transaction has written to the table, and may yet be rolled back'
  return fault('INVALID_ARGUMENT', `${problem}: read the feed before the first write`)
}

export function watchInTransaction(): Error {
  return fault('INVALID_ARGUMENT', 'a watch cannot start inside a transaction')
}
