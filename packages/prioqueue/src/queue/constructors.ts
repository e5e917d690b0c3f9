import type {
  Compare,
  CompareOptions,
  NumberOptions,
  PriorityQueueOptions,
  StringOptions,
} from '../options.js'
import type { JsonPriority, Pairs } from './base.js'
import * as classes from './classes.js'

// In `new PriorityQueue<Job>({ type: 'ascii' })`, TypeScript cannot infer `P` for a class, because
// `T` is given. Overloaded construct signatures can, so each class is exported under this type.

type Kind = 'plain' | 'keyed'
type QueueOf<K extends Kind, T, P> = K extends 'keyed'
  ? KeyedPriorityQueue<T, P>
  : PriorityQueue<T, P>

/** Only a queue of numbers can do without options. */
type OptionsArgument<P> = [P] extends [number]
  ? [options?: PriorityQueueOptions<P>]
  : [options: PriorityQueueOptions<P>]

interface QueueConstructor<K extends Kind> {
  /** An empty queue ordered by `compare`. Give `P` to have priorities type-checked. */
  new <T, P = number>(options: CompareOptions<Compare<P>>): QueueOf<K, T, P>
  /** An empty queue. By default its priorities are integers and the highest leaves first. */
  new <T, P = number>(...options: OptionsArgument<P>): QueueOf<K, T, P>
  /** An empty queue whose priorities are strings. By default the lowest leaves first. */
  new <T>(options: StringOptions | CompareOptions<Compare<string>>): QueueOf<K, T, string>
  /** An empty queue ordered by `compare`. Without `P`, priorities are not type-checked. */
  new <T>(options: CompareOptions<Compare<never>>): QueueOf<K, T, unknown>

  /** A queue of these `[item, priority]` pairs, which may come from `toJSON`. */
  from<T>(pairs: Pairs<T, JsonPriority<number>>, options?: NumberOptions): QueueOf<K, T, number>
  /** A queue of these `[item, priority]` pairs, whose priorities are strings. */
  from<T>(pairs: Pairs<T, string>, options: StringOptions): QueueOf<K, T, string>
  /** A queue of these `[item, priority]` pairs, ordered by `compare`. */
  from<T, P = number>(pairs: Pairs<T, P>, options: CompareOptions<Compare<P>>): QueueOf<K, T, P>
  /** A queue of these `[item, priority]` pairs, which may come from `toJSON`. */
  from<T, P = number>(
    pairs: Pairs<T, JsonPriority<P>>,
    ...options: OptionsArgument<P>
  ): QueueOf<K, T, P>

  readonly prototype: QueueOf<K, unknown, unknown>
}

/** A queue of items `T` that leave by their priorities `P`, and in arrival order among equals. */
export interface PriorityQueue<T, P = number> extends classes.PriorityQueue<T, P> {}
/** A queue whose items leave by priority, and in arrival order among equals. */
export const PriorityQueue = classes.PriorityQueue as unknown as QueueConstructor<'plain'>

/** A priority queue that holds each item `T` once, and can change its priority `P`. */
export interface KeyedPriorityQueue<T, P = number> extends classes.KeyedPriorityQueue<T, P> {}
/** A priority queue that holds each item once: `put` of a held item changes its priority. */
export const KeyedPriorityQueue = classes.KeyedPriorityQueue as unknown as QueueConstructor<'keyed'>
