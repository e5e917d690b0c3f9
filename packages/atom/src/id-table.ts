import { isId } from '@x/internal/atom'
import { mix, randomSeed } from './hash.js'

/**
 * Distinct ids, numbered in order of arrival. While ids arrive as 0, 1, 2…, each equals its position
 * and takes no memory. Later ones go in an open-addressed table, as a `Map` stops at 2^24.
 */
export class IdTable {
  /** The positions below this are their own ids. */
  #denseCount = 0
  /** The ids at the positions from `#denseCount` on. */
  #sparse: number[] = []
  /** An index into `#sparse` plus 1, or 0 for an empty slot. */
  #slots = new Int32Array(2)
  #seed = randomSeed()
  /** Every id below this is taken. */
  #nextFresh = 0

  /** The id at a position. The position after the last is given a fresh id. */
  at(position: number): number {
    if (position < this.#denseCount) return position
    if (this.#sparse.length === 0) return this.#denseCount++
    if (position === this.#denseCount + this.#sparse.length) {
      this.#nextFresh = Math.max(this.#nextFresh, this.#denseCount)
      while (this.find(this.#nextFresh) >= 0) this.#nextFresh++
      this.add(this.#nextFresh)
    }
    return this.#sparse[position - this.#denseCount]
  }

  /** Whether a value is an id that equals its position, as most do. */
  isOwnPosition(id: unknown): boolean {
    return typeof id === 'number' && id >>> 0 === id && id < this.#denseCount
  }

  /** The position of an id, or -1. */
  find(id: number): number {
    if (!isId(id)) return -1
    if (id < this.#denseCount) return id
    const slot = this.#slots[this.#probe(id)]
    return slot === 0 ? -1 : this.#denseCount + slot - 1
  }

  /** Appends an id that is not yet taken. */
  add(id: number): void {
    const sparse = this.#sparse
    if (id === this.#denseCount && sparse.length === 0) {
      this.#denseCount++
      return
    }
    if (sparse.length * 2 === this.#slots.length) {
      this.#slots = new Int32Array(sparse.length * 4)
      for (let i = 0; i < sparse.length; i++) this.#slots[this.#probe(sparse[i])] = i + 1
    }
    this.#slots[this.#probe(id)] = sparse.push(id)
  }

  /** The ids taken when the iteration starts, in ascending order. */
  *sorted(): Generator<number> {
    const denseCount = this.#denseCount
    const sparse = new Float64Array(this.#sparse).sort()
    for (let id = 0; id < denseCount; id++) yield id
    yield* sparse
  }

  /** The slot that holds the id, or the empty one where it belongs. */
  #probe(id: number): number {
    const slots = this.#slots
    const mask = slots.length - 1
    let at = mix(mix(mix(this.#seed, id / 2 ** 32), id >>> 16), id & 0xffff) & mask
    while (slots[at] !== 0 && this.#sparse[slots[at] - 1] !== id) at = (at + 1) & mask
    return at
  }
}
