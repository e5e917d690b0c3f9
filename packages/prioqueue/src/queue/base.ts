import { checkCount, invalid, isIterable } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import { type Print, type PrintOptions, printItems } from '@x/internal/print-items'
import type { Engine } from '../engines/engine.js'
import type { PriorityKind } from '../options.js'

/** A priority in `toJSON`. JSON has no infinite numbers, so a `'real'` queue spells them out. */
export type JsonPriority<P> = P | (P extends number ? 'Infinity' | '-Infinity' : never)

/** Items with their priorities. */
export type Pairs<T, P> = Iterable<readonly [item: T, priority: P]>

/** Each kind of priority as an error message names it. */
const DESCRIPTIONS: Record<PriorityKind, string> = {
  integer: 'a safe integer',
  real: 'a number other than NaN',
  string: 'a string',
  any: 'anything',
}

const pickItem = <T>(item: T) => item
const pickPriority = <P>(_item: unknown, priority: P) => priority
const pickPair = <T, P>(item: T, priority: P): [T, P] => [item, priority]

/** The methods that both queues have. It checks arguments, and leaves the order to an engine. */
export class BaseQueue<T, P> implements Iterable<T> {
  readonly #engine: Engine<T, P>
  readonly #kind: PriorityKind
  #destroyed = false

  protected constructor(engine: Engine<T, P>, kind: PriorityKind) {
    this.#engine = engine
    this.#kind = kind
  }

  /** Fills a new queue for `from`, which also takes the infinities that `toJSON` spells out. */
  protected static fill<T, P>(queue: BaseQueue<T, P>, pairs: Pairs<T, P>): BaseQueue<T, P> {
    queue.#putAll('from', pairs, queue.#kind === 'real')
    return queue
  }

  /** The number of entries. */
  get size(): number {
    return this.#engine.size
  }

  /**
   * Adds an item behind those of equal priority, in O(log n). If a `KeyedPriorityQueue` already
   * holds the item, it is moved. Throws `INVALID_ARGUMENT` for a priority of the wrong type.
   */
  put(item: T, priority: P): void {
    if (this.#destroyed || !this.#accepts(priority)) this.#refusePut(priority)
    this.#engine.put(item, priority)
  }

  /** Puts every `[item, priority]` pair in turn, or none of them if anything throws. */
  putAll(pairs: Pairs<T, P>): void {
    this.#putAll('putAll', pairs, false)
  }

  /** Removes and returns the first item, in O(log n). Throws `NOT_ENOUGH_ITEMS` when empty. */
  get(): T
  /** Removes and returns the first `count` items. With too few it throws and removes none. */
  get(count: number): T[]
  get(count?: number): T | T[] {
    const engine = this.#engine
    return count === undefined && engine.size > 0 ? engine.get() : this.#getMany(count)
  }

  /** The first item, which stays. Throws `NOT_ENOUGH_ITEMS` when empty. */
  peek(): T
  /** The first `count` items, which stay. It does not sort the rest. */
  peek(count: number): T[]
  peek(count?: number): T | T[] {
    const engine = this.#engine
    return count === undefined && engine.size > 0 ? engine.peek() : this.#items(count)
  }

  /** The priority of the first item. Throws `NOT_ENOUGH_ITEMS` when empty. */
  peekPriority(): P
  /** The priorities of the first `count` items. It does not sort the rest. */
  peekPriority(count: number): P[]
  peekPriority(count?: number): P | P[] {
    const engine = this.#engine
    return count === undefined && engine.size > 0 ? engine.peekPriority() : this.#priorities(count)
  }

  /** As `get()`, but gives `undefined` when empty. */
  tryGet(): T | undefined {
    return this.#engine.size === 0 ? undefined : this.#engine.get()
  }

  /** As `peek()`, but gives `undefined` when empty. */
  tryPeek(): T | undefined {
    return this.#engine.size === 0 ? undefined : this.#engine.peek()
  }

  /** As `peekPriority()`, but gives `undefined` when empty. */
  tryPeekPriority(): P | undefined {
    return this.#engine.size === 0 ? undefined : this.#engine.peekPriority()
  }

  /**
   * Removes the frontmost entry of `item`, matched as `Map` matches keys, and says whether there
   * was one. O(n) in a `PriorityQueue`, O(log n) in a `KeyedPriorityQueue`.
   */
  remove(item: T): boolean {
    return this.#engine.remove(item)
  }

  /** Removes every entry and frees the storage. The queue stays usable. */
  clear(): void {
    this.#engine.clear()
  }

  /** Clears the queue for good: adding to it afterwards throws `DESTROYED`. */
  destroy(): void {
    this.#engine.clear()
    this.#destroyed = true
  }

  /** A sorted copy of the `[item, priority]` pairs, in O(n log n). Later changes do not show. */
  entries(): IterableIterator<[item: T, priority: P]> {
    return this.#engine.peekMany(this.size, pickPair).values()
  }

  /** A sorted copy of the items, in O(n log n). Later changes do not show. */
  [Symbol.iterator](): IterableIterator<T> {
    return this.#engine.peekMany(this.size, pickItem).values()
  }

  /** Removes and yields the first item until none is left, including items put meanwhile. */
  *drain(): IterableIterator<T> {
    while (this.#engine.size > 0) yield this.#engine.get()
  }

  /** The pairs in order, without the options: give `from` the same ones to rebuild the queue. */
  toJSON(): [item: T, priority: JsonPriority<P>][] {
    const real = this.#kind === 'real'
    return this.#engine.peekMany(this.size, (item, priority) => [
      item,
      real && !Number.isFinite(priority) ? (String(priority) as JsonPriority<P>) : priority,
    ])
  }

