import { isId } from '@x/internal/atom'
import { mix, randomSeed } from './hash.js'

/**
 * Distinct ids, numbered in order of arrival. Until one is forced out of turn, each equals its
 * position and takes no memory. The rest go in an open-addressed table, as a `Map` stops at 2^24.
 */
export class IdTable {
  /** The positions below this are their own ids. */
  #plain = 0
  /** The ids at the positions from `#plain` on. */
  #rest: number[] = []
  /** An index into `#rest` plus 1, or 0 for an empty slot. */
  #slots = new Int32Array(2)
  #seed = randomSeed()
  /** Every id below this is taken. */
  #fresh = 0

  /** The id at a position. The position after the last is given a fresh id. */
  at(position: number): number {
    if (position < this.#plain) return position
    if (this.#rest.length === 0) return this.#plain++
    if (position === this.#plain + this.#rest.length) {
      this.#fresh = Math.max(this.#fresh, this.#plain)
      while (this.find(this.#fresh) >= 0) this.#fresh++
      this.add(this.#fresh)
    }
    return this.#rest[position - this.#plain]
  }

  /** The position of an id, or -1. */
  find(id: number): number {
    if (!isId(id)) return -1
    if (id < this.#plain) return id
    const slot = this.#slots[this.#probe(id)]
    return slot === 0 ? -1 : this.#plain + slot - 1
  }

  /** Appends an id that is not yet taken. */
  add(id: number): void {
    const rest = this.#rest
    if (id === this.#plain && rest.length === 0) {
      this.#plain++
      return
    }
    if (rest.length * 2 === this.#slots.length) {
      this.#slots = new Int32Array(rest.length * 4)
      for (let i = 0; i < rest.length; i++) this.#slots[this.#probe(rest[i])] = i + 1
    }
    this.#slots[this.#probe(id)] = rest.push(id)
  }

  /** The ids taken when the iteration starts, in ascending order. */
  *sorted(): Generator<number> {
    const plain = this.#plain
    const rest = new Float64Array(this.#rest).sort()
    for (let id = 0; id < plain; id++) yield id
    yield* rest
  }

  /** The slot that holds the id, or the empty one where it belongs. */
  #probe(id: number): number {
    const slots = this.#slots
    const mask = slots.length - 1
    let at = mix(mix(mix(this.#seed, id / 2 ** 32), id >>> 16), id & 0xffff) & mask
    while (slots[at] !== 0 && this.#rest[slots[at] - 1] !== id) at = (at + 1) & mask
    return at
  }
}
