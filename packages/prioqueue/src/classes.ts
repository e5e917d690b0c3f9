import { BaseQueue, type Pairs } from './base.js'
import { BySize } from './by-size.js'
import { Comparer } from './comparer.js'
import type { Engine } from './engine.js'
import { Heap } from './heap.js'
import { Ladder } from './ladder.js'
import { type AnyOptions, orderingOf } from './options.js'
import { Slot, SlotIndex } from './slot-index.js'

export class PriorityQueue<T, P> extends BaseQueue<T, P> {
  constructor(options?: AnyOptions) {
    const ordering = orderingOf<P>('PriorityQueue', options)
    const engine = ordering.numeric
      ? new Ladder<T>(ordering.sign)
      : new BySize<T, P>(new Comparer(ordering))
    super(engine as Engine<T, P>, ordering.expected)
  }

  static from<T, P>(pairs: Pairs<T, P>, options?: AnyOptions): BaseQueue<T, P> {
    return BaseQueue.fill(new PriorityQueue<T, P>(options), pairs)
  }

  /** The name of the class. Vue does not proxy an object that has one, so private fields work. */
  get [Symbol.toStringTag](): string {
    return 'PriorityQueue'
  }
}

export class KeyedPriorityQueue<T, P> extends BaseQueue<T, P> {
  readonly #engine: Heap<T, P>
  readonly #index: SlotIndex

  constructor(options?: AnyOptions) {
    const ordering = orderingOf<P>('KeyedPriorityQueue', options)
    const index = new SlotIndex()
    const engine = new Heap<T, P>(new Comparer(ordering), index)
    super(engine, ordering.expected)
    this.#engine = engine
    this.#index = index
  }

  static from<T, P>(pairs: Pairs<T, P>, options?: AnyOptions): BaseQueue<T, P> {
    return BaseQueue.fill(new KeyedPriorityQueue<T, P>(options), pairs)
  }

  /** Whether the queue holds `item`, matched as `Map` matches keys. O(1). */
  has(item: T): boolean {
    return this.#index.get(item) !== Slot.None
  }

  /** The priority of `item`, or `undefined` if the queue does not hold it. O(1). */
  priorityOf(item: T): P | undefined {
    return this.#engine.priorityOf(item)
  }

  /** The name of the class. Vue does not proxy an object that has one, so private fields work. */
  get [Symbol.toStringTag](): string {
    return 'KeyedPriorityQueue'
  }
}
