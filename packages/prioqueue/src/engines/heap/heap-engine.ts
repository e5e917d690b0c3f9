import type { Comparer } from '../comparer.js'
import { type Engine, isSame, isSparse } from '../engine.js'
import { Tree } from './binary-heap.js'
import { Slot, type SlotIndex } from './slot-index.js'

/** An engine for any ordering: a tree of priorities, and the item in each of its slots. */
export class Heap<T, P> implements Engine<T, P> {
  readonly #comparer: Comparer<P>
  /** Only in a keyed heap. */
  readonly #index: SlotIndex | undefined
  #tree: Tree<P>
  #items: (T | undefined)[] = []
  #clock = 0

  constructor(comparer: Comparer<P>, index?: SlotIndex) {
    this.#comparer = comparer
    this.#index = index
    this.#tree = new Tree(comparer, index !== undefined)
  }

  get size(): number {
    return this.#tree.length
  }

  put(item: T, priority: P): void {
    const held = this.#held(item)
    if (held < 0) this.#add(item, priority)
    else this.#update(held, priority)
  }

  putMany(items: T[], priorities: P[]): void {
    // For each pair, the position that a new entry took, or how to undo an update.
    const done: (number | (() => void))[] = []
    try {
      for (let i = 0; i < items.length; i++) {
        const held = this.#held(items[i])
        if (held < 0) done.push(this.#add(items[i], priorities[i]))
        else {
          const undo = this.#undoOfUpdate(held)
          this.#update(held, priorities[i])
          done.push(undo)
        }
      }
    } catch (error) {
      for (const step of done.reverse()) {
        if (typeof step === 'function') step()
        else {
          this.#tree.move(step, --this.#tree.length)
          this.#release(this.size)
        }
      }
      this.#shrink()
      throw error
    }
  }

  get(): T {
    return this.#take(0)
  }

  getMany(count: number): T[] {
    const items = this.#dropMany(count).map((position) => this.#release(position))
    this.#shrink()
    return items
  }

  peek(): T {
    return this.#itemAt(0)
  }

  peekPriority(): P {
    return this.#tree.priorities[0]
  }

  peekMany<R>(count: number, pick: (item: T, priority: P) => R): R[] {
    const { length, priorities } = this.#tree
    const picked = this.#dropMany(count).map((at) => pick(this.#itemAt(at), priorities[at]))
    this.#restore(length)
    return picked
  }

  remove(item: T): boolean {
    const position = this.#index ? this.#held(item) : this.#search(item)
    if (position >= 0) this.#take(position)
    return position >= 0
  }

  /** The priority of an item in a keyed heap. */
  priorityOf(item: T): P | undefined {
    const position = this.#held(item)
    return position < 0 ? undefined : this.#tree.priorities[position]
  }

  clear(): void {
    this.#tree.length = 0
    this.#compact()
  }

  #itemAt(position: number): T {
    return this.#items[this.#tree.slots[position]] as T
  }

  /** The position of `item` if this is a keyed heap that holds it, or else -1. */
  #held(item: T): number {
    const slot = this.#index ? this.#index.get(item) : Slot.None
    return slot === Slot.None ? -1 : (this.#tree.positions as number[])[slot]
  }

  /** The position of the frontmost entry of `item`, or -1. */
  #search(item: T): number {
    let found = -1
    for (let at = 0; at < this.size; at++) {
      if (isSame(this.#itemAt(at), item) && (found < 0 || this.#tree.precedes(at, found)))
        found = at
    }
    return found
  }

  /** Returns the position that the entry took. */
  #add(item: T, priority: P): number {
    const tree = this.#tree
    const slot = tree.stage(priority, this.#clock++)
    this.#items[slot] = item
    try {
      // A Map throws when it is full.
      this.#index?.add(item, slot)
      return tree.push()
    } catch (error) {
      this.#release(tree.length)
      throw error
    }
  }

  /** Gives an entry of a keyed heap a new priority, as a new arrival. */
  #update(position: number, priority: P): void {
    const { length, slots, priorities, arrivals } = this.#tree
    const slot = slots[position]
    const oldPriority = priorities[position]
    const oldArrival = arrivals[slot]
    priorities[position] = priority
    arrivals[slot] = this.#clock++
    try {
      this.#tree.replace(position, position, length)
    } catch (error) {
      priorities[position] = oldPriority
      arrivals[slot] = oldArrival
      throw error
    }
  }

  #undoOfUpdate(position: number): () => void {
    const { slots, priorities, arrivals, positions } = this.#tree
    const slot = slots[position]
    const [priority, arrival] = [priorities[position], arrivals[slot]]
    return () => {
      this.#tree.move((positions as number[])[slot], position)
      priorities[position] = priority
      arrivals[slot] = arrival
    }
  }

  #take(position: number): T {
    this.#tree.drop(position)
    const item = this.#release(this.#tree.length)
    this.#shrink()
    return item
  }

  /** Drops the first `count` entries, or none, and returns the free positions that they lie in. */
  #dropMany(count: number): number[] {
    const tree = this.#tree
    const { length } = tree
    const positions: number[] = []
    try {
      while (positions.length < count) {
        tree.drop(0)
        positions.push(tree.length)
      }
    } catch (error) {
      this.#restore(length)
      throw error
    }
    return positions
  }

  /** Takes back entries that were dropped from the top, until there are `length`. */
  #restore(length: number): void {
    const tree = this.#tree
    while (tree.length < length) tree.move(tree.length++, 0)
  }

  /** Forgets the entry in a free position, and returns its item. */
  #release(position: number): T {
    const { slots, priorities } = this.#tree
    const slot = slots[position]
    const item = this.#items[slot] as T
    this.#items[slot] = undefined
    // A number keeps nothing alive, and `undefined` would make the array box all its numbers.
    if (typeof priorities[position] !== 'number') priorities[position] = undefined as P
    this.#index?.delete(item, slot)
    return item
  }

  #shrink(): void {
    if (isSparse(this.#tree.length, this.#items.length)) this.#compact()
  }

  /** Copies the entries into new storage without free slots. */
  #compact(): void {
    const { length, slots, priorities, arrivals } = this.#tree
    const tree = new Tree(this.#comparer, this.#index !== undefined)
    const items: T[] = []
    this.#index?.clear()
    for (let at = 0; at < length; at = ++tree.length) {
      tree.stage(priorities[at], arrivals[slots[at]])
      items.push(this.#itemAt(at))
      this.#index?.add(items[at], at)
    }
    this.#tree = tree
    this.#items = items
  }
}
