// The contract between arrays and engines. Everything that reaches a store is already valid and
// encoded: text has no NUL and no lone surrogate, and values are JSON text.

import type { Answer, Mode } from '@x/internal/mode'
import type { Feed } from '../feed/contract.js'

/** The layers of the array that is asking. */
export interface Layout {
  /** Values are lists of items. */
  readonly list: boolean
  /** Keys are queried by time, which needs an index. */
  readonly mtime: boolean
  /** Keys belong to documents, and are queried across them. */
  readonly multi: boolean
  /** Keys have deadlines. Arrays ask for this only of a store whose tables have `sweep`. */
  readonly expiry?: boolean | undefined
  /** Changes are recorded, for readers to follow. `Store.layout` does not report this. */
  readonly feed?: boolean | undefined
  /** With `feed`: for how many milliseconds to remember removals. Left out, the table's setting stays. */
  readonly retain?: number | undefined
}

/** Where a persistent array keeps its data: one table of keys, in memory or in a database. */
export interface Store<M extends Mode = Mode> {
  /** Whether the store and its tables answer at once or with promises. */
  readonly mode: M
  /**
   * The table, as an array with these layers uses it. This does no I/O. The first call on the result
   * creates what is missing, and fails with `BAD_SCHEMA` where `mergeLayouts` does. Once `expiry` has
   * been added, the tables that this store gave without it fail in the same way.
   */
  table(layout: Layout): Table<M>
  /** The layers that the table has been used with, or `undefined` if it does not exist yet. */
  layout(): Answer<M, Layout | undefined>
  /** Later calls fail with `CLOSED`. Closing twice is harmless. */
  close(): Answer<M, void>
}

/**
 * The calls that arrays make. Each is atomic, and fails only with `CLOSED`, `BUSY`, `BAD_SCHEMA`,
 * `CORRUPT` or `STORAGE`. An async table answers with native promises.
 *
 * Every key has a document (`''` without `multi`) and a time (kept even without `mtime`, so that the
 * layer can be added later). Text is ordered by code point. `undefined` and `false` mean that there
 * is no such key.
 *
 * With `expiry`, a key whose deadline is at or before `Date.now()` is absent to every call but `sweep`
 * and `newest`, and a write of it makes a new key. Writes also free expired keys, in small steps that
 * outpace the keys they add. Reads free none. Without `expiry`, no call is given a deadline.
 *
 * The optional members came after release 1.0.0. Arrays do without those that a table lacks, or fail
 * with `INVALID_ARGUMENT`, as each one says.
 */
export interface Table<M extends Mode = Mode> {
  /** The key's value, or all of its items. */
  read(doc: string, key: string): Answer<M, Stored | undefined>
  /** Creates the key, or replaces its value, time and deadline. */
  write(doc: string, key: string, value: Stored, mtime: number, expires?: Deadline): Answer<M, void>
  /** As `write`, for each row. No two of them have the same document and key. */
  writeAll(rows: readonly Row[]): Answer<M, void>
  /** Removes a key with its items, and says whether it was there. */
  delete(doc: string, key: string): Answer<M, boolean>
  /** Removes the selected keys with their items. */
  deleteAll(filter: KeyFilter): Answer<M, void>

  /** The number of keys in a document. */
  countKeys(doc: string): Answer<M, number>
  /** The number of documents that have a key. */
  countDocs(): Answer<M, number>
  /** The distinct keys of one document, or of all, in order. */
  keys(doc: string | undefined, key: Match | undefined): Answer<M, string[]>
  /** The documents that have a key, in order. */
  docs(doc: Match | undefined): Answer<M, string[]>
  /** By document, then key. */
  rows(filter: Filter): Answer<M, Row[]>
  /**
   * A function that gives the next page of rows, or `undefined` after the last. It holds no lock or
   * connection in between. A page has 1,000 rows, or fewer once its values reach about 8 MiB. Keys
   * that this store creates after the first page was read are left out, so that a loop which adds keys
   * ends. Those that others create may be met.
   */
  pages(filter: ScanFilter): () => Answer<M, Row[] | undefined>

