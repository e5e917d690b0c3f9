import { invalid } from '@x/internal/arguments'
import { type Engine, isSame } from './engine.js'
import type { Compare, Ordering } from './options.js'

/** A heap with no more slots than this never shrinks. */
const KEPT_SLOTS = 1024

/**
 * A stable binary heap for any ordering. If `compare` throws, the moves made so far are undone,
 * which takes no comparisons.
 *
 * An entry has a position, which changes, and a slot, which does not: moving an entry writes its
 * priority and a small integer, and leaves the item where it is.
 */
export class Heap<T, P> implements Engine<T, P> {
  size = 0
  readonly #compare: Compare<P>
  readonly #sign: number
  #clock = 0
  // By position. The slots from `size` on are free.
  #priorities: (P | undefined)[] = []
  #slots: number[] = []
  // By slot.
  #items: (T | undefined)[] = []
  #arrivals: number[] = []
  // Only in a keyed heap: the slot of each item, and the position of each slot.
  readonly #index: Map<T, number> | undefined
  #positions: number[] | undefined

  constructor({ compare, sign }: Ordering<P>, keyed: boolean) {
    this.#compare = compare
    this.#sign = sign
    this.#index = keyed ? new Map() : undefined
    this.#positions = keyed ? [] : undefined
  }

  /** Returns the position that the entry took. */
  put(item: T, priority: P): number {
    const held = this.#index ? this.#find(item) : -1
    if (held >= 0) return this.#update(held, priority)
    const from = this.size
    const slot = from < this.#slots.length ? this.#slots[from] : from
    let to = from
    while (to > 0 && this.#order(priority, this.#priorityAt((to - 1) >> 1)) < 0) to = (to - 1) >> 1
    this.#index?.set(item, slot)
    this.#items[slot] = item
    this.#arrivals[slot] = this.#clock++
    this.#set(from, priority, slot)
    if (to < from) this.#move(from, to)
    this.size++
    return to
  }

  putMany(items: T[], priorities: P[]): void {
    const targets: number[] = []
    const replaced = new Map<number, [position: number, priority: P, arrival: number]>()
    try {
      for (let i = 0; i < items.length; i++) {
        const held = this.#index ? this.#find(items[i]) : -1
        if (held >= 0) replaced.set(i, [held, this.#priorityAt(held), this.#arrivalAt(held)])
        targets.push(this.put(items[i], priorities[i]))
      }
    } catch (error) {
      for (let i = targets.length - 1; i >= 0; i--) {
        const before = replaced.get(i)
        if (before) {
          const [position, priority, arrival] = before
          this.#move(targets[i], position)
          this.#priorities[position] = priority
          this.#arrivals[this.#slots[position]] = arrival
        } else {
          this.#move(targets[i], --this.size)
          this.#release(this.size)
        }
      }
      throw error
    } finally {
      this.#shrink()
    }
  }

  get(): T {
    this.#detach(0)
    const item = this.#release(this.size)
    this.#shrink()
    return item
  }

  getMany(count: number): T[] {
    const last = this.size - 1
    const items = this.#detachMany(count).map((_, i) => this.#release(last - i))
    this.#shrink()
    return items
  }

  peek(): T {
    return this.#itemAt(0)
  }

  peekPriority(): P {
    return this.#priorityAt(0)
  }

  peekMany<R>(count: number, pick: (item: T, priority: P) => R): R[] {
    const last = this.size - 1
    const targets = this.#detachMany(count)
    const picked = targets.map((_, i) => pick(this.#itemAt(last - i), this.#priorityAt(last - i)))
    this.#reattach(targets)
    return picked
  }

  remove(item: T): boolean {
    const position = this.#find(item)
    if (position < 0) return false
    this.#detach(position)
    this.#release(this.size)
    this.#shrink()
    return true
  }

  has(item: T): boolean {
    return this.#find(item) >= 0
  }

  priorityOf(item: T): P {
    return this.#priorityAt(this.#find(item))
  }

  clear(): void {
    this.size = 0
    this.#index?.clear()
    this.#compact()
  }

  #itemAt(position: number): T {
    return this.#items[this.#slots[position]] as T
  }

  #priorityAt(position: number): P {
    return this.#priorities[position] as P
  }

  #arrivalAt(position: number): number {
    return this.#arrivals[this.#slots[position]]
  }

  /** Negative if priority `a` leaves before `b`, positive if after, else they tie. */
  #order(a: P, b: P): number {
    const compare = this.#compare
    const order = compare(a, b)
    if (typeof order !== 'number') throw invalid('compare', 'a number as its result', order)
    return order * this.#sign
  }

  /** Whether the entry at position `a` leaves before the one at `b`. */
  #precedes(a: number, b: number): boolean {
    const order = this.#order(this.#priorityAt(a), this.#priorityAt(b))
    return Math.abs(order) > 0 ? order < 0 : this.#arrivalAt(a) < this.#arrivalAt(b)
  }

