import { fault, show } from '@x/internal/errors'
import { toJson } from '@x/internal/json'
import { isThenable } from '@x/internal/mode'
import type { Changes, DataSource, TieOptions } from '../source.js'
import { read } from '../state/content.js'
import type { Tied } from '../state/tied.js'
import { copyOf } from '../state/values.js'
import { after } from '../steps.js'
import { deliver, deliverOne } from './deliver.js'
import { isFinal, Outbox, report } from './outbox.js'

/** The tie between one object and one source. */
export class Link {
  readonly source: DataSource
  /** Whether this is a port that `serve` feeds, which is no source of the user's. */
  readonly served: boolean
  /** Whether a failed write of several keys is sure to have changed none. */
  readonly atomic: boolean
  /** Whether `tie` has returned for it. */
  opened = false
  /** Until an async tie has opened, the promise of that. */
  opening: Promise<unknown> | undefined
  /** While an async tie opens or ends, the keys edited meanwhile. They are not sent yet. */
  aside: Set<string> | undefined
  /** What `source.attach` returned. */
  detach: (() => void) | undefined
  readonly #tied: Tied
  readonly #onError: TieOptions['onError']
  readonly #holdsLists: boolean
  /** Keys for which the source may differ from the object, as an undo failed there. */
  readonly #stale = new Set<string>()
  #outbox: Outbox | undefined
  #ending: Promise<void> | undefined

  constructor(tied: Tied, source: DataSource, onError: TieOptions['onError'], served = false) {
    this.#tied = tied
    this.source = source
    this.#onError = onError
    this.served = served
    this.atomic = Boolean(source.apply ?? source.transaction)
    this.#holdsLists = ['append', 'remove', 'length', 'at'].every(
      (name) => typeof Reflect.get(source, name) === 'function',
    )
  }

  /** Sources that can refuse a write go first, and of those, first the ones that can take it back. */
  get turn(): number {
    if (this.#outbox || this.served) return 2
    return this.source.appendOnly ? 1 : 0
  }

  /** Whether `save` refuses all that `check` would, so that a lone source need not encode twice. */
  get checksItself(): boolean {
    const { mode, check } = this.source
    return mode === 'sync' && check !== undefined && this.atomic && !this.#holdsLists
  }

  /** From now on, writes wait in an outbox. */
  writeBehind(): Outbox {
    this.#outbox ??= new Outbox((changes) => deliver(this.source, changes), this.#onError)
    return this.#outbox
  }

  /** Whether an edit of `key` is still to be sent. */
  owes(key: string): boolean {
    return Boolean(this.#outbox?.has(key) || this.aside?.has(key))
  }

  /** Throws if the source cannot hold what the object now has under these keys. */
  check(keys: Iterable<string>): void {
    for (const key of keys) this.checkValue(key, read(this.#tied.content, key))
  }

  checkValue(key: string, value: unknown): void {
    if (value === undefined) {
      if (!this.source.appendOnly) return
      throw fault('INVALID_ARGUMENT', `delete: an append-only source cannot remove ${show(key)}`)
    }
    if (this.#holdsLists && !Array.isArray(value)) {
      // It would come back as a list of one.
      const problem = `a list array holds only arrays, got ${show(value)}`
      throw fault('INVALID_VALUE', `tie: for key ${show(key)}, ${problem}`)
    }
    if (this.source.check) this.source.check(key, value)
    else toJson('tie', key, value)
  }

  /** Writes what the object now has under these keys. */
  save(keys: readonly string[]): void {
    if (keys.length === 1 && !this.#outbox) {
      const value = this.#copy(keys[0])
      const sent = deliverOne(this.source, keys[0], value)
      if (isThenable(sent)) this.writeBehind().adopt(new Map([[keys[0], value]]), sent)
    } else {
      this.#saveAll(keys)
    }
    if (this.#stale.size > 0) this.catchUp([])
  }

  /** Writes or queues the changes. A source that answers with a promise is async from then on. */
  send(changes: Changes): void {
    if (this.#outbox) {
      this.#outbox.add(changes)
      return
    }
    const sent = deliver(this.source, changes)
    if (isThenable(sent)) this.writeBehind().adopt(changes, sent)
  }

  /** Like `save`, but a failure is reported, and tried again at the next write, flush or untie. */
  catchUp(keys: Iterable<string>): void {
    for (const key of keys) this.#stale.add(key)
    try {
      this.#repair()
    } catch (error) {
      report(error, this.#onError)
    }
  }

  /** Sends what was set aside. */
  resume(): void {
    const keys = this.aside ?? []
    this.aside = undefined
    this.catchUp(keys)
  }

  async flush(): Promise<void> {
    if (this.opening) await this.opening
    if (this.#ending) return this.#ending
    this.#repair()
    if (this.#outbox) await this.#outbox.drained()
    await this.source.flush?.()
  }

  /** Saves what is pending and ends the tie. If that may yet succeed, a failure keeps the tie. */
  end(): unknown {
    if (this.opening) {
      // A tie that fails to open has nothing to end, and tells its own caller.
      return this.opening.then(
        () => this.end(),
        () => undefined,
      )
    }
    if (this.#ending) return this.#ending
    this.catchUp([])
    if (!this.#outbox) return this.#close(true)
    this.aside = new Set()
    this.#ending = this.#endBehind(this.#outbox)
    return this.#ending
  }

  /** Lets go of the source and leaves it usable. */
  drop(): void {
    this.#tied.links = this.#tied.links.filter((link) => link !== this)
    this.detach?.()
  }

  async #endBehind(outbox: Outbox): Promise<void> {
    try {
      await outbox.drained()
    } catch (error) {
      if (isFinal(error)) await this.#close(false)
      else this.resume()
      this.#ending = undefined
      throw error
    }
    await this.#close(true)
  }

  /** `sent` says whether the source has taken all that it was given. */
  #close(sent: boolean): unknown {
    let saved = false
    try {
      const closing = after(this.source.destroy?.(), () => undefined)
      saved = sent && !this.aside?.size && this.#stale.size === 0
      return closing
    } finally {
      this.drop()
      if (!saved && !this.#tied.hasSource) this.#tied.unsaved = true
    }
  }

  #repair(): void {
    if (this.#stale.size === 0) return
    const keys = [...this.#stale]
    this.check(keys)
    this.#saveAll(keys)
    for (const key of keys) this.#stale.delete(key)
  }

  #saveAll(keys: readonly string[]): void {
    if (this.aside) for (const key of keys) this.aside.add(key)
    else this.send(new Map(keys.map((key) => [key, this.#copy(key)])))
  }

  #copy(key: string): unknown {
    return copyOf('tie', key, read(this.#tied.content, key))
  }
}
