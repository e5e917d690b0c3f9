// The contract between arrays and engines. Everything that reaches a store is already valid and
// encoded: text has no NUL and no lone surrogate, and values are JSON text.

import type { Answer, Mode } from '@x/internal/mode'

/** The layers of the array that is asking. */
export interface Layout {
  /** Values are lists of items. */
  readonly list: boolean
  /** Keys are queried by time, which needs an index. */
  readonly mtime: boolean
  /** Keys belong to documents, and are queried across them. */
  readonly multi: boolean
}

/** Where a persistent array keeps its data: one table of keys, in memory or in a database. */
export interface Store<M extends Mode = Mode> {
  /** Whether the store and its tables answer at once or with promises. */
  readonly mode: M
  /**
   * The table, as an array with these layers uses it. This does no I/O. The first call on the result
   * creates what is missing, and fails with `BAD_SCHEMA` if the table differs in `list` or `multi`.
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
 */
export interface Table<M extends Mode = Mode> {
  /** The key's value, or all of its items. */
  read(doc: string, key: string): Answer<M, Stored | undefined>
  /** Creates the key, or replaces its value and time. */
  write(doc: string, key: string, value: Stored, mtime: number): Answer<M, void>
  /** No two of the rows have the same document and key. */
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
   * created after the first page was read are left out, so that a loop which adds keys ends.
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
  /** The latest time in one document, or in all; `undefined` if there is no key. */
  newest(doc: string | undefined): Answer<M, number | undefined>

  /** Creates the key if need be. The cost does not depend on the list's length. */
  append(doc: string, key: string, items: readonly string[], mtime: number): Answer<M, void>
  /** Drops every item whose text is one of `items`. */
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
}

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