  /** The position of the frontmost entry of `item`, or -1. */
  #find(item: T): number {
    if (this.#index) {
      const slot = this.#index.get(item)
      return slot === undefined ? -1 : (this.#positions as number[])[slot]
    }
    let found = -1
    for (let i = 0; i < this.size; i++) {
      if (!isSame(this.#itemAt(i), item)) continue
      if (found < 0 || this.#precedes(i, found)) found = i
    }
    return found
  }

  /** Gives the entry at `position` a new priority, as a new arrival. Returns where it went. */
  #update(position: number, priority: P): number {
    const slot = this.#slots[position]
    const oldPriority = this.#priorityAt(position)
    const oldArrival = this.#arrivals[slot]
    this.#priorities[position] = priority
    this.#arrivals[slot] = this.#clock++
    try {
      return this.#settle(position, this.size)
    } catch (error) {
      this.#priorities[position] = oldPriority
      this.#arrivals[slot] = oldArrival
      throw error
    }
  }

  #set(position: number, priority: P, slot: number): void {
    this.#priorities[position] = priority
    this.#slots[position] = slot
    if (this.#positions) this.#positions[slot] = position
  }

  /** Moves an entry up or down, and those between by one step. `#move(to, from)` undoes it. */
  #move(from: number, to: number): void {
    const priority = this.#priorityAt(from)
    const slot = this.#slots[from]
    // Counted from 1, the ancestors of a position are the prefixes of its bits.
    let levels = Math.clz32(from + 1) - Math.clz32(to + 1)
    while (from !== to) {
      const next = to < from ? (from - 1) >> 1 : ((to + 1) >> --levels) - 1
      this.#set(from, this.#priorityAt(next), this.#slots[next])
      from = next
    }
    this.#set(to, priority, slot)
  }

  #swap(a: number, b: number): void {
    const priority = this.#priorityAt(a)
    const slot = this.#slots[a]
    this.#set(a, this.#priorityAt(b), this.#slots[b])
    this.#set(b, priority, slot)
  }

  /**
   * Moves an entry down to its place among the first `size`, and returns that. Most belong near the
   * leaves, so going all the way down and then back up takes half the comparisons of testing the
   * entry at each level.
   */
  #sink(from: number, size: number): number {
    const priorities = this.#priorities as P[]
    const slots = this.#slots
    const positions = this.#positions
    const arrivals = this.#arrivals
    const priority = priorities[from]
    const slot = slots[from]
    let hole = from
    try {
      for (let child = 2 * hole + 1; child < size; child = 2 * hole + 1) {
        if (child + 1 < size) {
          const order = this.#order(priorities[child + 1], priorities[child])
          // Adding the outcome, where a branch would be mispredicted half the time.
          if (Math.abs(order) > 0) child += +(order < 0)
          else child += +(arrivals[slots[child + 1]] < arrivals[slots[child]])
        }
        priorities[hole] = priorities[child]
        slots[hole] = slots[child]
        if (positions !== undefined) positions[slots[child]] = hole
        hole = child
      }
      while (hole > from) {
        const parent = (hole - 1) >> 1
        const order = this.#order(priority, priorities[parent])
        if (order > 0 || (!(order < 0) && arrivals[slot] > arrivals[slots[parent]])) break
        this.#set(hole, priorities[parent], slots[parent])
        hole = parent
      }
    } catch (error) {
      this.#set(hole, priority, slot)
      this.#move(hole, from)
      throw error
    }
    this.#set(hole, priority, slot)
    return hole
  }

  /** Moves an entry to just past the end of the heap. Returns where the last entry went. */
  #detach(position: number): number {
    const last = this.size - 1
    let to = last
    if (position < last) {
      this.#swap(position, last)
      try {
        to = this.#settle(position, last)
      } catch (error) {
        this.#swap(position, last)
        throw error
      }
    }
    this.size = last
    return to
  }

  /** Moves an entry up or down to its place among the first `size`, and returns that. */
  #settle(from: number, size: number): number {
    let to = from
    while (to > 0 && this.#precedes(from, (to - 1) >> 1)) to = (to - 1) >> 1
    if (to === from) return this.#sink(from, size)
    this.#move(from, to)
    return to
  }

  /** Detaches the first `count` entries, or none. `#reattach` of the result undoes it. */
  #detachMany(count: number): number[] {
    const targets: number[] = []
    try {
      while (targets.length < count) targets.push(this.#detach(0))
    } catch (error) {
      this.#reattach(targets)
      throw error
    }
    return targets
  }

  #reattach(targets: number[]): void {
    for (const to of targets.reverse()) {
      this.#move(to, 0)
      this.#swap(0, this.size++)
    }
  }

  /** Forgets a detached entry and returns its item. */
  #release(position: number): T {
    const item = this.#itemAt(position)
    this.#index?.delete(item)
    this.#items[this.#slots[position]] = undefined
    // A number keeps nothing alive, and `undefined` would make the array box all its numbers.
    if (typeof this.#priorities[position] !== 'number') this.#priorities[position] = undefined
    return item
  }

  #shrink(): void {
    const slots = this.#slots.length
    if (slots > KEPT_SLOTS && this.size * 8 < slots) this.#compact()
  }

  /** Drops the free slots: afterwards each entry's slot is its position. */
  #compact(): void {
    const slots = this.#slots.slice(0, this.size)
    this.#priorities = this.#priorities.slice(0, this.size)
    this.#items = slots.map((slot) => this.#items[slot])
    this.#arrivals = slots.map((slot) => this.#arrivals[slot])
    this.#slots = slots.map((_, position) => position)
    if (this.#index) {
      this.#positions = this.#slots.slice()
      for (const slot of this.#slots) this.#index.set(this.#items[slot] as T, slot)
    }
  }
}