  /** The key's time, without reading its value. */
  timeOf(doc: string, key: string): Answer<M, number | undefined>
  /** Changes only the time of a key. It creates none. */
  touch(doc: string, key: string, mtime: number): Answer<M, boolean>
  /** The times of the matching keys of a document, by key. */
  times(doc: string, key: Match | undefined): Answer<M, KeyTime[]>
  /** The keys of a document within any of the spans, which are apart and ascending; by time, then key. */
  timesWithin(doc: string, spans: readonly Span[]): Answer<M, KeyTime[]>
  /** The latest time in one document, or in all; `undefined` if there is no key. Expired keys may count. */
  newest(doc: string | undefined): Answer<M, number | undefined>

  /**
   * Creates the key if need be, with the deadline `expires`; a key that exists keeps its own. The cost
   * does not depend on the list's length.
   */
  append(
    doc: string,
    key: string,
    items: readonly string[],
    mtime: number,
    expires?: Deadline,
  ): Answer<M, void>
  /** Drops every item whose text is one of `items`. The deadline stays. */
  remove(doc: string, key: string, items: readonly string[], mtime: number): Answer<M, boolean>
  /** The number of items, without reading them. */
  length(doc: string, key: string): Answer<M, number | undefined>
  /** A negative index counts from the end. `item` is `undefined` out of range. */
  at(
    doc: string,
    key: string,
    index: number,
  ): Answer<M, { length: number; item: string | undefined } | undefined>

  /**
   * Runs `work` serializably, undoes it if it fails, and passes its error on untouched. It may be
   * called on the table that `work` receives, to nest. An async table may run `work` again.
   */
  transaction<T>(work: (table: Table<M>) => Answer<M, T>): Answer<M, T>

  /**
   * `pages` for any selection. Each call of the result gives at most `limit` rows, from 1 to
   * `PAGE_ROWS`, at a cost that does not depend on how deep `after` lies. A page may be short or empty
   * without being the last. Without this, arrays refuse `reverse` and `page`, and read past a range.
   */
  select?(selection: Selection): (limit: number) => Answer<M, Row[] | undefined>
  /**
   * The rows of those of the distinct `keys` that exist, in any order, from one snapshot. Without
   * this, arrays `read` each in a transaction.
   */
  readMany?(doc: string, keys: readonly string[]): Answer<M, Row[]>
  /**
   * Removes the distinct `keys` with their items, and gives how many were there. Without this, arrays
   * `delete` each in a transaction.
   */
  deleteMany?(doc: string, keys: readonly string[]): Answer<M, number>
  /**
   * Replaces a key's value with `change(old)`, with no other write of the key in between, also when it
   * is absent. `undefined` is an absent key, in and out. `change` is synchronous and may be called
   * again: its last result is the one stored. If it throws, nothing is changed and its error is passed
   * on untouched. `expires` is for a new key; one that exists keeps its deadline. Without this, arrays
   * read and write in a transaction, which is all that a sync store needs.
   */
  update?(
    doc: string,
    key: string,
    change: (old: Stored | undefined) => Stored | undefined,
    mtime: number,
    expires?: Deadline,
  ): Answer<M, void>

  /**
   * Frees the expired keys of all documents, and gives their number. It may take several atomic steps.
   * A table that has this supports `expiry`, and has `select`, `readMany`, `expiryOf` and `expire` too.
   */
  sweep?(): Answer<M, number>
  /** The key's deadline, without reading its value. */
  expiryOf?(doc: string, key: string): Answer<M, Deadline | undefined>
  /** Changes only the deadline of a key, perhaps to one that has passed. It creates none. */
  expire?(doc: string, key: string, expires: Deadline): Answer<M, boolean>

  /** The record of changes, for a layout with `feed`. */
  readonly feed?: Feed<M> | undefined
}

