import { invalid } from '@x/internal/arguments'
import { fault, messageOf, show } from '@x/internal/errors'
import { checkParsed } from '../patch/patch.js'
import type { Changes, News, SourceContext, Update } from '../source.js'
import { listenToPage } from './events.js'
import { JsonSource, textsOf } from './json-source.js'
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

/** The shared ties of this page, by storage. The `storage` event goes only to other pages. */
const followers = /* @__PURE__ */ new WeakMap<WebStorage, Set<SourceContext>>()

/**
 * Keeps each key as JSON in the item `prefix + key`. Every item that starts with `prefix` counts as
 * its own, so end it with a separator. A full storage is `STORAGE`; an item that is not JSON is `CORRUPT`,
 * which goes to `onError` if there is one, while the other items load.
 */
export class WebStorageSource extends JsonSource<'sync'> {
  readonly mode = 'sync'
  readonly #storage: WebStorage
  readonly #prefix: string
  #tieCount = 0
  /** The tie that is about to call `get`. */
  #opening: SourceContext | undefined
  /** The keys that a tie could not read at opening. */
  #unreadable: { keys: Set<string>; context: SourceContext } | undefined
  /** The shared tie, if there is one. */
  #follower: SourceContext | undefined
  /** The text of each key as the shared tie knows it. */
  #seen = new Map<string, string>()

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

  /** See `DataSource`. A shared tie needs a source of its own: a second tie is `CONFLICT`. */
  attach(_receive: (changes: Changes) => void, context?: SourceContext): () => void {
    if (this.#follower || (context?.shared && this.#tieCount > 0)) {
      throw fault('CONFLICT', 'WebStorageSource: a shared tie needs a source of its own')
    }
    this.#tieCount++
    this.#opening = context
    const stop = context?.shared ? this.#follow(context) : undefined
    return () => {
      this.#tieCount--
      if (this.#unreadable?.context === context) this.#unreadable = undefined
      stop?.()
    }
  }

  /** See `DataSource`. It reads every item under the prefix. */
  pull(): News {
    const seen = this.#seen
    const texts = this.#read()
    const changed = [...texts].filter(([key, text]) => seen.get(key) !== text)
    const values = this.#parse(changed, this.#follower)
    for (const key of seen.keys()) if (!texts.has(key)) values.set(key, undefined)
    this.#seen = texts
    return values.size > 0 ? [{ values }] : []
  }

  /** See `DataSource`. Web Storage has no lock, so another tab can write between the read and the write. */
  exchange(step: (news: News) => Update | undefined): void {
    const update = step(this.pull())
    if (!update) return
    const texts = this.#spareUnreadable(textsOf('apply', update.values()))
    this.#write(texts)
    for (const [key, text] of texts) {
      if (text === undefined) this.#seen.delete(key)
      else this.#seen.set(key, text)
    }
    this.#announce(this.#follower)
  }

  protected load(): Map<string, unknown> {
    const context = this.#opening
    this.#opening = undefined
    const texts = this.#read()
    if (context?.shared) this.#seen = texts
    const values = this.#parse(texts, context?.hasOnError ? context : undefined)
    if (context && values.size < texts.size) {
      const keys = new Set([...texts.keys()].filter((key) => !values.has(key)))
      this.#unreadable = { keys, context }
    }
    return values
  }

  protected store(texts: Texts): void {
    this.#write(this.#follower ? texts : this.#spareUnreadable(texts))
    this.#announce()
  }

  /**
   * `merge` takes an unreadable item for an absent one, and would overwrite it while the tie opens. A
   * write with removals is no merge, and may be a migration that must not be left half done.
   */
  #spareUnreadable(texts: Texts): Texts {
    if (!this.#unreadable) return texts
    const { keys, context } = this.#unreadable
    this.#unreadable = undefined
    const isOpening = context.content() === undefined
    if (!isOpening || [...texts.values()].includes(undefined)) return texts
    return new Map([...texts].filter(([key]) => !keys.has(key)))
  }

  /** Tells `context` of others' writes, and gives a function that stops. */
  #follow(context: SourceContext): () => void {
    const local = followers.get(this.#storage) ?? new Set()
    followers.set(this.#storage, local.add(context))
    this.#follower = context
    const stop = listenToPage(['storage', 'visibilitychange'], ({ key }) => {
      // `clear()` names no key.
      if (typeof key !== 'string' || key.startsWith(this.#prefix)) context.changed()
    })
    return () => {
      stop()
      local.delete(context)
      this.#follower = undefined
      this.#seen = new Map()
    }
  }

  #announce(writer?: SourceContext): void {
    for (const context of followers.get(this.#storage) ?? [])
      if (context !== writer) context.changed()
  }

  #read(): Map<string, string> {
    const texts = new Map<string, string>()
    for (const name of namesIn(this.#storage)) {
      const text = name.startsWith(this.#prefix) ? this.#storage.getItem(name) : null
      if (text !== null) texts.set(name.slice(this.#prefix.length), text)
    }
    return texts
  }

  /** An unreadable item is reported to `context` and left out. Without a context, it throws. */
  #parse(texts: Iterable<[string, string]>, context?: SourceContext): Map<string, unknown> {
    const values = new Map<string, unknown>()
    for (const [key, text] of texts) {
      try {
        values.set(key, checkParsed(JSON.parse(text)))
      } catch (cause) {
        const problem = `the item ${show(this.#prefix + key)} is unreadable: ${messageOf(cause)}`
        const error = fault('CORRUPT', `WebStorageSource: ${problem}`, cause)
        if (!context) throw error
        context.report(error)
      }
    }
    return values
  }

  #write(texts: Texts): void {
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