  /** What Node, Deno and Bun print. Only the entries shown are sorted. */
  [Symbol.for('nodejs.util.inspect.custom')](
    depth: number | null,
    options: PrintOptions,
    inspect: Print,
  ): string {
    const first = (count: number) => this.#engine.peekMany(count, pickPair)
    return printItems(this.constructor.name, this, depth, options, inspect, first)
  }

  // Counts and errors are kept out of the public methods. That leaves `put`, `get` and a peek small
  // enough to be inlined together, so V8 need not box a fractional priority.

  #getMany(count: number | undefined): T[] {
    return this.#engine.getMany(this.#checkCount('get', count))
  }

  #items(count: number | undefined): T[] {
    return this.#engine.peekMany(this.#checkCount('peek', count), pickItem)
  }

  #priorities(count: number | undefined): P[] {
    return this.#engine.peekMany(this.#checkCount('peekPriority', count), pickPriority<P>)
  }

  /** A call without a count gets here only if the queue is empty, and so throws. */
  #checkCount(operation: string, count = 1): number {
    checkCount(operation, count, this.size)
    return count
  }

  #accepts(priority: unknown): boolean {
    const kind = this.#kind
    if (kind === 'integer') return Number.isSafeInteger(priority)
    if (kind === 'real') return typeof priority === 'number' && !Number.isNaN(priority)
    return kind === 'any' || typeof priority === 'string'
  }

  #refusePut(priority: unknown): never {
    throw this.#destroyed ? destroyed('put') : this.#badPriority('put', priority)
  }

  #badPriority(operation: string, priority: unknown): Error {
    return invalid(operation, `${DESCRIPTIONS[this.#kind]} as the priority`, priority)
  }

  #putAll(operation: string, pairs: Pairs<T, P>, reviveInfinity: boolean): void {
    if (this.#destroyed) throw destroyed(operation)
    if (!isIterable(pairs)) throw invalid(operation, 'an iterable of pairs', pairs)
    // Read everything first: a pair may be bad, and the iterable may throw or use this queue.
    const items: T[] = []
    const priorities: P[] = []
    for (const pair of pairs) {
      if (!Array.isArray(pair) || pair.length !== 2) {
        throw invalid(operation, 'an [item, priority] pair', pair)
      }
      let priority: unknown = pair[1]
      if (reviveInfinity && (priority === 'Infinity' || priority === '-Infinity')) {
        priority = Number(priority)
      }
      if (!this.#accepts(priority)) throw this.#badPriority(operation, priority)
      items.push(pair[0])
      priorities.push(priority as P)
    }
    if (this.#destroyed) throw destroyed(operation)
    this.#engine.putMany(items, priorities)
  }
}

function destroyed(operation: string): Error {
  return fault('DESTROYED', `${operation}: the queue was destroyed`)
}
