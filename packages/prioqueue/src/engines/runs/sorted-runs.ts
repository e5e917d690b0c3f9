import type { Comparer } from '../comparer.js'
import { type Engine, isSame, isSparse } from '../engine.js'
import { Run } from './run.js'

/** A run this long takes no more entries. */
const FULL = 32

/**
 * An engine for any ordering: a merge sort that is always under way. Entries lie in a few sorted
 * runs, each older and, when made, longer than the next. Merging reads priorities in sequence,
 * where a big heap waits for each to come from memory.
 *
 * No sequence numbers are needed: among equals, the older run goes first.
 */
export class Runs<T, P> implements Engine<T, P> {
  size = 0
  readonly #comparer: Comparer<P>
  /** Oldest first. There is always one, and any may be empty. */
  #runs = [new Run<T, P>([], [])]
  /** For each run, the index of the one whose head leaves first among it and the later ones. */
  readonly #leaders: number[] = [0]
  /** The last of the leaders that is out of date, as are all before it. */
  #stale = -1
  /** The most entries that any run may have room for. */
  #room = 0

  constructor(comparer: Comparer<P>) {
    this.#comparer = comparer
  }

  put(item: T, priority: P): void {
    if (this.#runs[this.#runs.length - 1].length >= FULL) this.#add(new Run([], []))
    const last = this.#runs.length - 1
    const run = this.#runs[last]
    if (run.length === 0) this.#vet(priority)
    if (run.insert(item, priority, this.#comparer)) this.#stale = last
    this.size++
  }

  putMany(items: T[], priorities: P[]): void {
    if (items.length === 0) return
    const run = Run.sorted(items, priorities, this.#comparer)
    this.#vet(run.head)
    this.#add(run)
    this.size += run.length
  }

  get(): T {
    const index = this.#leader()
    const { items, priorities } = this.#runs[index]
    priorities.pop()
    const item = items.pop() as T
    this.#removed(index, 1)
    return item
  }

  getMany(count: number): T[] {
    const { items } = this.#take(count, false)
    this.#removed(this.#runs.length - 1, count)
    return items
  }

  peek(): T {
    const { items } = this.#runs[this.#leader()]
    return items[items.length - 1]
  }

  peekPriority(): P {
    return this.#runs[this.#leader()].head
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
    this.#removed(this.#runs.length - 1, 1)
    return true
  }

  clear(): void {
    this.#runs = [new Run([], [])]
    this.size = this.#stale = this.#room = 0
  }

  /** Compares a new priority once, so that one which makes `compare` throw never gets in. */
  #vet(priority: P): void {
    if (this.size > 0) this.#comparer.order(priority, this.peekPriority())
  }

  /** Adds a newest run, having merged the others as far as their lengths are alike. */
  #add(run: Run<T, P>): void {
    const runs = this.#runs
    for (let last = runs.length - 1; last > 0; last--) {
      if (runs[last].length > 0) {
        if (runs[last - 1].length > 1.5 * runs[last].length) break
        runs[last - 1] = runs[last - 1].merge(runs[last], this.#comparer)
      }
      runs.pop()
      this.#stale = last - 1
    }
    this.#stale = runs.push(run) - 1
    while (this.#leaders.length < runs.length) this.#leaders.push(0)
    this.#room = Math.max(this.#room, this.size + run.length)
  }

  /** The index of the run whose head leaves first. Most entries are in the first few runs. */
  #leader(): number {
    const runs = this.#runs
    const leaders = this.#leaders
    let index = this.#stale
    let leader = index + 1 < runs.length ? leaders[index + 1] : index
    for (; index >= 0; index--) {
      const run = runs[index]
      const rival = runs[leader]
      if (rival === run || rival.length === 0) leader = index
      else if (run.length > 0 && !(this.#comparer.order(rival.head, run.head) < 0)) leader = index
      leaders[index] = leader
    }
    this.#stale = -1
    return leader
  }

  /** Takes the first `count` entries from their runs. They go back if asked, or on an error. */
  #take(count: number, putBack: boolean): { items: T[]; priorities: P[] } {
    const sources: Run<T, P>[] = []
    const items: T[] = []
    const priorities: P[] = []
    try {
      while (items.length < count) {
        this.#stale = this.#leader()
        const run = this.#runs[this.#stale]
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
        this.#stale = this.#runs.length - 1
      }
    }
    return { items, priorities }
  }

  /** Records that `count` entries have left the runs up to `index`. */
  #removed(index: number, count: number): void {
    this.#stale = index
    this.size -= count
    if (isSparse(this.size, this.#room)) this.#compact()
  }

  #compact(): void {
    this.#runs = this.#runs.map((run) => new Run(run.items.slice(), run.priorities.slice()))
    this.#room = this.size
  }
}
