import type { Comparer } from '../comparer.js'
import { type Engine, isSame, isSparse } from '../engine.js'
import { Run } from './run.js'

/** Insertion sort grows the newest run up to this length. Then a new run starts. */
const MAX_INSERTION_RUN = 32

/**
 * An engine for any ordering: an incremental merge sort. Entries lie in a few sorted runs, oldest
 * first, and neighbours of similar length are merged. Merging reads memory sequentially, whereas a
 * large heap has a cache miss at each level.
 *
 * No sequence numbers are needed: among equals, the older run goes first.
 */
export class SortedRuns<T, P> implements Engine<T, P> {
  size = 0
  readonly #comparer: Comparer<P>
  /** Oldest first. There is always one, and any may be empty. */
  #runs = [new Run<T, P>([], [])]
  /** `#winners[i]` is the index of the run whose head leaves first, among the runs from `i` on. */
  readonly #winners: number[] = [0]
  /** `#winners` is out of date up to and including this index. */
  #lastStale = -1
  /** An upper bound on the capacity of any run's arrays. */
  #capacity = 0

  constructor(comparer: Comparer<P>) {
    this.#comparer = comparer
  }

  put(item: T, priority: P): void {
    if (this.#runs[this.#runs.length - 1].length >= MAX_INSERTION_RUN) this.#add(new Run([], []))
    const last = this.#runs.length - 1
    const run = this.#runs[last]
    if (run.length === 0) this.#probeCompare(priority)
    if (run.insert(item, priority, this.#comparer)) this.#lastStale = last
    this.size++
  }

  putMany(items: T[], priorities: P[]): void {
    if (items.length === 0) return
    const run = Run.sorted(items, priorities, this.#comparer)
    this.#probeCompare(run.head)
    this.#add(run)
    this.size += run.length
  }

  get(): T {
    const index = this.#winner()
    const { items, priorities } = this.#runs[index]
    priorities.pop()
    const item = items.pop() as T
    this.#afterRemoval(index, 1)
    return item
  }

  getMany(count: number): T[] {
    const { items } = this.#take(count, false)
    this.#afterRemoval(this.#runs.length - 1, count)
    return items
  }

  peek(): T {
    const { items } = this.#runs[this.#winner()]
    return items[items.length - 1]
  }

  peekPriority(): P {
    return this.#runs[this.#winner()].head
  }

  peekMany<R>(count: number, pick: (item: T, priority: P) => R): R[] {
    const { items, priorities } = this.#take(count, true)
    return items.map((item, i) => pick(item, priorities[i]))
  }

  remove(item: T): boolean {
    let found: { run: Run<T, P>; at: number } | undefined
    for (const run of this.#runs) {
      let at = run.length - 1
      while (at >= 0 && !isSame(run.items[at], item)) at--
      if (at < 0) continue
      if (!found || this.#comparer.order(run.priorities[at], found.run.priorities[found.at]) < 0) {
        found = { run, at }
      }
    }
    if (!found) return false
    found.run.items.splice(found.at, 1)
    found.run.priorities.splice(found.at, 1)
    this.#afterRemoval(this.#runs.length - 1, 1)
    return true
  }

  clear(): void {
    this.#runs = [new Run([], [])]
    this.size = this.#lastStale = this.#capacity = 0
  }

  /** Compares a new priority once, so that one which makes `compare` throw never gets in. */
  #probeCompare(priority: P): void {
    if (this.size > 0) this.#comparer.order(priority, this.peekPriority())
  }

  /** Merges the newest runs while their lengths are similar, then appends `run`. */
  #add(run: Run<T, P>): void {
    const runs = this.#runs
    for (let last = runs.length - 1; last > 0; last--) {
      if (runs[last].length > 0) {
        if (runs[last - 1].length > 1.5 * runs[last].length) break
        runs[last - 1] = runs[last - 1].merge(runs[last], this.#comparer)
      }
      runs.pop()
      this.#lastStale = last - 1
    }
    this.#lastStale = runs.push(run) - 1
    while (this.#winners.length < runs.length) this.#winners.push(0)
    this.#capacity = Math.max(this.#capacity, this.size + run.length)
  }

  /** The index of the run whose head leaves first. Most entries are in the first few runs. */
  #winner(): number {
    const runs = this.#runs
    const winners = this.#winners
    let index = this.#lastStale
    let winner = index + 1 < runs.length ? winners[index + 1] : index
    for (; index >= 0; index--) {
      const run = runs[index]
      const rival = runs[winner]
      if (rival === run || rival.length === 0) winner = index
      else if (run.length > 0 && !(this.#comparer.order(rival.head, run.head) < 0)) winner = index
      winners[index] = winner
    }
    this.#lastStale = -1
    return winner
  }

  /** Takes the first `count` entries from their runs. They go back if asked, or on an error. */
  #take(count: number, putBack: boolean): { items: T[]; priorities: P[] } {
    const sources: Run<T, P>[] = []
    const items: T[] = []
    const priorities: P[] = []
    try {
      while (items.length < count) {
        this.#lastStale = this.#winner()
        const run = this.#runs[this.#lastStale]
        sources.push(run)
        items.push(run.items.pop() as T)
        priorities.push(run.priorities.pop() as P)
      }
    } finally {
      if (putBack || items.length < count) {
        for (let i = items.length - 1; i >= 0; i--) {
          sources[i].items.push(items[i])
          sources[i].priorities.push(priorities[i])
        }
        this.#lastStale = this.#runs.length - 1
      }
    }
    return { items, priorities }
  }

  /** Records that `count` entries have left the runs up to `index`. */
  #afterRemoval(index: number, count: number): void {
    this.#lastStale = index
    this.size -= count
    if (isSparse(this.size, this.#capacity)) this.#compact()
  }

  #compact(): void {
    this.#runs = this.#runs.map((run) => new Run(run.items.slice(), run.priorities.slice()))
    this.#capacity = this.size
  }
}
