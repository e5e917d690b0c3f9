import type { Comparer } from '../comparer.js'
import { type Engine, isSame, isSparse } from '../engine.js'
import { BinaryHeap } from './binary-heap.js'
import { Slot, type SlotIndex } from './slot-index.js'

/** An engine for any ordering: a binary heap of priorities, with the items stored by slot. */
export class HeapEngine<T, P> implements Engine<T, P> {
  readonly #comparer: Comparer<P>
  /** Finds an item's slot. Only a `KeyedPriorityQueue` has one. */
  readonly #index: SlotIndex | undefined
  #heap: BinaryHeap<P>
  #items: (T | undefined)[] = []
  #nextArrival = 0

  constructor(comparer: Comparer<P>, index?: SlotIndex) {
    this.#comparer = comparer
    this.#index = index
    this.#heap = new BinaryHeap(comparer, index !== undefined)
  }

  get size(): number {
    return this.#heap.length
  }

  put(item: T, priority: P): void {
    const position = this.#positionOf(item)
    if (position < 0) this.#add(item, priority)
    else this.#update(position, priority)
  }

  putMany(items: T[], priorities: P[]): void {
    // For each pair, the position that a new entry took, or how to undo an update.
    const done: (number | (() => void))[] = []
    try {
      for (let i = 0; i < items.length; i++) {
        const position = this.#positionOf(items[i])
        if (position < 0) done.push(this.#add(items[i], priorities[i]))
        else {
          const undo = this.#prepareUndo(position)
          this.#update(position, priorities[i])
          done.push(undo)
        }
      }
    } catch (error) {
      for (const step of done.reverse()) {
        if (typeof step === 'function') step()
        else {
          this.#heap.move(step, --this.#heap.length)
          this.#release(this.size)
        }
      }
      this.#shrink()
      throw error
    }
  }

  get(): T {
    return this.#removeAt(0)
  }

  getMany(count: number): T[] {
    const items = this.#extractMany(count).map((position) => this.#release(position))
    this.#shrink()
    return items
  }

  peek(): T {
    return this.#itemAt(0)
  }

  peekPriority(): P {
    return this.#heap.priorities[0]
  }

  peekMany<R>(count: number, pick: (item: T, priority: P) => R): R[] {
    const { length, priorities } = this.#heap
    const picked = this.#extractMany(count).map((at) => pick(this.#itemAt(at), priorities[at]))
    this.#restore(length)
    return picked
  }

  remove(item: T): boolean {
    const position = this.#index ? this.#positionOf(item) : this.#search(item)
    if (position >= 0) this.#removeAt(position)
    return position >= 0
  }

  /** The priority of an item in a keyed heap. */
  priorityOf(item: T): P | undefined {
    const position = this.#positionOf(item)
    return position < 0 ? undefined : this.#heap.priorities[position]
  }

  clear(): void {
    this.#heap.length = 0
    this.#compact()
  }

  #itemAt(position: number): T {
    return this.#items[this.#heap.slots[position]] as T
  }

  /** The position of `item` if this is a keyed heap that holds it, or else -1. */
  #positionOf(item: T): number {
    const slot = this.#index ? this.#index.get(item) : Slot.None
    return slot === Slot.None ? -1 : (this.#heap.positions as number[])[slot]
  }

  /** The position of the frontmost entry of `item`, or -1. */
  #search(item: T): number {
    let found = -1
    for (let at = 0; at < this.size; at++) {
      if (isSame(this.#itemAt(at), item) && (found < 0 || this.#heap.precedes(at, found)))
        found = at
    }
    return found
  }

  /** Returns the position that the entry took. */
  #add(item: T, priority: P): number {
    const heap = this.#heap
    const slot = heap.stage(priority, this.#nextArrival++)
    this.#items[slot] = item
    try {
      // A Map throws when it is full.
      this.#index?.add(item, slot)
      return heap.push()
    } catch (error) {
      this.#release(heap.length)
      throw error
    }
  }

  /** Gives an entry of a keyed heap a new priority, as a new arrival. */
  #update(position: number, priority: P): void {
    const { length, slots, priorities, arrivals } = this.#heap
    const slot = slots[position]
    const oldPriority = priorities[position]
    const oldArrival = arrivals[slot]
    priorities[position] = priority
    arrivals[slot] = this.#nextArrival++
    try {
      this.#heap.replace(position, position, length)
    } catch (error) {
      priorities[position] = oldPriority
      arrivals[slot] = oldArrival
      throw error
    }
  }

  #prepareUndo(position: number): () => void {
    const { slots, priorities, arrivals, positions } = this.#heap
    const slot = slots[position]
    const [priority, arrival] = [priorities[position], arrivals[slot]]
    return () => {
      this.#heap.move((positions as number[])[slot], position)
      priorities[position] = priority
      arrivals[slot] = arrival
    }
  }

  #removeAt(position: number): T {
    this.#heap.extract(position)
    const item = this.#release(this.#heap.length)
    this.#shrink()
    return item
  }

  /** Extracts the first `count` entries, or none if `compare` throws. Returns their new positions. */
  #extractMany(count: number): number[] {
    const heap = this.#heap
    const { length } = heap
    const positions: number[] = []
    try {
      while (positions.length < count) {
        heap.extract(0)
        positions.push(heap.length)
      }
    } catch (error) {
      this.#restore(length)
      throw error
    }
    return positions
  }

  /** Undoes extractions from the root until the heap has `length` entries. */
  #restore(length: number): void {
    const heap = this.#heap
    while (heap.length < length) heap.move(heap.length++, 0)
  }

  /** Forgets the entry in a free position, and returns its item. */
  #release(position: number): T {
    const { slots, priorities } = this.#heap
    const slot = slots[position]
    const item = this.#items[slot] as T
    this.#items[slot] = undefined
    // A number keeps nothing alive, and `undefined` would make the array box all its numbers.
    if (typeof priorities[position] !== 'number') priorities[position] = undefined as P
    this.#index?.delete(item, slot)
    return item
  }

  #shrink(): void {
    if (isSparse(this.#heap.length, this.#items.length)) this.#compact()
  }

  /** Copies the entries into new storage without free slots. */
  #compact(): void {
    const { length, slots, priorities, arrivals } = this.#heap
    const heap = new BinaryHeap(this.#comparer, this.#index !== undefined)
    const items: T[] = []
    this.#index?.clear()
    for (let at = 0; at < length; at = ++heap.length) {
      heap.stage(priorities[at], arrivals[slots[at]])
      items.push(this.#itemAt(at))
      this.#index?.add(items[at], at)
    }
    this.#heap = heap
    this.#items = items
  }
}
