import type { ObjectDelta } from '../patch/delta.js'
import type { DataSource } from '../source.js'

/** What one statement, batch or incoming change did. Its values are the data's own. */
export interface Change {
  /** The top-level keys that it reaches. */
  readonly keys: readonly string[]
  readonly delta: ObjectDelta
  /**
   * False if it builds on an edit of `target` itself, or overlaps another change, made by a source's own
   * code. Then only `keys` holds.
   */
  exact: boolean
}

/** What a tied object needs of its tie to a source, or to a client of `serve`. */
export interface Link {
  /** A client of `serve` is no source of the user's. */
  readonly source: DataSource | undefined
  /** `'opening'` until `tie` has its result, and `'ending'` while an async `untie` waits. */
  readonly state: 'opening' | 'open' | 'ending' | 'ended'
  /** Whether its source is written behind. */
  readonly isAsync: boolean
  /** Links are written in this order: first those that can refuse a write and take one back. */
  readonly writeRank: number
  /** Whether it merges with other writers, and so needs to know exactly what an assignment changed. */
  readonly merges: boolean
  /** Throws if the source cannot hold the change. If it is `alone`, it may leave that to `save`. */
  check(change: Change, alone: boolean): void
  /** Throws if the source cannot hold the pair. */
  checkValue(key: string, value: unknown): void
  /** Whether a `save` that fails is sure to leave nothing to `restore`. */
  isAtomic(change: Change): boolean
  /** Writes or queues a change, or throws. */
  save(change: Change): void
  /** Like `save`, for a change that cannot be refused: a failure is reported. */
  follow(change: Change): void
  /** Brings the source and the object back into step, after a change of these keys was undone. */
  restore(keys: readonly string[]): void
  /** For a link that merges: runs a batch on the latest content, with other writers locked out. */
  transaction?(batch: () => unknown): unknown
  flush?(): Promise<void>
  /** Saves what is pending and ends the tie. If that may yet succeed, a failure keeps the tie. */
  end(): unknown
  /** Ends the tie at once. */
  abandon(): void
}
