import { checkOptions } from '@x/internal/arguments'
import type { Answer, Mode, Stream } from '@x/parray-core'
import { type AnyParray, addLayer, type TypesOf } from '@x/parray-core/layer'
import { checkTtl, expiryLayer } from './layer.js'

/** The options of `expiry`. */
export interface ExpiryOptions {
  /** For how many milliseconds a write lasts, unless `withTtl` says otherwise. Left out, for ever. */
  readonly ttl?: number | null | undefined
}

/** What `expiry` adds both to an array of keys and, with `multi`, to the array of documents. */
export interface TtlMethods<M extends Mode> {
  /**
   * The same array, whose writes last for `ttl` milliseconds: a positive number, or `null` or
   * `Infinity` for ever. `set`, `setv` and `setRows` replace a key's deadline; `update` and `append`
   * give one only to a key that they create. With `undefined` the ttl stays as it is. This touches no
   * storage, so it answers at once.
   */
  withTtl(ttl: number | null | undefined): this
  /**
   * Frees every key that has expired, in all documents, and gives their number. Writes do the same in
   * small steps, so only a table that is no longer written needs this.
   */
  sweep(): Answer<M, number>
}

/** What `expiry` adds to the array `A`. */
export interface ExpiryMethods<A extends AnyParray> extends TtlMethods<A['mode']> {
  /** For the compiler alone: what layers infer their types from. */
  readonly '~types'?: {
    expiry: true
    row: { expires: number | null }
    across: TtlMethods<A['mode']>
  }

  /** The key's deadline in milliseconds since the epoch, `null` if it has none, or `NOT_FOUND`. */
  getExpiry(key: string): Answer<A['mode'], number | null>
  /**
   * Changes the deadline alone and gives it back in milliseconds, or fails with `NOT_FOUND`. `null` is
   * never, and a time that has passed ends the key at once.
   */
  setExpiry(key: string, time: number | Date | null): Answer<A['mode'], number | null>
  /**
   * Gives the key the deadline that writing it now would, and says whether it was there. The value stays,
   * and a key that has ended does not come back.
   */
  touch(key: string): Answer<A['mode'], boolean>
  /** The matching rows with their deadlines, read a page at a time. */
  scan(
    query?: TypesOf<A>['query'],
  ): Stream<A['mode'], TypesOf<A>['row'] & { expires: number | null }>
}

/** The array `A`, whose keys can expire. */
export type ExpiryArray<A extends AnyParray> = ExpiryMethods<A> & A

/**
 * Lets keys expire: from its deadline on, by `Date.now()`, a key is absent to every call. It goes over
 * `list` and `mtime`. It may be added to a table that exists, which from then on opens only with it.
 */
export function expiry<
  A extends AnyParray & {
    readonly '~types'?: { expiry?: 'expiry goes on once'; feed?: 'expiry goes under feed' }
  },
>(array: A, options: ExpiryOptions = {}): ExpiryArray<A> {
  checkOptions('expiry', options, ['ttl'])
  const ttl = checkTtl('expiry', options.ttl ?? null)
  return (addLayer(array, expiryLayer) as ExpiryArray<A>).withTtl(ttl)
}
