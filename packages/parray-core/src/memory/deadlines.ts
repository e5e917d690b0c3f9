import { BTree } from './btree.js'
import type { Entry } from './indexes.js'

type Place = Pick<Entry, 'expires' | 'serial'>

const compare = (a: Place, b: Place) =>
  (a.expires as number) - (b.expires as number) || a.serial - b.serial

const idOf = (doc: string, key: string) => `${doc}\0${key}`

/** The entries that have a deadline, in its order, and which of them have expired. */
export class Deadlines {
  /** The time by which entries are judged. */
  now = Number.NEGATIVE_INFINITY
  readonly #tree = new BTree<Place, undefined>(undefined, compare)
  readonly #expired = new Map<string, Entry>()

  /** Says whether the entry is live. */
  add(entry: Entry): boolean {
    if (entry.expires === undefined) return true
    this.#tree.set(entry, undefined)
    if (entry.expires > this.now) return true
    this.#expired.set(idOf(entry.doc, entry.key), entry)
    return false
  }

  /** Says whether the entry was live. */
  delete(entry: Entry): boolean {
    if (entry.expires === undefined) return true
    this.#tree.delete(entry)
    return entry.expires > this.now || !this.#expired.delete(idOf(entry.doc, entry.key))
  }

  findExpired(doc: string, key: string): Entry | undefined {
    return this.#expired.size > 0 ? this.#expired.get(idOf(doc, key)) : undefined
  }

  /** The entry that expired first, if any has. */
  oldestExpired(): Entry | undefined {
    return this.#expired.size > 0 ? (this.#tree.minKey() as Entry) : undefined
  }

  /** Sets the time, and visits each entry that expires or, as a clock can step back, lives again. */
  moveTo(now: number, visit: (entry: Entry, live: boolean) => void): void {
    const live = now < this.now
    const [from, to] = live ? [now, this.now] : [this.now, now]
    const after = (expires: number) => ({ expires, serial: Number.MAX_SAFE_INTEGER })
    this.now = now
    this.#tree.forRange(after(from), after(to), false, (place) => {
      const entry = place as Entry
      if (live) this.#expired.delete(idOf(entry.doc, entry.key))
      else this.#expired.set(idOf(entry.doc, entry.key), entry)
      visit(entry, live)
    })
  }
}
