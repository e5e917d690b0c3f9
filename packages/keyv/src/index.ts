import { checkArray, deadline, lasting } from '@x/internal/adapter'
import { invalid } from '@x/internal/arguments'
import { fault, messageOf } from '@x/internal/errors'
import { andThen } from '@x/internal/mode'
import { escapeGlob, type Mode, type Parray } from '@x/parray-core'
import type { AnyParray } from '@x/parray-core/layer'

// Every runtime has this, and the library of the language does not declare it.
declare const console: { error(...parts: unknown[]): void }

/** What `setMany` takes for each key. */
export interface KeyvParrayEntry {
  /** As keyv gives it. */
  key: string
  /** The text that keyv has made of the value, or any JSON value. */
  value: unknown
  /** In milliseconds. Left out, it is the array's own. */
  ttl?: number | undefined
}

/**
 * A storage adapter for keyv 5 and 6, on a sync or an async array. A ttl needs the `expiry` layer. Give
 * each `Keyv` an adapter of its own; they may share the array, which none of them closes.
 */
export class KeyvParray {
  // It has keyv 5's contract, with a relative ttl, which keyv 6 takes through its own bridge.

  /** keyv 5 offers `iterator` only for a dialect that it knows. This one says nothing of the store. */
  readonly opts: Record<string, unknown> = { dialect: 'sqlite' }
  /** Set by keyv. No namespace contains another, and having none is a namespace too. */
  namespace: string | undefined = undefined

  readonly #array: Parray<unknown, Mode>
  /** The namespaces of the `Keyv`s that were given this adapter before the latest one. */
  readonly #earlier = new Set<string>()
  #keyv6 = false
  #logged = false

  /** An array with `list`, or the array of documents that `multi` gives, is `INVALID_ARGUMENT`. */
  constructor(array: AnyParray) {
    checkArray('KeyvParray', array)
    this.#array = array as Parray<unknown, Mode>
  }

  /**
   * Only keyv 6 asks for this. Nothing else tells the two apart, and `deleteMany` must.
   * @internal
   */
  get capabilities(): undefined {
    this.#keyv6 = true
    return undefined
  }

  /** The adapter has no events: a call that fails rejects. */
  on(_event: string, _listener: (error: unknown) => void): this {
    // A `Keyv` calls this as it takes the adapter, just before it overwrites the namespace.
    if (this.namespace !== undefined) this.#earlier.add(this.namespace)
    return this
  }

  /** What was stored, or `undefined`. */
  async get<Value>(key: string): Promise<Value | undefined> {
    return this.#array.tryGetv(this.#stored(key)) as Value | undefined
  }

