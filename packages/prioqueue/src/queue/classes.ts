import { AdaptiveEngine } from '../engines/adaptive-engine.js'
import { Comparer } from '../engines/comparer.js'
import type { Engine } from '../engines/engine.js'
import { HeapEngine } from '../engines/heap/heap-engine.js'
import { Slot, SlotIndex } from '../engines/heap/slot-index.js'
import { LadderQueue } from '../engines/ladder/ladder-queue.js'
import { type AnyOptions, orderingOf } from '../options.js'
import { BaseQueue, type Pairs } from './base.js'

export class PriorityQueue<T, P> extends BaseQueue<T, P> {
  constructor(options?: AnyOptions) {
    const ordering = orderingOf<P>('PriorityQueue', options)
    const engine = ordering.numeric
      ? new LadderQueue<T>(ordering.sign)
      : new AdaptiveEngine<T, P>(new Comparer(ordering))
    super(engine as Engine<T, P>, ordering.kind)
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
  readonly #engine: HeapEngine<T, P>
  readonly #index: SlotIndex

  constructor(options?: AnyOptions) {
    const ordering = orderingOf<P>('KeyedPriorityQueue', options)
    const index = new SlotIndex()
    const engine = new HeapEngine<T, P>(new Comparer(ordering), index)
    super(engine, ordering.kind)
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
