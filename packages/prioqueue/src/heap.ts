import { type Engine, isSame } from './engine.js'
import type { Ordering } from './options.js'
import type { SlotIndex } from './slot-index.js'
import { Slot, Slots } from './slots.js'
import { Tree } from './tree.js'

/** A heap with no more slots than this never shrinks. */
const KEPT_SLOTS = 1024

/**
 * The engine for any ordering: a binary heap, made stable by arrival numbers.
 */
export class Heap<T, P> implements Engine<T, P> {
  size = 0
  readonly #ordering: Ordering<P>
  #slots: Slots<T, P>
  #clock = 0
  #tree: Tree
  /** Only in a keyed heap. */
  readonly #index: SlotIndex | undefined

  constructor(ordering: Ordering<P>, index?: SlotIndex) {
    this.#ordering = ordering
    this.#index = index
    this.#slots = new Slots(ordering)
    this.#tree = new Tree(this.#slots, index !== undefined)
  }

  put(item: T, priority: P): void {
    if (this.#index) this.#putKeyed(this.#index, item, priority)
    else {
      this.#tree.makeRoom()
      this.#add(item, priority)
    }
  }

  putMany(items: T[], priorities: P[]): void {
    try {
      if (this.#index) this.#putManyKeyed(this.#index, items, priorities)
      else this.#addMany(items, priorities)
    } finally {
      this.#shrink()
    }
  }

  get(): T {
    const item = this.#release(this.#detach(0))
    this.#shrink()
    return item
  }

  getMany(count: number): T[] {
    const items = this.#detachMany(count).map((slot) => this.#release(slot))
    this.#shrink()
    return items
  }

  peek(): T {
    return this.#slots.items[this.#tree.nodes[0]] as T
  }

  peekPriority(): P {
    return this.#slots.priorities[this.#tree.nodes[0]] as P
  }

  peekMany<R>(count: number, pick: (item: T, priority: P) => R): R[] {
    const { items, priorities } = this.#slots
    const slots = this.#detachMany(count)
    this.#tree.restore(slots)
    return slots.map((slot) => pick(items[slot] as T, priorities[slot] as P))
  }

  remove(item: T): boolean {
    const slot = this.#index ? this.#index.get(item) : this.#search(item)
    if (slot === Slot.None) return false
    const { next } = this.#slots
    const position = this.#tree.positionOf(slot)
    if (position >= 0) this.#detach(position)
    else next[next.indexOf(slot)] = next[slot]
    this.#release(slot)
    this.#shrink()
    return true
  }

  priorityAt(slot: number): P {
    return this.#slots.priorities[slot] as P
  }

  clear(): void {
    this.size = this.#tree.length = 0
    this.#compact()
  }

  #putKeyed(index: SlotIndex, item: T, priority: P): void {
    const held = index.get(item)
    if (held === Slot.None) this.#add(item, priority)
    else this.#update(held, priority)
  }

  #putManyKeyed(index: SlotIndex, items: T[], priorities: P[]): void {
    // For each pair, the position that a new entry took, or how to undo an update.
    const done: (number | (() => void))[] = []
    try {
      for (let i = 0; i < items.length; i++) {
        const held = index.get(items[i])
        if (held === Slot.None) done.push(this.#add(items[i], priorities[i]))
        else {
          const undo = this.#undoOfUpdate(held)
          this.#update(held, priorities[i])
          done.push(undo)
        }
      }
    } catch (error) {
      for (const step of done.reverse()) {
        if (typeof step === 'number') this.#release(this.#tree.unpush(step))
        else step()
      }
      throw error
    }
  }

  #addMany(items: T[], priorities: P[]): void {
    this.#tree.makeRoom()
    const slots = items.map((item, i) => this.#slots.add(item, priorities[i], this.#clock++))
    // Making a run cannot be undone, so the new entries make theirs in a tree of their own.
    const side = new Tree(this.#slots, false)
    const positions: number[] = []
    try {
      for (const slot of slots) {
        side.makeRoom()
        side.push(slot)
      }
      for (let i = 0; i < side.length; i++) positions.push(this.#tree.push(side.nodes[i]))
    } catch (error) {
      for (const position of positions.reverse()) this.#tree.unpush(position)
      for (const slot of slots) this.#slots.release(slot)
      throw error
    }
    this.size += slots.length
  }

  /** Returns the position that the entry took. */
  #add(item: T, priority: P): number {
    const slot = this.#slots.add(item, priority, this.#clock++)
    let position = -1
    try {
      position = this.#tree.push(slot)
      // A Map throws when it is full.
      this.#index?.add(item, slot)
    } catch (error) {
      if (position >= 0) this.#tree.unpush(position)
      this.#slots.release(slot)
      throw error
    }
    this.size++
    return position
  }

  /** Gives an entry of a keyed heap a new priority, as a new arrival. */
  #update(slot: number, priority: P): void {
    const { priorities, arrivals } = this.#slots
    const oldPriority = priorities[slot]
    const oldArrival = arrivals[slot]
    priorities[slot] = priority
    arrivals[slot] = this.#clock++
    try {
      this.#tree.replace(this.#tree.positionOf(slot), slot, this.#tree.length)
    } catch (error) {
      priorities[slot] = oldPriority
      arrivals[slot] = oldArrival
      throw error
    }
  }

  #undoOfUpdate(slot: number): () => void {
    const { priorities, arrivals } = this.#slots
    const tree = this.#tree
    const [priority, arrival, position] = [priorities[slot], arrivals[slot], tree.positionOf(slot)]
    return () => {
      tree.move(tree.positionOf(slot), position)
      priorities[slot] = priority
      arrivals[slot] = arrival
    }
  }

