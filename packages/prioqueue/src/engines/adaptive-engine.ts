import type { Comparer } from './comparer.js'
import type { Engine } from './engine.js'
import { HeapEngine } from './heap/heap-engine.js'
import { SortedRuns } from './runs/sorted-runs.js'

/** The sizes at which to switch. The gap between them keeps switching at amortized O(log n). */
enum Limit {
  /** The largest heap that still fits the CPU cache, with its priorities. */
  MaxHeap = 4096,
  MinRuns = 1024,
}

/**
 * The engine of a `PriorityQueue` of strings or with `compare`: a heap while the queue is small,
 * and sorted runs once it is large. It switches only before an insertion. If `compare` throws
 * during a switch, the old engine stays in use.
 */
export class AdaptiveEngine<T, P> implements Engine<T, P> {
  readonly #comparer: Comparer<P>
  #engine: Engine<T, P>
  #inRuns = false

  constructor(comparer: Comparer<P>) {
    this.#comparer = comparer
    this.#engine = new HeapEngine(comparer)
  }

  get size(): number {
    return this.#engine.size
  }

  put(item: T, priority: P): void {
    this.#adaptTo(this.size + 1)
    this.#engine.put(item, priority)
  }

  putMany(items: T[], priorities: P[]): void {
    this.#adaptTo(this.size + items.length)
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

  #adaptTo(size: number): void {
    if (this.#inRuns ? size < Limit.MinRuns : size > Limit.MaxHeap) this.#switchEngine()
  }

  #switchEngine(): void {
    const to = new (this.#inRuns ? HeapEngine : SortedRuns)<T, P>(this.#comparer)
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
