import type { Comparer } from './comparer.js'
import type { Engine } from './engine.js'
import { Heap } from './heap/heap-engine.js'
import { Runs } from './runs/sorted-runs.js'

/** The gap between the two makes moves rare enough to cost O(log n) an entry, amortized. */
enum Limit {
  /** A heap of this many, with its priorities, still fits the processor's cache. */
  Heap = 4096,
  Runs = 1024,
}

/**
 * The engine of a plain queue that must compare: a heap while that is the faster, and sorted runs
 * beyond. Entries move only before an addition, and stay where they were if `compare` throws.
 */
export class BySize<T, P> implements Engine<T, P> {
  readonly #comparer: Comparer<P>
  #engine: Engine<T, P>
  #inRuns = false

  constructor(comparer: Comparer<P>) {
    this.#comparer = comparer
    this.#engine = new Heap(comparer)
  }

  get size(): number {
    return this.#engine.size
  }

  put(item: T, priority: P): void {
    this.#suit(this.size + 1)
    this.#engine.put(item, priority)
  }

  putMany(items: T[], priorities: P[]): void {
    this.#suit(this.size + items.length)
    this.#engine.putMany(items, priorities)
  }

  get(): T {
    return this.#engine.get()
  }

  getMany(count: number): T[] {
    return this.#engine.getMany(count)
  }

  peek(): T {
    return this.#engine.peek()
  }

  peekPriority(): P {
    return this.#engine.peekPriority()
  }

  peekMany<R>(count: number, pick: (item: T, priority: P) => R): R[] {
    return this.#engine.peekMany(count, pick)
  }

  remove(item: T): boolean {
    return this.#engine.remove(item)
  }

  clear(): void {
    this.#engine.clear()
  }

  #suit(size: number): void {
    if (this.#inRuns ? size < Limit.Runs : size > Limit.Heap) this.#move()
  }

  #move(): void {
    const to = new (this.#inRuns ? Heap : Runs)<T, P>(this.#comparer)
    const priorities: P[] = []
    const items = this.#engine.peekMany(this.size, (item, priority) => {
      priorities.push(priority)
      return item
    })
    to.putMany(items, priorities)
    this.#engine = to
    this.#inRuns = !this.#inRuns
  }
}
