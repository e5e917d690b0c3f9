// Chooses an index for a query, for the stores whose engine keeps no statistics to do it by.

import type { Match, Selection, Stored } from './contract.js'

/** A column that an index is sorted by. */
export type Field = 'doc' | 'key' | 'mtime'

/** The indexes over keys, by what each is sorted by. */
export const INDEX_FIELDS = {
  /** The keys of each document. It is unique. */
  address: ['doc', 'key'],
  /** One key in all documents. */
  key: ['key', 'doc'],
  /** All keys by time. */
  time: ['mtime', 'doc', 'key'],
  /** The keys of each document by time. */
  doctime: ['doc', 'mtime', 'key'],
} as const satisfies Record<string, readonly Field[]>

/** The name of an index over keys. */
export type KeyIndex = keyof typeof INDEX_FIELDS
/** A way to the rows: an index over keys, or the one over list items. */
export type Path = KeyIndex | 'item'

/** How many rows a page of a scan holds at most. */
export const PAGE_ROWS = 1000
/** A page ends early once its values reach this many characters. */
export const PAGE_TEXT = 8 * 2 ** 20

/** What an item takes in memory beside its text. Lists of tiny items are mostly this. */
const ITEM_OVERHEAD = 32

/** What a value or a list counts towards `PAGE_TEXT`. */
export function textLength(value: Stored): number {
  return typeof value === 'string'
    ? value.length
    : value.reduce((sum, item) => sum + item.length + ITEM_OVERHEAD, 0)
}

/** The index that gives the rows of a query in their order. */
export function orderedPath({ doc, key, time }: Selection): KeyIndex {
  if (time) return typeof doc === 'string' ? 'doctime' : 'time'
  return typeof key === 'string' && typeof doc !== 'string' ? 'key' : 'address'
}

/**
 * The path that visits the fewest rows. `count` says how many a path would visit, up to `cap`. The
 * cap grows in steps, so choosing costs about as much as the cheapest path does.
 *
 * Any path but the ordered one has to be sorted anew for each page of a scan. For a scan, give the
 * table's size as `pagedRows`: past the point where that is dearer than a walk, the walk wins.
 */
export function choosePath(
  query: Selection,
  list: boolean,
  count: (path: Path, cap: number) => number,
  pagedRows = Number.POSITIVE_INFINITY,
): Path {
  const ordered = orderedPath(query)
  const oneDoc = typeof query.doc === 'string'
  const paths = new Set<Path>([ordered])
  const someKeys = narrows(query.key) || query.from !== undefined || query.to !== undefined
  if (oneDoc ? someKeys : narrows(query.doc)) paths.add('address')
  if (!oneDoc && someKeys) paths.add('key')
  if (list && query.value?.every(narrows)) paths.add('item')
  if (paths.size === 1) return ordered

  const most = Math.ceil(Math.sqrt(pagedRows * PAGE_ROWS))
  for (let cap = 64; ; cap = Math.min(cap * 4, most)) {
    let best: Path | undefined
    let fewest = cap
    for (const path of paths) {
      const rows = count(path, cap)
      if (rows < fewest) [best, fewest] = [path, rows]
    }
    if (best || cap >= most) return best ?? ordered
  }
}

function narrows(match: Match | undefined): boolean {
  return typeof match === 'string' || Boolean(match?.prefix)
}
