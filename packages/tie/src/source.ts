import type { Dictionary } from '@x/internal/dictionary'
import type { Answer, Mode } from '@x/internal/mode'
import type { Patch } from './patch/patch.js'
import type { StandardSchema } from './state/schema.js'

/** What happened to some keys: each has its new value, or `undefined` if it was removed. */
export type Changes<V = unknown> = ReadonlyMap<string, V | undefined>

/**
 * What other writers did, oldest first: as a patch, as whole top-level values, or as all that the
 * source holds. Whole values that did not change do no harm.
 */
export type News = readonly (
  | { readonly patch: Patch }
  | { readonly values: Changes }
  | { readonly content: Dictionary<unknown> }
)[]

/** One write, in two forms. Its values are borrowed: encode them at once. */
export interface Update {
  /** The write as a patch of what the source holds. */
  readonly patch: Patch
  /** The write as whole top-level values. */
  values(): Changes
}

/** What a tie offers its source. */
export interface SourceContext {
  /** Whether the tie was opened with `shared`. */
  readonly shared: boolean
  /** Whether the tie was opened with `onError`. */
  readonly hasOnError: boolean
  /** Passes a failure that no call can throw to `onError`, or prints it. */
  report(error: unknown): void
  /** Says that another writer may have changed the source. A shared tie then calls `pull`. */
  changed(): void
  /**
   * All that the source holds after the write in hand, for compaction; `undefined` while the tie opens.
   * Call it within `patch`, or right after the step of `exchange`, and encode the values at once.
   */
  content(): Iterable<readonly [string, unknown]> | undefined
}

/**
 * Where a tied object is saved. Four methods are required, and every base, mtime or list array has
 * them. A source is async if `get` returns a promise; its writes then return promises too.
 *
 * A write that throws or rejects should have changed nothing. The values that a source is given are
 * copies, which it may keep.
 */
export interface DataSource<M extends Mode = Mode, V = unknown> {
  /** Every key with the value last written to it. `tie` calls this once, and copies the values. */
  get(): Answer<M, Dictionary<unknown>>
  /** Adds or replaces several keys, all or none, and leaves the others. */
  set(entries: Map<string, V>): unknown
  /** Adds or replaces one key. Every string is a key as it stands, never a pattern. */
  setv(key: string, value: V): unknown
  /** Removes one key. For an absent key it does nothing, or fails with the code `NOT_FOUND`. */
  unsetv(key: string): unknown

  /**
   * Throws at once, for an async source too, if the source cannot hold this pair. It stores nothing.
   * A source without it is given JSON values only.
   */
  check?(key: string, value: V): void
  /** Sets and removes keys as one atomic change. Without it, `transaction` serves. */
  apply?(changes: Changes<V>): unknown
  /** Makes the writes of `body` one atomic change. `body` returns a promise if they do. */
  transaction?(body: (source: Pick<DataSource<M, V>, 'set' | 'setv' | 'unsetv'>) => never): unknown
  /** For an async source with other writers: adds those defaults of a merge that it still lacks. */
  setDefaults?(entries: Map<string, V>): unknown
  /** Makes every write so far durable. `flush` calls it. */
  flush?(): unknown
  /**
   * Called before `get`. The source passes what other writers change to `receive`. The function
   * returned is called when the tie ends, or fails to open.
   */
  attach?(receive: (changes: Changes) => void, context?: SourceContext): () => void
  /** Releases what the source holds, but not its data. `untie` calls it. */
  destroy?(): unknown

  /**
   * With `tieProtocol`, for a sync source of JSON with no other writer: takes every write as one atomic patch, in place
   * of whole values. The values are checked, and borrowed: encode them before returning. A whole
   * top-level value comes as an `add`, and the `remove` of an absent top-level key is no error.
   *
   * It is not used if a subclass overrides one of the other methods that write.
   */
  patch?(update: Update): void
  /** For `shared`: what others did since the last `get`, `pull` or `exchange`. These never overlap. */
  pull?(): Answer<M, News>
  /**
   * For `shared`: locks out other writers, passes the news to `step`, and atomically writes what that
   * returns. The news count as told even if `step` or the write fails. A retry may call `step` again.
   */
  exchange?(step: (news: News) => Update | undefined): unknown

  /**
   * Says that `patch` and `readOnly` are meant as here, and with `patch` or `exchange`, that
   * `tie` may keep the values that the source gives without copying them.
   */
  readonly tieProtocol?: 2
  /** With `'async'`, even a bad argument makes `tie` reject instead of throw. */
  readonly mode?: M
  /** The source cannot remove a key, so it is written after the sources that can undo a write. */
  readonly appendOnly?: boolean
  /** The source keeps nothing, so opening it never empties the target. */
  readonly writeOnly?: boolean
  /** With `tieProtocol`: the source is never written, so an edit is `INVALID_ARGUMENT`. */
  readonly readOnly?: boolean

  /** The keys. Part of Tcl's interface that `tie` does not call. */
  names?(): unknown
  /** The number of keys. Part of Tcl's interface that `tie` does not call. */
  size?(): unknown
  /** One value. Part of Tcl's interface that `tie` does not call. */
  getv?(key: string): unknown
  /** Removes the matching keys. Part of Tcl's interface that `tie` does not call. */
  unset?(pattern?: string): unknown
}

/** How a tie opens, and where its failures go. */
export interface TieOptions {
  /** `'open'` (default): the source replaces the target's content. `'save'`: the other way. */
  mode?: 'open' | 'save' | undefined
  /** Erase nothing. On a shared key the source wins for `'open'`, the target for `'save'`. */
  merge?: boolean | undefined
  /** Hears each failure that no statement could throw, such as that of a write to an async source. */
  onError?: ((error: unknown) => void) | undefined
  /**
   * Others write this source too: their changes appear by themselves, and edits are merged with them.
   * A source that cannot tell of changes is `INVALID_ARGUMENT`, as is a second shared source.
   */
  shared?: boolean | undefined
  /**
   * Fills in what is absent, at any depth of plain objects, and is never changed. A top-level key is
   * not stored until it is edited. Deleting a property puts its default back.
   */
  defaults?: object | undefined
  /**
   * Runs at opening on what is stored, before defaults and schema. It edits `data` or returns new
   * content (not a part of `data`), which is saved if it differs. With `shared` it runs again if another
   * writer came first.
   */
  migrate?(data: Record<string, unknown>): unknown
  /**
   * A synchronous Standard Schema of the whole object. It checks and does not transform. A failure is
   * `INVALID_VALUE`; for an incoming change that goes to `onError`, and the object stays as it was.
   */
  schema?: StandardSchema | undefined
}