  /** One answer for each key, from one call on the store. */
  async getMany<Value>(keys: string[]): Promise<(Value | undefined)[]> {
    const stored = keys.map((key) => this.#stored(key))
    const found = await this.#array.getMany(stored)
    return stored.map((key) => found.get(key) as Value | undefined)
  }

  /** Whether the key is there and has not expired. */
  async has(key: string): Promise<boolean> {
    return this.#array.exists(this.#stored(key))
  }

  /** One answer for each key, from one call on the store. */
  async hasMany(keys: string[]): Promise<boolean[]> {
    return (await this.getMany(keys)).map((value) => value !== undefined)
  }

  /** `ttl` is in milliseconds. On an array without `expiry` it is `INVALID_ARGUMENT`. */
  async set(key: string, value: unknown, ttl?: number): Promise<boolean> {
    const stored = this.#stored(key)
    const array = this.#loudly(() => {
      const checked = checkTtl('set', ttl)
      return checked !== undefined && checked < 0 ? undefined : lasting('set', this.#array, checked)
    })
    // To keyv 5, a value with a negative ttl has already expired.
    await (array ? array.setv(stored, value) : this.#array.tryUnsetv(stored))
    return true
  }

  /** Stores all the entries or none. */
  setMany(entries: KeyvParrayEntry[]): Promise<boolean[]>
  /** As keyv 5 declares it, though it passes the result on. */
  setMany(entries: KeyvParrayEntry[]): Promise<void>
  async setMany(entries: KeyvParrayEntry[]): Promise<unknown> {
    const rows = entries.map(({ key, value, ttl }) => ({
      key: this.#stored(key),
      value,
      expires: this.#loudly(() => deadline('setMany', this.#array, checkTtl('setMany', ttl))),
    }))
    await this.#array.setRows(rows)
    return entries.map(() => true)
  }

  /** Says whether the key was there. */
  async delete(key: string): Promise<boolean> {
    return this.#array.tryUnsetv(this.#stored(key))
  }

  /** Removes all the keys or none, and says whether any was there. */
  deleteMany(keys: string[]): Promise<boolean>
  /** Under keyv 6, it says which were there. */
  deleteMany(keys: string[]): Promise<boolean[]>
  async deleteMany(keys: string[]): Promise<boolean | boolean[]> {
    const array = this.#array
    const stored = keys.map((key) => this.#stored(key))
    if (!this.#keyv6) return (await array.unsetMany(stored)) > 0
    // Without `await`, no later call overtakes this one on a sync store.
    return andThen(array.getMany(stored), async (found) => {
      await array.unsetMany(stored)
      return stored.map((key) => found.delete(key))
    })
  }

  /** Removes the keys of this namespace, and nothing else that the array holds. */
  async clear(): Promise<void> {
    if (this.#isShared()) this.#refuseSharing()
    await this.#array.unset(patternOf(this.namespace))
  }

  /** The keys of this namespace with what they hold, read a page at a time. */
  async *iterator<Value>(): AsyncGenerator<[string, Value], void> {
    const start = prefixOf(this.namespace).length
    for await (const { key, value } of this.#array.scan({ key: patternOf(this.namespace) })) {
      yield [JSON.parse(key.slice(start)), value as Value]
    }
  }

  /** The array's key for one of keyv's. */
  #stored(key: string): string {
    const namespace = this.#isShared() ? this.#namespaceOf(key) : this.namespace
    return prefixOf(namespace) + JSON.stringify(String(key))
  }

  /** Whether `Keyv`s of different namespaces use this adapter, so that `namespace` is only the last. */
  #isShared(): boolean {
    return this.#earlier.size > (this.#earlier.has(this.namespace as string) ? 1 : 0)
  }

  /** keyv 5 begins each key with its namespace, which tells most callers of a shared adapter apart. */
  #namespaceOf(key: string): string | undefined {
    const all = new Set([...this.#earlier, this.namespace])
    const fitting = [...all].filter((namespace) => String(key).startsWith(`${namespace}:`))
    if (this.#keyv6 || fitting.length !== 1) this.#refuseSharing()
    return fitting[0]
  }

  #refuseSharing(): never {
    return this.#loudly(() => {
      throw fault(
        'INVALID_ARGUMENT',
        'KeyvParray: cannot tell which namespace is meant: give each Keyv an adapter of its own',
      )
    })
  }

  /** keyv 5 hides errors by default, so the first that shows a mistake in the set-up is logged too. */
  #loudly<T>(check: () => T): T {
    try {
      return check()
    } catch (error) {
      if (!this.#keyv6 && !this.#logged) console.error('@x/keyv:', messageOf(error))
      this.#logged = true
      throw error
    }
  }
}

/** keyv means "no ttl" by 0 and `NaN`, and passes on a string, as from the environment. */
function checkTtl(operation: string, ttl: unknown): number | undefined {
  if (ttl === undefined || ttl === null || Number.isNaN(ttl)) return undefined
  const number = typeof ttl === 'string' ? Number(ttl) : ttl
  if (typeof number === 'number' && !Number.isNaN(number)) return number || undefined
  throw invalid(operation, 'a ttl in milliseconds', ttl)
}

/**
 * A stored key is `"namespace":"key"`. As JSON strings, the two may hold NUL and lone surrogates, and
 * one namespace never begins another.
 */
const prefixOf = (namespace: string | undefined) => `${JSON.stringify(String(namespace ?? ''))}:`

const patternOf = (namespace: string | undefined) => `${escapeGlob(prefixOf(namespace))}*`
