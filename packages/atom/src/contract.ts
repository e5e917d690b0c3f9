import type { Dictionary } from '@x/internal/dictionary'
import type { Answer, Mode, Stream } from '@x/internal/mode'

/**
 * Strings with their ids: a `Map`, a plain object or any iterable of pairs. An async atom also takes
 * an async iterable, such as the `entries()` of another.
 */
export type AtomDictionary<M extends Mode = 'sync'> =
  Dictionary<number> | (M extends 'async' ? AsyncIterable<readonly [string, number]> : never)

/**
 * Strings to small integers and back. A `'sync'` atom answers at once and works with `using`. An
 * `'async'` one answers with promises, fails only by rejecting, and works with `await using`.
 *
 * Ids are non-negative safe integers. A pair stays until `clear` or `load`, and a call that fails has
 * changed nothing.
 */
export type Atom<M extends Mode = Mode> = AtomMethods<M> &
  (M extends 'async' ? AsyncDisposable : Disposable)

/** The members that an atom has in either mode. */
export interface AtomMethods<M extends Mode> {
  /** Whether answers come at once or as promises. */
  readonly mode: M
  /**
   * Whether the storage is inside a transaction that may yet be undone. An id given meanwhile may
   * later belong to another string, so `cached` does not keep it.
   */
  readonly inTransaction: boolean
  /** The id of a string. A new one gets a fresh id: these count up from 0 and skip those taken. */
  id(string: string): Answer<M, number>
  /** `id` of each string, in input order, as one transaction. */
  ids(strings: Iterable<string>): Answer<M, number[]>
  /** The string of an id. Throws `NOT_FOUND` for an unknown one. */
  str(id: number): Answer<M, string>
  /** `str` of each id, in input order. */
  strs(ids: Iterable<number>): Answer<M, string[]>
  /** The id of a string, or `undefined`. Never interns. */
  lookup(string: string): Answer<M, number | undefined>
  /** Whether the string has an id. Never interns. */
  exists(string: string): Answer<M, boolean>
  /** Whether some string has this id. */
  existsId(id: number): Answer<M, boolean>
  /** Every string, in order of id. */
  names(): Answer<M, string[]>
  /** The number of strings. */
  size(): Answer<M, number>
  /** Binds a string to a chosen id. Throws `CONFLICT` if either has another partner. */
  map(string: string, id: number): Answer<M, void>
  /** Each `[string, id]`, lazily, in order of id. Pairs added meanwhile may or may not appear. */
  entries(): Stream<M, [string, number]>
  /** A null-prototype object from string to id, fit for `JSON.stringify`. */
  serialize(): Answer<M, Record<string, number>>
  /** Adds the exact pairs. Throws `CONFLICT` as `map` does, and then adds none. */
  deserialize(dictionary: AtomDictionary<M>): Answer<M, void>
  /** Replaces the content. Throws `CONFLICT` if the pairs contradict each other. */
  load(dictionary: AtomDictionary<M>): Answer<M, void>
  /** Interns the strings and ignores their ids. */
  merge(dictionary: AtomDictionary<M>): Answer<M, void>
  /** Removes every pair. Fresh ids start from 0 again. */
  clear(): Answer<M, void>
  /** Frees what the atom holds. Any later call but `close` throws `CLOSED`. */
  close(): Answer<M, void>
}
