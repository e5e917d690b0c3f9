import type { Answer, Stream } from '@x/parray-core'
import { type AnyParray, addLayer, type Handle, type TypesOf } from '@x/parray-core/layer'
import { multiLayer } from './layer.js'

/** What `multi` adds to the query of `scan` and `page`. */
export interface DocQuery {
  /** A pattern of document names. */
  readonly doc?: string | undefined
}

/**
 * Many documents in one store, each an array of the kind `A`. A document exists while it has a key.
 * The methods here work across all documents; a pattern that is left out matches everything.
 */
export interface MultiArray<A extends AnyParray> extends Handle<A['mode']> {
  /**
   * The array of one document. This touches no storage, so it answers at once on every store. A name
   * of more than 512 bytes, or with NUL or a lone surrogate, makes writes fail with `INVALID_KEY`.
   */
  open(doc: string): A
  /** The number of documents. */
  size(): Answer<A['mode'], number>
  /** The matching documents, in order. */
  names(pattern?: string): Answer<A['mode'], string[]>
  /** The matching keys that any document has, each once, in order. */
  keys(pattern?: string): Answer<A['mode'], string[]>
  /** For each matching key, its value in each document that has it. */
  get(pattern?: string): Answer<A['mode'], Map<string, Map<string, TypesOf<A>['value']>>>
  /** The value of one key in each document that has it: an empty map if none does. */
  getv(key: string): Answer<A['mode'], Map<string, TypesOf<A>['value']>>
  /** Removes the matching keys from all documents: every key, without a pattern. */
  unset(pattern?: string): Answer<A['mode'], void>
  /** Removes one key from all documents. It is no error if none has it. */
  unsetv(key: string): Answer<A['mode'], void>
  /**
   * The matching rows of all documents, by document and then key (by time first, if the query has
   * one), read a page at a time. Writing inside the loop is safe.
   */
  scan(
    query?: TypesOf<A>['query'] & DocQuery,
  ): Stream<A['mode'], TypesOf<A>['row'] & { doc: string }>
  /** The rows of a scan across documents that follow a cursor, as `page` of one array gives them. */
  page(
    query: TypesOf<A>['query'] &
      DocQuery & { readonly limit: number; readonly cursor?: string | null | undefined },
  ): Answer<
    A['mode'],
    { rows: (TypesOf<A>['row'] & { doc: string })[]; cursor: string | undefined }
  >
  /** Stores all the rows or none, each in its document. A time or a deadline may be left out. */
  setRows(rows: Iterable<RowInput<A>>): Answer<A['mode'], void>
}

/** A row of `A` as it is written, with its document. */
type RowInput<A extends AnyParray> = {
  readonly doc: string
  readonly key: string
  readonly value: TypesOf<A>['input']
} & {
  readonly [F in Exclude<keyof TypesOf<A>['row'], 'key' | 'value'>]?:
    | TypesOf<A>['row'][F]
    | Date
    | undefined
}

/** The methods that the layers of `A` have across documents. */
type Across<A extends AnyParray> = TypesOf<A> extends { across: infer Methods } ? Methods : unknown

/** Divides an array into documents. It is the outermost layer. */
export function multi<A extends AnyParray>(array: A): MultiArray<A> & Across<A> {
  return addLayer(array, multiLayer) as MultiArray<A> & Across<A>
}
