import type { Comparer } from '../comparer.js'

/** Sorted entries, with the next to leave at the end. If `compare` throws, nothing changes. */
export class Run<T, P> {
  readonly items: T[]
  readonly priorities: P[]

  constructor(items: T[], priorities: P[]) {
    this.items = items
    this.priorities = priorities
  }

  /** A run of entries that are given in arrival order. */
  static sorted<T, P>(items: T[], priorities: P[], comparer: Comparer<P>): Run<T, P> {
    const order = items.map((_, index) => index)
    order.sort((a, b) => comparer.order(priorities[a], priorities[b])).reverse()
    return new Run(
      order.map((index) => items[index]),
      order.map((index) => priorities[index]),
    )
  }

  get length(): number {
    return this.items.length
  }

  /** The priority that leaves first. */
  get head(): P {
    return this.priorities[this.priorities.length - 1]
  }

  /** Adds an entry behind its equals, and says whether it is the new head. */
  insert(item: T, priority: P, comparer: Comparer<P>): boolean {
    const { items, priorities } = this
    const end = items.length
    let to = 0
    for (let high = end; to < high; ) {
      const middle = (to + high) >> 1
      if (comparer.order(priority, priorities[middle]) < 0) to = middle + 1
      else high = middle
    }
    items.push(item)
    priorities.push(priority)
    for (let i = end; i > to; i--) {
      items[i] = items[i - 1]
      priorities[i] = priorities[i - 1]
    }
    items[to] = item
    priorities[to] = priority
    return to === end
  }

  /** A new run of these entries and those of `later`, which all arrived after them. */
  merge(later: Run<T, P>, comparer: Comparer<P>): Run<T, P> {
    const { items: oldItems, priorities: oldPriorities } = this
    const { items: newItems, priorities: newPriorities } = later
    // Filled from the end, so the old entries that are left over already lie in their places.
    const items = oldItems.concat(newItems)
    const priorities = oldPriorities.concat(newPriorities)
    let old = oldItems.length - 1
    let next = newItems.length - 1
    for (let to = items.length - 1; next >= 0; to--) {
      if (old < 0 || comparer.order(newPriorities[next], oldPriorities[old]) < 0) {
        items[to] = newItems[next]
        priorities[to] = newPriorities[next--]
      } else {
        items[to] = oldItems[old]
        priorities[to] = oldPriorities[old--]
      }
    }
    return new Run(items, priorities)
  }
}
