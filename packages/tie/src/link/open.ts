import { type Dictionary, forEachPair } from '@x/internal/dictionary'
import { isThenable } from '@x/internal/mode'
import type { Changes, DataSource, TieOptions } from '../source.js'
import { checkKey, keysOf, read } from '../state/content.js'
import type { Tied } from '../state/tied.js'
import { copyOf } from '../state/values.js'
import { after, rescue } from '../steps.js'
import { deliver } from './deliver.js'
import { Link } from './link.js'

/**
 * Brings an object and a new source into step. The source is written first and the object last, so a
 * failure on the way leaves the object as it was, and the source is put back.
 */
export class Opening {
  readonly #tied: Tied
  readonly #link: Link
  readonly #options: TieOptions
  /** What the source held. */
  readonly #held = new Map<string, unknown>()
  /** What other writers have changed since. */
  readonly #news = new Map<string, unknown>()
  readonly #toSource = new Map<string, unknown>()
  readonly #toObject = new Map<string, unknown>()
  /** Whether the source may hold some of `#toSource`. */
  #written = false

  constructor(tied: Tied, source: DataSource, options: TieOptions) {
    this.#tied = tied
    this.#link = new Link(tied, source, options.onError)
    this.#options = options
  }

  /** Gives the tied object, or a promise of it. */
  run(): unknown {
    const result = rescue(
      () => this.#open(),
      (error) => this.#abort(error),
    )
    if (!this.#link.aside) return result
    this.#link.opening = Promise.resolve(result)
    // A promise of the caller's own, so that its rejection is not taken as heard when `untie` waits.
    return this.#link.opening.then()
  }

  #open(): unknown {
    const link = this.#link
    link.detach = link.source.attach?.((changes) => this.#receive(changes))
    const content = link.source.get()
    if (isThenable(content)) {
      link.writeBehind()
      link.aside = new Set()
      this.#tied.links = [...this.#tied.links, link]
    }
    return after<Dictionary<unknown>>(content, (held) => {
      this.#plan(held)
      return after(this.#write(), () => this.#finish())
    })
  }

  #receive(changes: Changes): void {
    const link = this.#link
    const taken = link.opened ? new Map<string, unknown>() : this.#news
    // An edit that we still owe reaches the source after this one, and so wins everywhere.
    for (const [key, value] of changes) {
      if (!link.opened || !link.owes(key)) taken.set(key, copyOf('tie', key, value))
    }
    if (link.opened) this.#tied.follow(taken, link)
  }

  #plan(content: Dictionary<unknown>): void {
    const tied = this.#tied
    const link = this.#link
    const { mode = 'open', merge = false } = this.#options
    const hold = (key: string, value: unknown) => {
      checkKey('tie', key)
      if (value === undefined) this.#held.delete(key)
      else this.#held.set(key, value)
    }
    forEachPair('tie', content, hold)
    forEachPair('tie', this.#news, hold)
    this.#news.clear()

    for (const key of keysOf(tied.content)) {
      const value = read(tied.content, key)
      const stays = mode === 'save' || ((merge || link.source.writeOnly) && !this.#held.has(key))
      if (!stays || value === undefined) {
        this.#toObject.set(key, undefined)
        continue
      }
      const copy = copyOf('tie', key, value)
      link.checkValue(key, copy)
      if (mode === 'save' || merge) this.#toSource.set(key, copy)
      if (!tied.started) this.#toObject.set(key, copyOf('tie', key, copy))
    }
    for (const [key, value] of this.#held) {
      if (this.#toSource.has(key)) continue
      if (mode === 'open' || merge) this.#toObject.set(key, copyOf('tie', key, value))
      else this.#toSource.set(key, undefined)
    }
    for (const other of tied.links) {
      if (other !== link) for (const [key, value] of this.#toObject) other.checkValue(key, value)
    }
  }

  #write(): unknown {
    const link = this.#link
    const { source } = link
    const changes = new Map(this.#toSource)
    if (changes.size === 0) return undefined
    this.#written = changes.size > 1 && !link.atomic
    let sent: unknown
    if (!link.aside) link.send(changes)
    else if (source.setDefaults && this.#options.mode !== 'save') sent = source.setDefaults(changes)
    else sent = deliver(source, changes)
    return after(sent, () => {
      this.#written = true
    })
  }

  #finish(): object {
    const tied = this.#tied
    const link = this.#link
    for (const [key, value] of this.#news) this.#toObject.set(key, value)
    // An edit made since `tie` was called is newer than what the source held.
    for (const key of link.aside ?? []) this.#toObject.delete(key)
    tied.accept(this.#toObject, link)
    if (!tied.links.includes(link)) tied.links = [...tied.links, link]
    tied.started = true
    tied.unsaved = false
    link.opened = true
    link.opening = undefined
    link.resume()
    // The source keeps this object alive, through the function given to `attach`.
    for (const map of [this.#held, this.#news, this.#toSource, this.#toObject]) map.clear()
    return tied.views.root
  }

  #abort(error: unknown): unknown {
    const link = this.#link
    const earlier = new Map([...this.#toSource.keys()].map((key) => [key, this.#held.get(key)]))
    const restored = rescue(
      () => this.#written && deliver(link.source, earlier),
      // The first failure is the one that explains both.
      () => undefined,
    )
    const fail = () => {
      link.drop()
      throw error
    }
    return link.aside ? after(restored, fail) : fail()
  }
}
