import type { Answer, Stream } from '@x/parray-core'
import { type AnyParray, addLayer, type TypesOf } from '@x/parray-core/layer'
import { mtimeLayer } from './layer.js'
import type { Time } from './time.js'

export type { Time } from './time.js'

/** What `mtime` adds to the query of `scan` and `page`. Both bounds are strict. */
export interface TimeQuery {
  /** Only rows written later than this. */
  readonly after?: Time | undefined
  /** Only rows written earlier than this. */
  readonly before?: Time | undefined
  /** Orders the rows by time, as either bound also does. */
  readonly by?: 'time' | undefined
}

/** Keys to their times, in milliseconds since the epoch. */
type Times<A extends AnyParray> = Answer<A['mode'], Map<string, number>>

/**
 * What `mtime` adds to the array `A`. The six queries by time use an index, and give their keys by
 * time, then key.
 */
export interface TimeMethods<A extends AnyParray> {
  /** For the compiler alone: what layers infer their types from. */
  readonly '~types'?: { mtime: true; query: TimeQuery; row: { mtime: number } }

  /** Stores a copy of the value, stamped with `time` or else now, and gives the value back. */
  setv(key: string, value: TypesOf<A>['input'], time?: Time): Answer<A['mode'], TypesOf<A>['value']>
  /** The times of the matching keys, by key. */
  getTime(pattern?: string): Times<A>
  /** When the key was last written, or `NOT_FOUND`. */
  getTimev(key: string): Answer<A['mode'], number>
  /** Changes the time alone and gives it back in milliseconds, or fails with `NOT_FOUND`. */
  setTimev(key: string, time: Time): Answer<A['mode'], number>
  /** The keys written strictly after `time`. */
  after(time: Time): Times<A>
  /** The keys written strictly before `time`. */
  before(time: Time): Times<A>
  /** The keys written from `from` to `to`, both included: none if `from` is the later. */
  between(from: Time, to: Time): Times<A>
  /** The keys written at `time` or before. */
  notAfter(time: Time): Times<A>
  /** The keys written at `time` or after. */
  notBefore(time: Time): Times<A>
  /** The keys that `between` leaves out. */
  notBetween(from: Time, to: Time): Times<A>
  /**
   * The matching rows with their times, read a page at a time. With `by` or a bound they go by
   * time first, up to the time that was the latest at the start. Writing inside the loop is safe.
   */
  scan(
    query?: TypesOf<A>['query'] & TimeQuery,
  ): Stream<A['mode'], TypesOf<A>['row'] & { mtime: number }>
}

/** The array `A`, with a time for each key. */
export type MtimeArray<A extends AnyParray> = TimeMethods<A> & A

type WrongOrder = 'mtime goes under expiry and feed'

/**
 * Gives every key the time of its last write. It goes on `parray()` or `list()`, and may be added to
 * a table that was written without it.
 */
export function mtime<
  A extends AnyParray & {
    readonly '~types'?: { mtime?: 'mtime goes on once'; expiry?: WrongOrder; feed?: WrongOrder }
  },
>(array: A): MtimeArray<A> {
  return addLayer(array, mtimeLayer) as MtimeArray<A>
}
