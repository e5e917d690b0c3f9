import { Slot, type Slots } from './slots.js'

type Order = Pick<Slots<unknown, unknown>, 'next' | 'precedes'>

/** This many nodes, with their priorities, still fit the processor's cache. */
const RUN_LENGTH = 4096

/**
 * A binary heap of slot numbers. If `compare` throws, a method undoes the moves it has made, which
 * takes no comparisons.
 */
export class Tree {
  length = 0
  /** The slot at each position. Those from `length` on mean nothing. */
  readonly nodes: number[] = []
  /** The position of each slot, if asked for. */
  readonly #positions: number[] | undefined
  readonly #slots: Order
  #fullAt = RUN_LENGTH

  constructor(slots: Order, withPositions: boolean) {
    this.#slots = slots
    this.#positions = withPositions ? [] : undefined
  }

  /** The position of a slot, or -1 if it is no node. O(1) with positions, else O(n). */
  positionOf(slot: number): number {
    const position = this.#positions ? this.#positions[slot] : this.nodes.indexOf(slot)
    return position < this.length ? position : -1
  }

  /** Adds a node, and returns the position it took. */
  push(slot: number): number {
    const to = this.#rise(this.length, slot)
    this.pushTo(to, slot)
    return to
  }

  /** Adds a node whose position is known: the end, or one of the end's ancestors. */
  pushTo(position: number, slot: number): void {
    this.#set(this.length, slot)
    if (position < this.length) this.move(this.length, position)
    this.length++
  }

  /** Undoes the latest `push`, given its result. Returns the slot. */
  unpush(position: number): number {
    this.move(position, --this.length)
    return this.nodes[this.length]
  }

  /** Puts back nodes that were dropped from the top in this order. */
  restore(slots: number[]): void {
    for (let i = slots.length - 1; i >= 0; i--) this.pushTo(0, slots[i])
  }

  drop(position: number): void {
    const last = this.length - 1
    if (position < last) this.replace(position, this.nodes[last], last)
    this.length = last
  }

  /** Replaces the node at `from` by `slot`, and moves that to its place among the first `length`. */
  replace(from: number, slot: number, length: number): void {
    const to = this.#rise(from, slot)
    if (to === from) this.#sink(from, slot, length)
    else {
      this.nodes[from] = slot
      this.move(from, to)
    }
  }

  /** Moves a node up or down, and those between by one step. `move(to, from)` undoes it. */
  move(from: number, to: number): void {
    const slot = this.nodes[from]
    // Counted from 1, the ancestors of a position are the prefixes of its bits.
    let levels = Math.clz32(from + 1) - Math.clz32(to + 1)
    while (from !== to) {
      const next = to < from ? (from - 1) >> 1 : ((to + 1) >> --levels) - 1
      this.#set(from, this.nodes[next])
      from = next
    }
    this.#set(to, slot)
  }

  /**
   * A big heap spends its time waiting for priorities to come from memory. To stay small, a full
   * tree links its nodes into a sorted run, of which only the first remains a node. Nodes that
   * already lead a run stay as they are.
   */
  makeRoom(): void {
    if (this.length >= this.#fullAt) this.#makeRun()
  }

  #makeRun(): void {
    const { next } = this.#slots
    const { nodes, length } = this
    try {
      // A heapsort in place, which leaves the first entry last.
      while (this.length > 0) {
        const first = nodes[0]
        this.drop(0)
        nodes[this.length] = first
      }
    } catch (error) {
      while (this.length < length) this.move(this.length++, 0)
      throw error
    }
    nodes.length = length
    let tail: number = Slot.None
    // Nodes in sorted order are a heap as they stand.
    for (const slot of nodes.reverse()) {
      const single = next[slot] === Slot.None
      if (single && tail !== Slot.None) next[tail] = slot
      else nodes[this.length++] = slot
      if (single) tail = slot
    }
    this.#fullAt = RUN_LENGTH + 2 * this.length
  }

  #set(position: number, slot: number): void {
    this.nodes[position] = slot
    if (this.#positions !== undefined) this.#positions[slot] = position
  }

  /** How far up from `position` a slot belongs. Changes nothing. */
  #rise(position: number, slot: number): number {
    while (position > 0 && this.#slots.precedes(slot, this.nodes[(position - 1) >> 1])) {
      position = (position - 1) >> 1
    }
    return position
  }

  /**
   * Most nodes belong near the leaves, so going all the way down and then back up takes half the
   * comparisons of testing the node at each level.
   */
  #sink(from: number, slot: number, length: number): void {
    const nodes = this.nodes
    const slots = this.#slots
    const replaced = nodes[from]
    let hole = from
    try {
      for (let child = 2 * hole + 1; child < length; child = 2 * hole + 1) {
        if (child + 1 < length) child += slots.precedes(nodes[child + 1], nodes[child])
        this.#set(hole, nodes[child])
        hole = child
      }
      while (hole > from && slots.precedes(slot, nodes[(hole - 1) >> 1])) {
        this.#set(hole, nodes[(hole - 1) >> 1])
        hole = (hole - 1) >> 1
      }
    } catch (error) {
      nodes[hole] = replaced
      this.move(hole, from)
      throw error
    }
    this.#set(hole, slot)
  }
}
