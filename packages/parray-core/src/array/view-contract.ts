import type { Mode, Stream } from '@x/internal/mode'
import type { Format } from '../codec/format.js'
import type { Deadline, Filter, Layout, Match, Row, ScanFilter, Table } from '../store/contract.js'
import type { Page } from './types.js'

/** Where an array keeps its view. It is registered, so that the ESM and CJS builds agree on it. */
export const VIEW = Symbol.for('@x/parray-core/view')

/** An answer of a store that may be sync or async. */
export type Pending<T> = T | Promise<T>

/** The class of an array. Its methods know nothing but their view. */
export type Kind = new (view: View) => object

/** What a layer adds to the array under it. */
export interface Layer {
  /** Fixes its place in the order of layers, and names it in errors. */
  readonly name: Exclude<keyof Layout, 'retain'>
  /** The class with the layer's methods, given the class of the array under it. */
  extend(Under: Kind): Kind
  /** Adds the layer's methods to the array that `multi` makes, which spans documents. */
  across?(Under: Kind): Kind
  /** An optional member that tables must have. On a store without it, adding the layer fails. */
  readonly needs?: keyof Table
  /** The format of a key's whole value, given that of a single value. */
  format?(single: Format<string>): Format
  /** Left out by a layer that does not change `scan`. */
  readonly scan?: ScanPart
}

/** What a layer adds to `scan`. */
export interface ScanPart {
  /** The names that it adds to the query. */
  readonly options: readonly string[]
  /** Checks the layer's part of the query, and gives what the store is to select by. Core 1.0.0 gives no `operation`. */
  filter(query: Readonly<Record<string, unknown>>, view: View, operation?: string): ScanFilter
  /** Adds the layer's fields to a result. */
  decorate(result: Record<string, unknown>, row: Row): void
}

/**
 * One array's way to its data: a store's table, a document in it and perhaps a transaction. It holds
 * the rules that are the same for every layer. `operation` names the user's call in errors.
 */
export interface View {
  /** That of the store. */
  readonly mode: Mode
  /** The document to look keys up in. */
  readonly doc: string
  /** The format of a key's whole value. */
  readonly format: Format
  /** The format of a single value: the same, but for lists. */
  readonly single: Format<string>
  /** The layers of the array. Core 1.0.0 lacks this, and `layers`, `deadline`, `page`, `setRows` and `withTtl`. */
  readonly layout: Layout
  /** The same layers, innermost first. */
  readonly layers: readonly Layer[]

  /** Makes one call to the table. On async storage a throw in `step` becomes a rejection. */
  call<T>(operation: string, step: (table: Table) => Pending<T>): Pending<T>
  /** Checks a key, and the view's document, before a write that may create them. */
  newKey(operation: string, key: string): string
  /** The text to look a key up by. A key that cannot be stored is simply absent. */
  oldKey(operation: string, key: string): string
  /** The `NOT_FOUND` error for a key. */
  missing(operation: string, key: string): Error
  /** Parses a pattern of keys or documents. */
  match(operation: string, pattern: string | undefined): Match | undefined
  /** The time for a write: `time`, or now. */
  stamp(time?: number): number
  /** The deadline for a write made now; `undefined` without `expiry`. */
  deadline(): Deadline | undefined

  /** The whole of `setv`. `time` is a function so that its errors arrive like all others. */
  setv(key: string, value: unknown, time?: () => number): Pending<unknown>
  /** The rows that `filter` selects, within `call`, each passed to `visit` with its decoded value. */
  select(
    operation: string,
    table: Table,
    filter: Filter,
    visit: (row: Row, value: unknown) => void,
    valuePattern?: string,
  ): Pending<void>
  /** The whole of `scan`, with the part of each layer and `extra`. */
  scan(query: unknown, extra?: ScanPart): Stream<Mode, object>
  /** The whole of `page`. With `across`, which is the part of `multi`, it spans documents. */
  page(query: unknown, across?: ScanPart): Pending<Page<object>>
  /** The whole of `setRows`. With `across`, each row names its document. */
  setRows(rows: unknown, across: boolean): Pending<void>
  /** Calls `work` with a new array of the class `kind`, inside a transaction. */
  transaction(kind: Kind, work: unknown): unknown
  /** Closes the store, unless this is the view of a document or a transaction. */
  close(): Pending<void>

  /** The view of one document. */
  open(doc: string): View
  /** The same view, whose writes last for `ttl` milliseconds, which may be `Infinity`. */
  withTtl(ttl: number): View
  /** The view of an array with one more layer, and its `settings` in the layout. */
  add(layer: Layer, settings?: Partial<Layout>): View
}
