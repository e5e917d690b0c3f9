import { compareText } from '@x/internal/order'
import { textArray } from '../connection/bulk.js'
import type { Parameter } from '../connection/driver.js'

/** Which key a call is about. */
export interface Address {
  readonly doc: string
  readonly key: string
}

/** All writers lock keys in this order, so that none can deadlock with another. */
export const byAddress = (a: Address, b: Address) =>
  compareText(a.doc, b.doc) || compareText(a.key, b.key)

/** The parameters `$1` and `$2` of a statement on many keys. */
export function addressArrays(keys: readonly Address[]): Parameter[] {
  return [textArray(keys.map(({ doc }) => doc)), textArray(keys.map(({ key }) => key))]
}

/** For each key, whether it is among the rows of `doc` and `key` that a statement gave. */
export function among(keys: readonly Address[], rows: readonly string[][]): boolean[] {
  const found = new Set(rows.map(([doc, key]) => `${doc}\0${key}`))
  return keys.map(({ doc, key }) => found.has(`${doc}\0${key}`))
}