/** When a key expires: a safe integer of milliseconds since the epoch. `null`, or left out, is never. */
export type Deadline = number | null

/** The JSON text of a value or, with `list`, of each item. */
export type Stored = string | readonly string[]

/** A key and its time, in milliseconds since the epoch. */
export interface KeyTime {
  /** The key as it was given. */
  readonly key: string
  /** When the key was last written, or the time that it was given. */
  readonly mtime: number
}

/** All that a table holds for one key. */
export interface Row extends KeyTime {
  /** The document's name, or `''` without `multi`. */
  readonly doc: string
  /** Still encoded. */
  readonly value: Stored
  /** A table with `expiry` gives this in every row, and no other table does. */
  readonly expires?: Deadline | undefined
}

/** Times from `from` to `to`, both included. It is empty when `from` is the greater. */
export interface Span {
  /** The earliest time, in milliseconds since the epoch. */
  readonly from: number
  /** The latest time, in milliseconds since the epoch. */
  readonly to: number
}

/** Selects keys. What is left out does not restrict. */
export interface KeyFilter {
  /** The document's name. It is `''` without `multi`. */
  readonly doc?: Match | undefined
  /** The key, in each of the selected documents. */
  readonly key?: Match | undefined
}

/** Selects rows. */
export interface Filter extends KeyFilter {
  /**
   * The JSON text of the value, or of any item of the list, matches one of these. The array checks
   * each row again, so a store may give more rows than match.
   */
  readonly value?: readonly Match[] | undefined
}

/** Selects the rows of a scan. With `time` they go by time, then document, then key. */
export interface ScanFilter extends Filter {
  /** Only rows whose time is within this. */
  readonly time?: Span | undefined
}

/** The one ordered query: rows by document, then key or, with `time`, by time first. */
export interface Selection extends ScanFilter {
  /** Only keys from this one on, in each document. It may be up to 4 bytes longer than any key. */
  readonly from?: string | undefined
  /** Only keys before this one, which is bounded like `from`. */
  readonly to?: string | undefined
  /** The whole order is reversed. */
  readonly reverse?: boolean | undefined
  /**
   * Only rows that follow this position in the order. No row need be there, but the position passes
   * `doc`, `key`, `from`, `to` and `time`: it can replace the bound that a walk would start from.
   */
  readonly after?: Position | undefined
}

/** A place in the order of a selection. */
export interface Position {
  /** The document's name, or `''` without `multi`. */
  readonly doc: string
  /** A key, which need not exist. */
  readonly key: string
  /** It matters only in the order of time. */
  readonly mtime: number
}

/** Exactly this text, or any that fits the pattern. */
export type Match = string | Pattern

/** A parsed glob, for a store to run or to translate. */
export interface Pattern {
  /** Every match starts with this. */
  readonly prefix: string
  /** The least text above all that start with `prefix`; `undefined` if there is none. */
  readonly end: string | undefined
  /** Whether all text that starts with `prefix` matches. */
  readonly prefixOnly: boolean
  /** Text matches if the whole of it fits any branch. There is nearly always just one. */
  readonly branches: readonly (readonly Token[])[]
  /** Whether the whole of `text` matches, for what the engine cannot run. */
  test(text: string): boolean
}

/** A part of a pattern: literal text, any run of code points, any one, or one from a set. */
export type Token =
  | {
      /** Literal text. */
      readonly kind: 'text'
      /** Well formed, with its escapes resolved. */
      readonly text: string
    }
  | {
      /** `*`. */
      readonly kind: 'run'
    }
  | {
      /** `?`. */
      readonly kind: 'one'
    }
  | {
      /** `[...]`. */
      readonly kind: 'set'
      /** The code points that it accepts. */
      readonly ranges: readonly Range[]
    }

/** Code points from `low` to `high`, both included. The ranges of a set do not overlap. */
export type Range = readonly [low: number, high: number]
