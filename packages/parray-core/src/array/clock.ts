// A write moves its key in the order of time, where a scan may meet it again.

import type { Row } from '../store/contract.js'

/** How many writes, through any array, were given their time by the caller. */
let datedWrites = 0

/** The time for a write: `time`, or now. */
export function stamp(time?: number): number {
  if (time === undefined) return Date.now()
  datedWrites++
  return time
}

const idOf = ({ doc, key }: Row) => `${doc.length}:${doc}${key}`

/**
 * Filters the pages of one scan by time, so that it meets no key twice. Names are kept packed, a
 * string for each page, and go into a `Set` only once a page may hold a key that has moved.
 */
export function firstVisits(): (page: Row[]) => Row[] {
  const began = Date.now()
  const datedBefore = datedWrites
  const packed: string[] = []
  let met: Set<string> | undefined

  const mayRepeat = (page: Row[]) =>
    datedWrites !== datedBefore || page.some((row) => row.mtime >= began)

  return (page) => {
    if (!met && packed.length > 0 && mayRepeat(page)) {
      met = new Set(packed.splice(0).flatMap((ids) => ids.split('\0')))
    }
    if (!met) {
      packed.push(page.map(idOf).join('\0'))
      return page
    }
    const fresh = page.filter((row) => !met?.has(idOf(row)))
    for (const row of fresh) met.add(idOf(row))
    return fresh
  }
}
