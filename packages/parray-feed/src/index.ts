import { checkOptions, invalid } from '@x/internal/arguments'
import type { Answer, Mode } from '@x/parray-core'
import { type AnyParray, addLayer, type TypesOf } from '@x/parray-core/layer'
import { feedLayer } from './layer.js'
import type { WatchOptions } from './watch.js'

export type { WatchOptions } from './watch.js'

/** The options of `feed`. */
export interface FeedOptions {
  /**
   * For how many milliseconds removals are remembered. The table keeps this setting for all who use
   * it, and starts with a week.
   */
  readonly retain?: number | undefined
}

/** A key that has changed. */
export interface Change<V> {
  /** The key as it was given. */
  key: string
  /** A copy of its latest value, or `undefined` if it is gone. */
  value: V | undefined
}

/** What `changes` gives. */
export interface Changes<C> {
  /** Each key at most once. It is empty only if the reader has caught up. */
  changes: C[]
  /** Where to go on from. */
  cursor: string
}

/** The options of `changes`. */
export interface ChangesOptions {
  /** The most changes to give. Without it they all come, as of one moment. */
  readonly limit?: number | undefined
}

/**
 * What `feed` adds to an array whose changes have the type `C`. In a transaction, `cursor` and
 * `changes` work until its first write to the table, and `watch` not at all: `INVALID_ARGUMENT`.
 */
export interface FeedMethods<M extends Mode, C> {
  /** A string that means "now". It is safe in a URL, and good in other processes and after restarts. */
  cursor(): Answer<M, string>
  /**
   * The keys that any writer has changed since `cursor`. A cursor that is too old, or is of another
   * table or of a database that was restored since, is `STALE_CURSOR`.
   */
  changes(cursor: string, options?: ChangesOptions): Answer<M, Changes<C>>
  /**
   * Calls `listener` with what has changed, and gives a function that stops it. A call holds whole
   * transactions, unless more than 10,000 keys are waiting. If the listener returns a promise, its
   * next call waits for that, and gets all that changed meanwhile. If it throws or rejects, it is
   * given those keys again after a pause, until it succeeds.
   */
  watch(
    listener: (changes: C[], cursor: string) => unknown,
    options?: WatchOptions,
  ): Answer<M, () => void>
}

/** The array `A`, with a feed of its changes. */
export type FeedArray<A extends AnyParray> = FeedMethods<A['mode'], Change<TypesOf<A>['value']>> & {
  /** For the compiler alone: what layers infer their types from. */
  readonly '~types'?: {
    feed: true
    across: FeedMethods<A['mode'], Change<TypesOf<A>['value']> & { doc: string }>
  }
} & A

/**
 * Records what changes in an array, whoever writes it. It goes over every other layer but `multi`,
 * and may be added to a table that exists.
 */
export function feed<A extends AnyParray & { readonly '~types'?: { feed?: 'feed goes on once' } }>(
  array: A,
  options: FeedOptions = {},
): FeedArray<A> {
  checkOptions('feed', options, ['retain'])
  const { retain } = options
  if (retain !== undefined && !(Number.isSafeInteger(retain) && retain > 0)) {
    throw invalid('feed', 'whole milliseconds, at least 1, for retain', retain)
  }
  return addLayer(array, feedLayer, { retain }) as FeedArray<A>
}
