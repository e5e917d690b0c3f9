import type { Dictionary } from '@x/internal/dictionary'
import type { Answer, Mode, Stream } from '@x/internal/mode'
import type { Codec } from '../codec/format.js'

/** The options of `parray`. */
export interface ParrayOptions<V> {
  /**
   * Stores values that JSON cannot hold. The engine cannot see through it, so a value pattern then
   * decodes every row that the rest of the query selects.
   */
  readonly codec?: Codec<V> | undefined
}

/** What `scan` selects by. `key` and `value` are patterns. */
export interface ScanQuery {
  /** A plain beginning uses an index. */
  readonly key?: string | undefined
  /** Sees a string's own text and anything else's JSON; with `list`, each item. */
  readonly value?: string | undefined
  /** Only keys from this one on, by code point. It is plain text, and need not be a key. */
  readonly from?: string | undefined
  /** Only keys before this one. */
  readonly to?: string | undefined
  /** Gives the same rows, last first: `from` is still the lower bound. */
  readonly reverse?: boolean | undefined
  /** At most this many rows. */
  readonly limit?: number | undefined
}

/** What `page` takes beside the query of a scan. */
export interface PageQuery {
  /** At most this many rows, and at least 1. */
  readonly limit: number
  /** That of the page before. For the first page, leave it out or give `null` or `''`. */
  readonly cursor?: string | null | undefined
}

/** What `page` gives. */
export interface Page<R> {
  /** As `scan` gives them. Only the last page has fewer than the limit. */
  rows: R[]
  /** For the next page, or `undefined` if no row follows. It is safe in a URL, and is no secret. */
  cursor: string | undefined
}

/** What `setRows` takes for a key whose value is written as `In`, and which `scan` gives as `R`. */
type RowInput<In, R> = { readonly key: string; readonly value: In } & {
  readonly [F in Exclude<keyof R, 'key' | 'value'>]?: R[F] | Date | undefined
}

/** What `scan` gives for a key. */
export interface ScanRow<V> {
  /** The key as it was given. */
  key: string
  /** A copy: changing it stores nothing. */
  value: V
}

/** What the callback of a transaction may return: on sync storage, anything but a promise. */
export type Outcome<M extends Mode, T> = M extends 'async'
  ? T | PromiseLike<T>
  : T extends PromiseLike<unknown>
    ? 'a result that is no promise, as this store is synchronous'
    : T

/**
 * `T`, or `undefined` for an absent key. Nothing is inferred from it, or `list(parray(store))` would
 * hold `undefined` in place of `unknown`. `NoInfer` does the same, but needs TypeScript 5.4.
 */
type OrAbsent<T> = [T][T extends unknown ? 0 : never] | undefined

/** What every kind of array has, documents or not. */
export interface Handle<M extends Mode> extends AsyncDisposable {
  /** For `using`. Async storage has only `await using`. */
  readonly [Symbol.dispose]: M extends 'sync' ? () => void : undefined
  /** Whether calls answer at once or with promises. It follows the store. */
  readonly mode: M
  /** Removes every key. */
  clear(): Answer<M, void>
  /**
   * Runs `work` serializably and gives its result; a throw undoes its writes. Transactions nest.
   * `tx` is of use only until `work` ends, and `CLOSED` after. A sync store refuses an async
   * callback. On PostgreSQL the callback runs again when it loses to another transaction.
   */
  transaction<T>(work: (tx: this) => Outcome<M, T>): Answer<M, T>
  /** Closes the store. On an opened document and on `tx` it does nothing. */
  close(): Answer<M, void>
}

/**
 * A persistent array: strings to values of type `V`, which are written as `In`. Results are in the
 * order of their keys, by code point. A pattern is a glob, as `matchGlob` reads it; left out, it
 * matches everything.
 */
export interface Parray<V = unknown, M extends Mode = 'sync', In = V> extends Handle<M> {
  /** For the compiler alone: what layers infer their types from. */
  readonly '~types'?: { value: V; input: In; query: ScanQuery; row: ScanRow<V> }

  /** The number of keys. A database counts them anew each time. */
  size(): Answer<M, number>
  /** The matching keys. A pattern that starts with plain text uses an index. */
  names(pattern?: string): Answer<M, string[]>
  /** Whether the key is there. Its value is not read. */
  exists(key: string): Answer<M, boolean>
  /** The matching keys, with copies of their values. */
  get(pattern?: string): Answer<M, Map<string, V>>
  /** The keys whose value matches. The pattern sees a string's own text and anything else's JSON. */
  value(pattern?: string): Answer<M, Map<string, V>>
  /** A copy of the key's value, or `NOT_FOUND`. */
  getv(key: string): Answer<M, V>
  /** A copy of the key's value, or `undefined`. */
  tryGetv(key: string): Answer<M, V | undefined>
  /** Copies of the values of those keys that exist, in the order asked. It is one round trip. */
  getMany(keys: Iterable<string> & object): Answer<M, Map<string, V>>
  /** Stores all the pairs or none. Of a repeated key, the last value counts. */
  set(dictionary: Dictionary<In>): Answer<M, void>
  /** Stores a copy of the value, and gives the value back. */
  setv(key: string, value: In): Answer<M, V>
  /**
   * Stores all the rows or none. They are shaped as `scan` gives them, and a time or a deadline that
   * is left out is that of `setv`. Of a repeated key, the last row counts.
   */
  setRows(rows: Iterable<RowInput<In, NonNullable<this['~types']>['row']>>): Answer<M, void>
  /**
   * Stores `fn(old)` and gives it, with no other write of the key in between. `old` is a copy, or
   * `undefined` for an absent key. `fn` is synchronous on every store, and may run again.
   */
  update(key: string, fn: (old: OrAbsent<V>) => In): Answer<M, V>
  /** The same where `fn` may give `undefined`, which removes the key. */
  update(key: string, fn: (old: OrAbsent<V>) => OrAbsent<In>): Answer<M, OrAbsent<V>>
  /** Removes the matching keys: all of them, without a pattern. */
  unset(pattern?: string): Answer<M, void>
  /** Removes one key, or fails with `NOT_FOUND`. */
  unsetv(key: string): Answer<M, void>
  /** Removes one key, and says whether it was there. */
  tryUnsetv(key: string): Answer<M, boolean>
  /** Removes all of the keys or none, and gives how many were there. It is one round trip. */
  unsetMany(keys: Iterable<string> & object): Answer<M, number>
  /**
   * The matching rows, read a page at a time. Writing inside the loop is safe: it ends, and meets no
   * key twice. A row that is changed or removed ahead of the loop may still be met as it was.
   */
  scan(query?: ScanQuery): Stream<M, ScanRow<V>>
  /**
   * The rows of a scan that follow a cursor, at the same cost at any depth. Writes between pages never
   * repeat or hide a row that they did not touch. A cursor that is damaged, or of another order, is
   * `INVALID_ARGUMENT`; no cursor gives a row that the query does not select.
   */
  page(
    query: NonNullable<this['~types']>['query'] & PageQuery,
  ): Answer<M, Page<NonNullable<this['~types']>['row']>>
  /**
   * Throws the `INVALID_KEY` or `INVALID_VALUE` that `setv` would, and stores nothing. It answers at
   * once on every store.
   */
  check(key: string, value: unknown): void
}
