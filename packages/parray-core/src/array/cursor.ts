// The cursor of a page: the order that it is in, and the position of its last row. Users keep cursors
// in links, so later releases must read this format.

import { fault, show } from '@x/internal/errors'
import { isThenable } from '@x/internal/mode'
import { parseToken, toToken } from '@x/internal/token'
import type { Position, Selection } from '../store/contract.js'
import { isStorable } from './keys.js'

/** `k` or `t` for key or time, `r` if reversed, and `d` across documents. */
function orderOf({ time, reverse }: Selection, doc: string | undefined): string {
  return (time ? 't' : 'k') + (reverse ? 'r' : '') + (doc === undefined ? 'd' : '')
}

/** The cursor of the rows after `row`. `doc` is the one document that is read, unless all are. */
export function toCursor(selection: Selection, doc: string | undefined, row: Position): string {
  const mtime = selection.time ? row.mtime : 0
  return toToken([orderOf(selection, doc), mtime, doc === undefined ? row.doc : '', row.key])
}

/** The reverse of `toCursor`, for a cursor that anyone may have made. */
export function parseCursor(
  selection: Selection,
  doc: string | undefined,
  cursor: unknown,
): Position {
  if (isThenable(cursor)) throw fault('INVALID_ARGUMENT', 'page: the cursor is a promise: await it')
  const refuse = (problem: string) =>
    fault('INVALID_ARGUMENT', `page: the cursor ${show(cursor)} ${problem}`)
  const fields = parseToken(cursor) ?? []
  const [order, time, name, key] = fields
  const mtime = Number(time)
  const valid =
    fields.length === 4 &&
    Number.isSafeInteger(mtime) &&
    isStorable('document', name) &&
    isStorable('key', key)
  if (!valid) throw refuse('is damaged, or is not that of a page')
  if (order !== orderOf(selection, doc)) throw refuse('belongs to a query in another order')
  return { doc: doc ?? name, key, mtime }
}
