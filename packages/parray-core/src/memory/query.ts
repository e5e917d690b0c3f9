import { toStored } from '../codec/snapshot.js'
import type { Match, ScanFilter } from '../store/contract.js'
import {
  choosePath,
  INDEX_FIELDS,
  type KeyIndex,
  orderedPath,
  type Path,
} from '../store/planner.js'
import { COMPARE, type Entry, type Indexes, type Position } from './indexes.js'

/** Sorts after every key and document name. */
export const LAST_TEXT = '\u{10ffff}'.repeat(513)

export function fits(match: Match | undefined, text: string): boolean {
  return match === undefined || (typeof match === 'string' ? match === text : match.test(text))
}

/** The least text that can fit. */
export function startOf(match: Match | undefined): string {
  return typeof match === 'string' ? match : (match?.prefix ?? '')
}

/** Whether text is in the stretch of an index that holds all that fits. */
export function inReach(match: Match | undefined, text: string): boolean {
  return typeof match === 'string' ? match === text : text.startsWith(startOf(match))
}

/** Finds the entries that a filter selects, by way of the index that narrows them most. */
export class Query {
  readonly #indexes: Indexes
  readonly #filter: ScanFilter
  readonly #path: Path

  /** For a scan, `pagedRows` is the size of the store. */
  constructor(indexes: Indexes, filter: ScanFilter, list: boolean, pagedRows?: number) {
    this.#indexes = indexes
    this.#filter = filter
    const count = (path: Path, cap: number) => {
      let rows = 0
      for (const _ of this.#visit(path)) if (++rows === cap) break
      return rows
    }
    this.#path = choosePath(filter, list, count, pagedRows)
  }

  /** The entries, in order, or those of them that come after a position. */
  *entries(after?: Position): Iterable<Entry> {
    const compare = COMPARE[this.#filter.time ? 'time' : 'address']
    const wanted = (entry: Entry) => (!after || compare(entry, after) > 0) && this.#selects(entry)
    if (this.#path === orderedPath(this.#filter)) {
      for (const entry of this.#walk(this.#path, after)) if (wanted(entry)) yield entry
    } else {
      yield* [...new Set(this.#visit(this.#path))].filter(wanted).sort(compare)
    }
  }

  #selects(entry: Entry): boolean {
    const { doc, key, value, time } = this.#filter
    if (time && (entry.mtime < time.from || entry.mtime > time.to)) return false
    if (!fits(doc, entry.doc) || !fits(key, entry.key)) return false
    if (!value) return true
    const found = (text: string) => value.some((match) => fits(match, text))
    return Array.isArray(entry.value) ? entry.value.some(found) : found(toStored(entry.value))
  }

  *#visit(path: Path): Iterable<Entry> {
    if (path !== 'item') return yield* this.#walk(path)
    for (const match of this.#filter.value ?? []) {
      for (const { text, entry } of this.#indexes.itemsFrom(startOf(match))) {
        if (!inReach(match, text)) break
        yield entry
      }
    }
  }

  /** The stretch of an index that the filter allows: fixed by its first fields, a range of the next. */
  *#walk(index: KeyIndex, resume?: Position): Iterable<Entry> {
    const filter = this.#filter
    const all = INDEX_FIELDS[index]
    const open = all.findIndex((field) => field === 'mtime' || typeof filter[field] !== 'string')
    const fields = open < 0 ? all : all.slice(0, open + 1)
    const to = filter.time?.to ?? Number.POSITIVE_INFINITY
    const start = resume ?? {
      doc: startOf(filter.doc),
      key: startOf(filter.key),
      mtime: filter.time?.from ?? Number.NEGATIVE_INFINITY,
    }
    for (const entry of this.#indexes.from(index, start)) {
      for (const field of fields) {
        if (field === 'mtime' ? entry.mtime > to : !inReach(filter[field], entry[field])) return
      }
      yield entry
    }
  }
}
