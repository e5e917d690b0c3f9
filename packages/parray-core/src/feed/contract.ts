// What a store provides for `@x/parray-feed`.

import type { Answer, Mode } from '@x/internal/mode'
import type { Stored } from '../store/contract.js'

/**
 * A table's record of which keys have changed, by any writer. Its cursors are safe in a URL. Besides
 * the errors of a table, it gives `INVALID_ARGUMENT` for text that is no cursor, and `STALE_CURSOR`.
 *
 * In a transaction, `cursor` and `changes` see what the transaction sees. Once that has written to
 * the table they are `INVALID_ARGUMENT`, since they would show what may yet be rolled back.
 */
export interface Feed<M extends Mode = Mode> {
  /** The position after all that is committed. */
  cursor(): Answer<M, string>
  /**
   * The keys changed since `cursor`, each once, in one document or in all. They are read on one
   * snapshot, and only the `limit`, which may be `Infinity`, leaves any out.
   */
  changes(cursor: string, limit: number, doc?: string): Answer<M, ChangedRows>
  /**
   * Calls `wake` soon after any later commit to the table, and when the store closes; perhaps at other
   * times too, but never during a call. It keeps no process alive. In a transaction it is
   * `INVALID_ARGUMENT`.
   */
  subscribe(wake: () => void): Answer<M, Subscription<M>>
}

/** What `Feed.subscribe` has begun. */
export interface Subscription<M extends Mode = Mode> {
  /**
   * As `Feed.changes`, but it joins no transaction. While one is in its way it may give no rows and
   * the same cursor, and wake the subscriber later.
   */
  changes(cursor: string, limit: number): Answer<M, ChangedRows>
  /** Ends the calls of `wake`, and frees what they needed. */
  stop(): void
}

/** What `Feed.changes` gives. */
export interface ChangedRows {
  /** Fewer than the limit only if the reader has caught up. */
  readonly rows: readonly ChangedRow[]
  /** The position after these rows. */
  readonly cursor: string
}

/** A key that has changed, as it is now. */
export interface ChangedRow {
  /** The document's name, or `''` without `multi`. */
  readonly doc: string
  /** The key as it was given. */
  readonly key: string
  /** Still encoded; `undefined` if the key has been removed or has expired. */
  readonly value: Stored | undefined
}
