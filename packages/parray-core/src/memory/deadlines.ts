import { BTree } from './btree.js'
import type { Entry } from './indexes.js'

type Place = Pick<Entry, 'expires' | 'serial'>

const compare = (a: Place, b: Place) =>
  (a.expires as number) - (b.expires as number) || a.serial - b.serial

const after = (expires: number): Place => ({ expires, serial: Number.MAX_SAFE_INTEGER })

/** The entries that have a deadline, in its order. */
export class Deadlines {
  readonly #tree = new BTree<Place, undefined>(undefined, compare)

  add(entry: Entry): void {
    if (entry.expires !== undefined) this.#tree.set(entry, undefined)
  }

  delete(entry: Entry): void {
    if (entry.expires !== undefined) this.#tree.delete(entry)
  }

  earliest(): Entry | undefined {
    return this.#tree.minKey() as Entry | undefined
  }

  /** Those whose deadline is after `from`, up to and including `to`. */
  between(from: number, to: number): Entry[] {
    const entries: Entry[] = []
    this.#tree.forRange(after(from), after(to), false, (place) => void entries.push(place as Entry))
    return entries
  }
}
