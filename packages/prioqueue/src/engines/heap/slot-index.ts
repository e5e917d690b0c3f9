/** Slots are numbered from 0. This stands for no slot. */
export enum Slot {
  None = -1,
}

const isInt32 = (item: unknown): item is number => typeof item === 'number' && (item | 0) === item

/**
 * The slot of each item, matched as `Map` matches keys. Integers, the usual items of a graph
 * search, get a chained hash table of their own, because a `Map` keeps rehashing while keys come
 * and go.
 */
export class SlotIndex {
  readonly #others = new Map<unknown, number>()
  // A random odd multiplier, so that no choice of items makes the chains long.
  readonly #multiplier = (Math.random() * 2 ** 32) | 1
  #heads = new Int32Array(16).fill(Slot.None)
  // Indexed by slot.
  #ids = new Int32Array(4)
  #next = new Int32Array(4)

  /** The slot of `item`, if it has one. */
  get(item: unknown): number {
    if (!isInt32(item)) return this.#others.get(item) ?? Slot.None
    let slot = this.#heads[this.#hash(item)]
    while (slot !== Slot.None && this.#ids[slot] !== item) slot = this.#next[slot]
    return slot
  }

  /** Records an item that is absent. */
  add(item: unknown, slot: number): void {
    if (isInt32(item)) {
      if (slot >= this.#ids.length) this.#grow(slot)
      const chain = this.#hash(item)
      this.#ids[slot] = item
      this.#next[slot] = this.#heads[chain]
      this.#heads[chain] = slot
    } else this.#others.set(item, slot)
  }

  /** Forgets the item in `slot`. */
  delete(item: unknown, slot: number): void {
    if (isInt32(item)) {
      const next = this.#next
      const chain = this.#hash(item)
      let before = this.#heads[chain]
      if (before === slot) this.#heads[chain] = next[slot]
      else {
        while (next[before] !== slot) before = next[before]
        next[before] = next[slot]
      }
    } else this.#others.delete(item)
  }

  clear(): void {
    this.#others.clear()
    this.#allocate(4)
  }

  #allocate(slots: number): void {
    this.#heads = new Int32Array(4 * slots).fill(Slot.None)
    this.#ids = new Int32Array(slots)
    this.#next = new Int32Array(slots)
  }

  /** The top bits of the product: the number of chains is a power of two. */
  #hash(id: number): number {
    return Math.imul(id, this.#multiplier) >>> (Math.clz32(this.#heads.length) + 1)
  }

  #grow(slot: number): void {
    const heads = this.#heads
    const ids = this.#ids
    const next = this.#next
    this.#allocate(2 ** (32 - Math.clz32(slot)))
    for (const head of heads) for (let i = head; i !== Slot.None; i = next[i]) this.add(ids[i], i)
  }
}
