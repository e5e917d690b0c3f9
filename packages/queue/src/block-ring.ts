import { type Block, newBlock } from '@x/internal/blocks'

/** A ring buffer of a queue's blocks, which have equal length. A queue of one block needs none. */
export class BlockRing<T> {
  /** Its length is a power of two. */
  #ring: Block<Block<T>>
  #start = 0
  #count = 1
  /** Shifting by this divides by the length of a block. */
  readonly #shift: number = 0
  /** The block emptied last. Reusing it lets a steady flow run without allocating. */
  #spare: Block<T> | undefined

  constructor(first: Block<T>) {
    this.#ring = [first, undefined, undefined, undefined]
    this.#shift = 31 - Math.clz32(first.length)
  }

  /** The block of a slot that is counted from the start of the first block. */
  holding(slot: number): Block<T> {
    return this.#at(slot >> this.#shift)
  }

  /** Adds an empty block before the first or after the last, and returns it. */
  add(atStart: boolean): Block<T> {
    const block = this.#spare ?? newBlock<T>(this.#at(0).length)
    this.#spare = undefined
    if (this.#count === this.#ring.length) this.#resize()
    if (atStart) this.#start = this.#slot(-1)
    this.#ring[this.#slot(atStart ? 0 : this.#count)] = block
    this.#count++
    return block
  }

  /** Drops the first or the last block, which must be empty, and returns the new one at that end. */
  drop(atStart: boolean): Block<T> {
    const count = --this.#count
    const slot = this.#slot(atStart ? 0 : count)
    this.#spare = this.#ring[slot]
    this.#ring[slot] = undefined
    if (atStart) this.#start = this.#slot(1)
    if (count * 8 === this.#ring.length) this.#resize()
    return this.#at(atStart ? 0 : count - 1)
  }

  #at(index: number): Block<T> {
    return this.#ring[this.#slot(index)] as Block<T>
  }

  #slot(index: number): number {
    return (this.#start + index) & (this.#ring.length - 1)
  }

  /** Grows or shrinks the ring so that it is half full. */
  #resize(): void {
    // Without holes, like the first ring, so that reading it meets one layout.
    const ring: Block<Block<T>> = []
    for (let i = 0; i < 2 * this.#count; i++) ring.push(i < this.#count ? this.#at(i) : undefined)
    this.#ring = ring
    this.#start = 0
  }
}
