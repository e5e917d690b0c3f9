import { checkOptions, invalid } from '@x/internal/arguments'
import { checkNumber, checkString, readList } from '@x/internal/atom'
import { type Answer, andThen, attempt, type Mode } from '@x/internal/mode'
import type { Atom, AtomDictionary, AtomMethods } from './contract.js'
import { PairCache } from './pair-cache.js'

/** The options of `cached`. */
export interface CacheOptions {
  /** The most pairs to cache, from 1 to 8,000,000. The default is 100,000. */
  maxEntries?: number | undefined
}

/** Above 2^23 entries, alternating deletes and inserts can overflow a `Map` in V8. */
const MAX_ENTRIES = 8_000_000

/**
 * Puts a bounded cache in front of an atom, in that atom's mode. Closing the result closes the atom.
 *
 * Misses are never cached, so other writers may add freely. Nor is a string longer than 4,096 code
 * units, or an answer given while the atom is `inTransaction`. The cache cannot see a `clear` or
 * `load` that does not go through it.
 */
export function cached<M extends Mode>(atom: Atom<M>, options: CacheOptions = {}): Atom<M> {
  if ((atom?.mode !== 'sync' && atom?.mode !== 'async') || typeof atom.id !== 'function') {
    throw invalid('cached', 'an atom', atom)
  }
  checkOptions('cached', options, ['maxEntries'])
  const { maxEntries = 100_000 } = options
  if (!Number.isInteger(maxEntries) || maxEntries < 1 || maxEntries > MAX_ENTRIES) {
    throw invalid('cached', `maxEntries from 1 to ${MAX_ENTRIES}`, maxEntries)
  }
  const front: AtomMethods<M> = new CachedAtom(atom, new PairCache(maxEntries))
  const dispose = atom.mode === 'sync' ? Symbol.dispose : Symbol.asyncDispose
  return Object.defineProperty(front, dispose, { value: front.close }) as Atom<M>
}

type MaybePromise<T> = T | Promise<T>

class CachedAtom<M extends Mode> implements AtomMethods<M> {
  readonly mode: M
  #atom: AtomMethods<M>
  #cache: PairCache
  /** Counts invalidations, so that an answer requested before the latest one is not cached. */
  #generation = 0

  constructor(atom: AtomMethods<M>, cache: PairCache) {
    this.mode = atom.mode
    this.#atom = atom
    this.#cache = cache
  }

  /** The name of the class. Vue does not proxy an object that has one, so private fields work. */
  get [Symbol.toStringTag](): string {
    return 'CachedAtom'
  }

  get inTransaction() {
    return this.#atom.inTransaction
  }

  id(string: string) {
    return attempt<M, number>(
      this.mode,
      () =>
        this.#cache.idOf(string) ??
        this.#cacheAnswer<number>(this.#atom.id(string), (id) => this.#cache.add(string, id)),
    )
  }

  ids(strings: Iterable<string>) {
    return attempt<M, number[]>(this.mode, () =>
      this.#batch<string, number>(
        readList('ids', strings, checkString),
        (string) => this.#cache.idOf(string),
        (missing) => this.#atom.ids(missing),
        (string, id) => this.#cache.add(string, id),
      ),
    )
  }

  str(id: number) {
    return attempt<M, string>(
      this.mode,
      () =>
        this.#cache.stringOf(id) ??
        this.#cacheAnswer<string>(this.#atom.str(id), (string) => this.#cache.add(string, id)),
    )
  }

  strs(ids: Iterable<number>) {
    return attempt<M, string[]>(this.mode, () =>
      this.#batch<number, string>(
        readList('strs', ids, checkNumber),
        (id) => this.#cache.stringOf(id),
        (missing) => this.#atom.strs(missing),
        (id, string) => this.#cache.add(string, id),
      ),
    )
  }

  lookup(string: string) {
    return attempt<M, number | undefined>(this.mode, () => this.#lookup(string))
  }

  exists(string: string) {
    return attempt<M, boolean>(this.mode, () =>
      andThen(this.#lookup(checkString('exists', string)), (id) => id !== undefined),
    )
  }

  existsId(id: number) {
    return attempt<M, boolean>(
      this.mode,
      () => this.#cache.stringOf(id) !== undefined || this.#atom.existsId(id),
    )
  }

  names() {
    return this.#atom.names()
  }

  size() {
    return this.#atom.size()
  }

  map(string: string, id: number) {
    return attempt<M, void>(this.mode, () =>
      this.#cacheAnswer<void>(this.#atom.map(string, id), () => this.#cache.add(string, id)),
    )
  }

  entries() {
    return this.#atom.entries()
  }

  serialize() {
    return this.#atom.serialize()
  }

  deserialize(dictionary: AtomDictionary<M>) {
    return this.#atom.deserialize(dictionary)
  }

  load(dictionary: AtomDictionary<M>) {
    return this.#invalidateAround(() => this.#atom.load(dictionary))
  }

  merge(dictionary: AtomDictionary<M>) {
    return this.#atom.merge(dictionary)
  }

  clear() {
    return this.#invalidateAround(() => this.#atom.clear())
  }

  // With the cache empty, every later call reaches the atom, which refuses it.
  close() {
    return this.#invalidateAround(() => this.#atom.close())
  }

  #lookup(string: string): MaybePromise<number | undefined> {
    return (
      this.#cache.idOf(string) ??
      this.#cacheAnswer<number | undefined>(this.#atom.lookup(string), (id) => {
        if (id !== undefined) this.#cache.add(string, id)
      })
    )
  }

  /** Passes an answer on, and gives it to `store` unless it is stale or may be rolled back. */
  #cacheAnswer<T>(answer: MaybePromise<T>, store: (value: T) => void): MaybePromise<T> {
    if (this.inTransaction) return answer
    const generation = this.#generation
    return andThen(answer, (value) => {
      if (generation === this.#generation && !this.inTransaction) store(value)
      return value
    })
  }

  /** Answers the hits from the cache, and fetches the misses in one call. */
  #batch<K, V>(
    keys: K[],
    readCache: (key: K) => V | undefined,
    fetchMissing: (missing: K[]) => MaybePromise<V[]>,
    store: (key: K, value: V) => void,
  ): MaybePromise<V[]> {
    const known = keys.map(readCache)
    const missing = keys.filter((_, i) => known[i] === undefined)
    // An empty batch goes through, so that a closed atom can refuse it.
    if (missing.length === 0 && keys.length > 0) return known as V[]
    const answer = this.#cacheAnswer(fetchMissing(missing), (values) => {
      for (let i = 0; i < missing.length; i++) store(missing[i], values[i])
    })
    return andThen(answer, (values) => {
      let next = 0
      return known.map((value) => value ?? values[next++])
    })
  }

  /**
   * Runs a call that removes pairs, and empties the cache even if it fails, as it may have taken effect.
   * An async call empties it again on settling, since calls made meanwhile may have cached old pairs.
   */
  #invalidateAround(call: () => MaybePromise<void>): Answer<M, void> {
    const invalidate = () => {
      this.#generation++
      this.#cache.clear()
    }
    return attempt<M, void>(this.mode, () => {
      try {
        const answer = call()
        return answer instanceof Promise ? answer.finally(invalidate) : answer
      } finally {
        invalidate()
      }
    })
  }
}
