import { invalid } from '@x/internal/arguments'
import { fault, messageOf, show } from '@x/internal/errors'
import { JsonSource } from './json-source.js'
import type { Texts } from './line.js'

/** The part of `localStorage` and `sessionStorage` that is used. */
export interface WebStorage {
  /** The number of items, under any prefix. */
  readonly length: number
  /** The name of an item, for listing them all. */
  key(index: number): string | null
  /** An item's text, or `null` if it is absent. */
  getItem(name: string): string | null
  /** Throws when the storage is full. */
  setItem(name: string, text: string): void
  /** Does nothing for an absent item. */
  removeItem(name: string): void
}

/**
 * Keeps each key as JSON in the item `prefix + key`. Every item that starts with `prefix` counts as
 * its own, so end it with a separator. A full storage is `STORAGE`; an item that is not JSON, `CORRUPT`.
 */
export class WebStorageSource extends JsonSource<'sync'> {
  readonly mode = 'sync'
  readonly #storage: WebStorage
  readonly #prefix: string

  constructor(storage: WebStorage, prefix: string) {
    super()
    const methods = ['key', 'getItem', 'setItem', 'removeItem'] as const
    if (methods.some((name) => typeof storage?.[name] !== 'function')) {
      throw invalid('WebStorageSource', 'a storage such as localStorage', storage)
    }
    if (typeof prefix !== 'string') throw invalid('WebStorageSource', 'a string as prefix', prefix)
    this.#storage = storage
    this.#prefix = prefix
  }

  protected load(): Map<string, unknown> {
    const values = new Map<string, unknown>()
    for (const name of namesIn(this.#storage)) {
      const text = name.startsWith(this.#prefix) ? this.#storage.getItem(name) : null
      if (text === null) continue
      try {
        values.set(name.slice(this.#prefix.length), JSON.parse(text))
      } catch (error) {
        throw fault('CORRUPT', `WebStorageSource: the item ${show(name)} is not JSON`, error)
      }
    }
    return values
  }

  protected store(texts: Texts): void {
    const done: [name: string, earlier: string | undefined][] = []
    // Removals go first, as they make room.
    const removalsFirst = [...texts].sort(([, a], [, b]) => Number(Boolean(a)) - Number(Boolean(b)))
    for (const [key, text] of removalsFirst) {
      const name = this.#prefix + key
      try {
        const earlier = this.#storage.getItem(name) ?? undefined
        this.#put(name, text)
        done.push([name, earlier])
      } catch (error) {
        // Going backwards passes only through states that fitted.
        for (const [name, earlier] of done.reverse()) this.#put(name, earlier)
        const problem = `cannot write ${show(name)}: ${messageOf(error)}`
        throw fault('STORAGE', `WebStorageSource: ${problem}`, error)
      }
    }
  }

  #put(name: string, text: string | undefined): void {
    if (text === undefined) this.#storage.removeItem(name)
    else this.#storage.setItem(name, text)
  }
}

/**
 * The name of every item. In Node and Deno `key(i)` takes O(i), so the storage's own properties are
 * tried first. They fall short in a stand-in, and in a browser for an item named like a method.
 */
function namesIn(storage: WebStorage): string[] {
  const { length } = storage
  const own = Object.getOwnPropertyNames(storage).filter((name) => storage.getItem(name) !== null)
  if (own.length === length) return own
  return Array.from({ length }, (_, index) => storage.key(index)).filter((name) => name !== null)
}
