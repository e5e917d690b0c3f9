import { invalid } from '@x/internal/arguments'
import type { Compare, Ordering } from './options.js'

/** Slots are numbered from 0. This stands for no slot. */
export enum Slot {
  None = -1,
}

/** The entries of a heap. Each stays in its slot, so that the heap moves only small integers. */
export class Slots<T, P> {
  readonly items: (T | undefined)[] = []
  readonly priorities: (P | undefined)[] = []
  /** The arrival number of each entry, which breaks ties. */
  readonly arrivals: number[] = []
  /** The next slot of a run, or of the free list. */
  readonly next: number[] = []
  #free: number = Slot.None
  readonly #compare: Compare<P>
  readonly #sign: number

  constructor({ compare, sign }: Ordering<P>) {
    this.#compare = compare
    this.#sign = sign
  }

  add(item: T, priority: P, arrival: number): number {
    let slot = this.#free
    if (slot === Slot.None) slot = this.next.length
    else this.#free = this.next[slot]
    this.items[slot] = item
    this.priorities[slot] = priority
    this.arrivals[slot] = arrival
    this.next[slot] = Slot.None
    return slot
  }

  /** Frees a slot and returns its item. */
  release(slot: number): T {
    const item = this.items[slot] as T
    this.items[slot] = undefined
    // A number keeps nothing alive, and `undefined` would make the array box all its numbers.
    if (typeof this.priorities[slot] !== 'number') this.priorities[slot] = undefined
    this.next[slot] = this.#free
    this.#free = slot
    return item
  }

  /** 1 if the entry in slot `a` leaves before the one in `b`, else 0. Calls `compare`. */
  precedes(a: number, b: number): number {
    const compare = this.#compare
    const order = compare(this.priorities[a] as P, this.priorities[b] as P)
    if (typeof order !== 'number') throw invalid('compare', 'a number as its result', order)
    // NaN is a tie, as for `sort`. The result is a number so that callers can add it, where a
    // branch would be mispredicted half the time.
    if (Math.abs(order) > 0) return +(order * this.#sign < 0)
    return +(this.arrivals[a] < this.arrivals[b])
  }
}
