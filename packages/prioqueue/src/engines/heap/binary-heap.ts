import type { Comparer } from '../comparer.js'

/**
 * A binary heap of priorities, made stable by arrival numbers. Each entry keeps one numbered slot
 * while it moves. If `compare` throws, a method undoes the moves it has made, which takes no
 * comparisons.
 */
export class BinaryHeap<P> {
  length = 0
  // Indexed by position. Positions from `length` on are free, most recently extracted first.
  readonly slots: number[] = []
  readonly priorities: P[] = []
  // Indexed by slot. `positions` is kept only for a keyed queue.
  readonly arrivals: number[] = []
  readonly positions: number[] | undefined
  readonly #comparer: Comparer<P>

  constructor(comparer: Comparer<P>, withPositions: boolean) {
    this.#comparer = comparer
    this.positions = withPositions ? [] : undefined
  }

  /** Puts an entry in the first free position, not yet in the heap, and returns its slot. */
  stage(priority: P, arrival: number): number {
    const { length, slots } = this
    if (length === slots.length) slots[length] = length
    const slot = slots[length]
    this.priorities[length] = priority
    this.arrivals[slot] = arrival
    if (this.positions) this.positions[slot] = length
    return slot
  }

  /** Sifts the staged entry up, and returns its position. `move(position, --length)` undoes it. */
  push(): number {
    const { length, priorities } = this
    const priority = priorities[length]
    let to = length
    // The newest entry loses every tie.
    while (to > 0 && this.#comparer.order(priority, priorities[(to - 1) >> 1]) < 0)
      to = (to - 1) >> 1
    if (to < length) this.move(length, to)
    this.length = length + 1
    return to
  }

  /** Moves an entry out, to the first free position. `move(length++, 0)` undoes `extract(0)`. */
  extract(position: number): void {
    const last = this.length - 1
    const slot = this.slots[position]
    const priority = this.priorities[position]
    if (position < last) this.replace(position, last, last)
    this.slots[last] = slot
    this.priorities[last] = priority
    this.length = last
  }

  /** Fills `hole` with the entry at `source`, and sifts it into place in a heap of `length` entries. */
  replace(hole: number, source: number, length: number): void {
    let to = hole
    while (to > 0 && this.precedes(source, (to - 1) >> 1)) to = (to - 1) >> 1
    if (to === hole) this.#siftDown(source, hole, length)
    else {
      this.#set(hole, this.slots[source], this.priorities[source])
      this.move(hole, to)
    }
  }

  /** Moves an entry up or down, shifting those on the path by a level. `move(to, from)` undoes it. */
  move(from: number, to: number): void {
    const { slots, priorities } = this
    const slot = slots[from]
    const priority = priorities[from]
    // Counted from 1, the ancestors of a position are the prefixes of its bits.
    let levels = Math.clz32(from + 1) - Math.clz32(to + 1)
    while (from !== to) {
      const next = to < from ? (from - 1) >> 1 : ((to + 1) >> --levels) - 1
      this.#set(from, slots[next], priorities[next])
      from = next
    }
    this.#set(to, slot, priority)
  }

  /** Whether the entry at `a` leaves before the one at `b`. */
  precedes(a: number, b: number): boolean {
    const order = this.#comparer.order(this.priorities[a], this.priorities[b])
    return order < 0 || (!(order > 0) && this.#isOlder(a, b))
  }

  #isOlder(a: number, b: number): boolean {
    return this.arrivals[this.slots[a]] < this.arrivals[this.slots[b]]
  }

  #set(position: number, slot: number, priority: P): void {
    this.slots[position] = slot
    this.priorities[position] = priority
    if (this.positions !== undefined) this.positions[slot] = position
  }

  /**
   * Bottom-up sifting: the hole goes down to a leaf, and the entry then rises from there. Most
   * entries belong near the leaves, so this takes half the comparisons of testing at each level.
   */
  #siftDown(source: number, top: number, length: number): void {
    const { slots, priorities, arrivals, positions } = this
    const slot = slots[source]
    const priority = priorities[source]
    const topSlot = slots[top]
    const topPriority = priorities[top]
    // For numbers, adding the comparison's result avoids a branch that is mispredicted half the time.
    // For objects and strings the branch is faster, as speculation hides their cache misses.
    const numeric = typeof priority === 'number'
    let hole = top
    try {
      for (let child = 2 * hole + 1; child < length; child = 2 * hole + 1) {
        if (child + 1 < length) {
          const order = this.#comparer.order(priorities[child + 1], priorities[child])
          if (numeric && Math.abs(order) > 0) child += +(order < 0)
          else if (order < 0 || (!(order > 0) && this.#isOlder(child + 1, child))) child++
        }
        // `#set`, written out so that the arrays stay in registers.
        const moved = slots[child]
        slots[hole] = moved
        priorities[hole] = priorities[child]
        if (positions !== undefined) positions[moved] = hole
        hole = child
      }
      while (hole > top) {
        const parent = (hole - 1) >> 1
        const order = this.#comparer.order(priority, priorities[parent])
        if (order > 0 || !(order < 0 || arrivals[slot] < arrivals[slots[parent]])) break
        this.#set(hole, slots[parent], priorities[parent])
        hole = parent
      }
    } catch (error) {
      this.#set(hole, topSlot, topPriority)
      this.move(hole, top)
      throw error
    }
    this.#set(hole, slot, priority)
  }
}
