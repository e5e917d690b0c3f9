import type { Answer, Mode, Parray } from '@x/parray-core'
import { addLayer } from '@x/parray-core/layer'
import { listLayer } from './layer.js'

/** A list, or one item that is no array. */
export type ListInput<V> = readonly V[] | Exclude<V, readonly unknown[]>

/**
 * A persistent array whose values are lists of `V`. `value` and `scan` find the keys with a matching
 * item, by an index when the pattern starts with plain text, and give their whole lists.
 */
export interface ListArray<V = unknown, M extends Mode = 'sync'>
  extends Parray<V[], M, ListInput<V>> {
  /** For the compiler alone: what layers infer their types from. */
  readonly '~types'?: NonNullable<Parray<V[], M, ListInput<V>>['~types']> & { list: true }

  /** Adds to the end of a list, creating the key if need be, and gives the values back. */
  append(key: string, ...values: V[]): Answer<M, V[]>
  /**
   * Drops every item with the same JSON as one of the values. The key stays, even when its list is
   * emptied; an absent one is `NOT_FOUND`. It costs in proportion to the list.
   */
  remove(key: string, ...values: V[]): Answer<M, void>
  /** The length of a list, without loading it, or `NOT_FOUND`. */
  length(key: string): Answer<M, number>
  /**
   * One item, without loading the list. A negative index counts from the end, and a string is a Tcl
   * index such as `'end-1'`. An absent key is
   * `NOT_FOUND`, and an index out of range `NOT_ENOUGH_ITEMS`.
   */
  at(key: string, index: number | string): Answer<M, V>
}

type WrongOrder = 'the order is multi(feed(expiry(mtime(list(parray(store))))))'

/** Makes every value of an array a list. It goes directly on `parray()`, under any other layer. */
export function list<V, M extends Mode>(
  array: Parray<V, M> & {
    readonly '~types'?: {
      list?: WrongOrder
      mtime?: WrongOrder
      expiry?: WrongOrder
      feed?: WrongOrder
    }
  },
): ListArray<V, M> {
  return addLayer(array, listLayer) as ListArray<V, M>
}