  /** The slot of the frontmost entry of `item`. */
  #search(item: T): number {
    const slots = this.#slots
    let found: number = Slot.None
    for (let position = 0; position < this.#tree.length; position++) {
      let slot = this.#tree.nodes[position]
      while (slot !== Slot.None && !isSame(slots.items[slot], item)) slot = slots.next[slot]
      if (slot !== Slot.None && (found === Slot.None || slots.precedes(slot, found))) found = slot
    }
    return found
  }

  /** Takes the entry at `position` out of the heap, and returns its slot. */
  #detach(position: number): number {
    const { next } = this.#slots
    const slot = this.#tree.nodes[position]
    if (next[slot] === Slot.None) this.#tree.drop(position)
    else {
      this.#tree.replace(position, next[slot], this.#tree.length)
      next[slot] = Slot.None
    }
    return slot
  }

  /** Detaches the first `count` entries, or none. */
  #detachMany(count: number): number[] {
    const slots: number[] = []
    try {
      while (slots.length < count) slots.push(this.#detach(0))
    } catch (error) {
      this.#tree.restore(slots)
      throw error
    }
    return slots
  }

  #release(slot: number): T {
    const item = this.#slots.release(slot)
    this.#index?.delete(item, slot)
    this.size--
    return item
  }

  #shrink(): void {
    const capacity = this.#slots.next.length
    if (capacity > KEPT_SLOTS && this.size * 8 < capacity) this.#compact()
  }

  /** Copies the entries into new storage without free slots. */
  #compact(): void {
    const { items, priorities, arrivals, next } = this.#slots
    const { nodes, length } = this.#tree
    const slots = new Slots<T, P>(this.#ordering)
    const tree = new Tree(slots, this.#index !== undefined)
    this.#index?.clear()
    for (let position = 0; position < length; position++) {
      tree.pushTo(position, slots.next.length)
      for (let old = nodes[position]; old !== Slot.None; old = next[old]) {
        const slot = slots.add(items[old] as T, priorities[old] as P, arrivals[old])
        if (next[old] !== Slot.None) slots.next[slot] = slot + 1
        this.#index?.add(items[old], slot)
      }
    }
    this.#slots = slots
    this.#tree = tree
  }
}
