// What bulk writes give a store.

import { checkOptions, invalid, isIterable } from '@x/internal/arguments'
import { toMilliseconds } from '@x/internal/time'
import type { Row } from '../store/contract.js'
import { checkName } from './keys.js'
import type { View } from './view-contract.js'

/** Of rows with the same `idOf`, the last. */
export function lastOfEach(rows: Row[], idOf: (row: Row) => string): Row[] {
  const last = new Map<string, Row>()
  for (const row of rows) last.set(idOf(row), row)
  return last.size === rows.length ? rows : [...last.values()]
}

const FIELDS = ['key', 'value', 'doc', 'mtime', 'expires']

/** Checks and encodes the argument of `setRows`. Only rows `across` documents choose their own. */
export function encodeRows(view: View, given: unknown, across: boolean): Row[] {
  if (typeof given !== 'object' || !isIterable(given)) {
    throw invalid('setRows', 'an iterable of rows', given)
  }
  const now = view.stamp()
  const deadline = view.deadline()
  const rows = Array.from(given as Iterable<Record<string, unknown>>, (row): Row => {
    if (typeof row !== 'object' || row === null || Array.isArray(row)) {
      throw invalid('setRows', 'a row such as { key, value }', row)
    }
    checkOptions('setRows', row, FIELDS)
    const key = view.newKey('setRows', row.key as string)
    if (!across && row.doc !== undefined && row.doc !== view.doc) {
      throw invalid(
        'setRows',
        'no other doc (the array that multi() gives spans documents)',
        row.doc,
      )
    }
    const expires = row.expires ?? undefined
    if (expires !== undefined && !view.layout.expiry) {
      throw invalid('setRows', 'no expires on an array without expiry()', expires)
    }
    const lasting = row.expires === null && view.layout.expiry ? null : deadline
    return {
      doc: across ? checkName('setRows', 'document', row.doc as string) : view.doc,
      key,
      value: view.format.encode('setRows', key, row.value),
      mtime: row.mtime === undefined ? now : view.stamp(toMilliseconds('setRows', row.mtime)),
      expires: expires === undefined ? lasting : toMilliseconds('setRows', expires),
    }
  })
  return lastOfEach(rows, ({ doc, key }) => `${doc}\0${key}`)
}
