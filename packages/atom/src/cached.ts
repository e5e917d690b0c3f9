import { checkOptions, invalid } from '@x/internal/arguments'
import { checkNumber, checkString, readList } from '@x/internal/atom'
import { type Answer, andThen, attempt, type Mode } from '@x/internal/mode'
import type { Atom, AtomDictionary, AtomMethods } from './contract.js'
import { PairCache } from './pair-cache.js'

/** The options of `cached`. */
export interface CacheOptions {
  /** The most pairs to remember, from 1 to 8,000,000. The default is 100,000. */
  maxEntries?: number | undefined
}

/** A `Map` that is deleted from and added to in turn can overflow beyond 2^23 entries. */
const MAX_ENTRIES = 8_000_000

/**
 * Puts bounded memory in front of an atom, in that atom's mode. Closing the result closes the atom.
 *
 * It remembers pairs only, never that something is absent, so other writers may add freely. It cannot
 * see a `clear` or `load` that does not go through it. It does not remember a string longer than
 * 4,096 code units, or an answer given while the atom is `inTransaction`.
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

type Eventually<T> = T | Promise<T>

class CachedAtom<M extends Mode> implements AtomMethods<M> {
  readonly mode: M
  #atom: AtomMethods<M>
  #cache: PairCache
  /** Counts the times that everything was forgotten, to tell an answer that was overtaken. */
  #era = 0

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
        this.#learn<number>(this.#atom.id(string), (id) => this.#cache.add(string, id)),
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
        this.#learn<string>(this.#atom.str(id), (string) => this.#cache.add(string, id)),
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
      this.#learn<void>(this.#atom.map(string, id), () => this.#cache.add(string, id)),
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
    return this.#forgetAround(() => this.#atom.load(dictionary))
  }

  merge(dictionary: AtomDictionary<M>) {
    return this.#atom.merge(dictionary)
  }

  clear() {
    return this.#forgetAround(() => this.#atom.clear())
  }

  // With nothing remembered, every later call reaches the atom, which refuses it.
  close() {
    return this.#forgetAround(() => this.#atom.close())
  }

  #lookup(string: string): Eventually<number | undefined> {
    return (
      this.#cache.idOf(string) ??
      this.#learn<number | undefined>(this.#atom.lookup(string), (id) => {
        if (id !== undefined) this.#cache.add(string, id)
      })
    )
  }

  /** Passes on the answer to a call just made, and lets `remember` see it if it is sure to last. */
  #learn<T>(answer: Eventually<T>, remember: (value: T) => void): Eventually<T> {
    if (this.inTransaction) return answer
    const era = this.#era
    return andThen(answer, (value) => {
      if (era === this.#era && !this.inTransaction) remember(value)
      return value
    })
  }

  /** Answers from memory what it can, and asks for the rest in one call. */
  #batch<K, V>(
    keys: K[],
    recall: (key: K) => V | undefined,
    ask: (missing: K[]) => Eventually<V[]>,
    remember: (key: K, value: V) => void,
  ): Eventually<V[]> {
    const known = keys.map(recall)
    const missing = keys.filter((_, i) => known[i] === undefined)
    // An empty batch goes through, so that a closed atom can refuse it.
    if (missing.length === 0 && keys.length > 0) return known as V[]
    const answer = this.#learn(ask(missing), (values) => {
      for (let i = 0; i < missing.length; i++) remember(missing[i], values[i])
    })
    return andThen(answer, (values) => {
      let next = 0
      return known.map((value) => value ?? values[next++])
    })
  }

  /**
   * Runs a call that removes pairs, and forgets even if it fails, as it may have taken effect. An async
   * one forgets again when it settles: calls made meanwhile may have been answered before it ran.
   */
  #forgetAround(call: () => Eventually<void>): Answer<M, void> {
    const forget = () => {
      this.#era++
      this.#cache.clear()
    }
    return attempt<M, void>(this.mode, () => {
      try {
        const answer = call()
        return answer instanceof Promise ? answer.finally(forget) : answer
      } finally {
        forget()
      }
    })
  }
}
