import { compareText } from '@x/internal/order'
import { toStored } from '../codec/snapshot.js'
import type { Match, Position, Selection } from '../store/contract.js'
import { choosePath, type KeyIndex, orderedPath, type Path } from '../store/planner.js'
import { admits, compareIn, fits } from '../store/selection.js'
import { COMPARE, type Entry, type Indexes } from './indexes.js'

/** Sorts after every key, document name and bound. */
export const LAST_TEXT = '\u{10ffff}'.repeat(514)

/** The least text that can fit. */
export function startOf(match: Match | undefined): string {
  return typeof match === 'string' ? match : (match?.prefix ?? '')
}

/** Text that is no less than any that fits. */
function endOf(match: Match | undefined): string {
  return typeof match === 'string' ? match : startOf(match) + LAST_TEXT
}

/** Whether text is in the stretch of an index that holds all that fits. */
export function inReach(match: Match | undefined, text: string): boolean {
  return typeof match === 'string' ? match === text : text.startsWith(startOf(match))
}

/** Two positions of an index that enclose all that a selection admits. */
function boundsOf(index: KeyIndex, selection: Selection): [low: Position, high: Position] {
  const { doc, key, from, to, time } = selection
  const low = {
    doc: startOf(doc),
    key: startOf(key),
    mtime: time?.from ?? Number.NEGATIVE_INFINITY,
  }
  const high = { doc: endOf(doc), key: endOf(key), mtime: time?.to ?? Number.POSITIVE_INFINITY }
  if (from !== undefined && compareText(from, low.key) > 0) low.key = from
  if (to !== undefined && compareText(to, high.key) < 0) {
    high.key = to
    // That key is left out, in however many documents it is.
    if (index === 'key') high.doc = ''
  }
  return [low, high]
}

/** The one ordered selection of the memory store, by way of the index that narrows it most. */
export class Query {
  readonly #indexes: Indexes
  readonly #selection: Selection
  readonly #list: boolean
  #path: Path | undefined

  constructor(indexes: Indexes, selection: Selection, list: boolean) {
    this.#indexes = indexes
    this.#selection = selection
    this.#list = list
  }

  /**
   * Chooses the index for pages of a store that has `size` keys. With a `limit`, it is for the next
   * page alone: a walk in order then costs only the entries that it takes to fill that.
   */
  plan(size?: number, limit?: number, after?: Position): Path {
    const ordered = orderedPath(this.#selection)
    const count = (path: Path, cap: number) => {
      const filling = limit !== undefined && path === ordered
      let [rows, found] = [0, 0]
      for (const entry of filling ? this.#walk(ordered, after) : this.#visit(path)) {
        if (++rows === cap || (filling && this.#selects(entry) && ++found === limit)) break
      }
      return rows
    }
    this.#path = choosePath(this.#selection, this.#list, count, size)
    return this.#path
  }

  /** The entries, in order, or those of them that come after a position. */
  *entries(after?: Position): Iterable<Entry> {
    const path = this.#path ?? this.plan()
    const compare = (a: Position, b: Position) => compareIn(this.#selection, a, b)
    const wanted = (entry: Entry) => (!after || compare(entry, after) > 0) && this.#selects(entry)
    if (path === orderedPath(this.#selection)) {
      for (const entry of this.#walk(path, after)) if (wanted(entry)) yield entry
    } else {
      yield* [...new Set(this.#visit(path))].filter(wanted).sort(compare)
    }
  }

  #selects(entry: Entry): boolean {
    if (!admits(this.#selection, entry)) return false
    const { value } = this.#selection
    if (!value) return true
    const found = (text: string) => value.some((match) => fits(match, text))
    return Array.isArray(entry.value) ? entry.value.some(found) : found(toStored(entry.value))
  }

  *#visit(path: Path): Iterable<Entry> {
    if (path !== 'item') return yield* this.#walk(path)
    for (const match of this.#selection.value ?? []) {
      for (const { text, entry } of this.#indexes.itemsFrom(startOf(match))) {
        if (!inReach(match, text)) break
        yield entry
      }
    }
  }

  /** The stretch of an index that the selection allows, in its direction. */
  *#walk(index: KeyIndex, resume?: Position): Iterable<Entry> {
    const { reverse } = this.#selection
    const [low, high] = boundsOf(index, this.#selection)
    const compare = COMPARE[index]
    if (reverse) {
      for (const entry of this.#indexes.downFrom(index, resume ?? high)) {
        if (compare(entry, low) < 0) return
        yield entry
      }
    } else {
      for (const entry of this.#indexes.from(index, resume ?? low)) {
        if (compare(entry, high) > 0) return
        yield entry
      }
    }
  }
}
