import { fault, show } from '@x/internal/errors'
import { andThen, toPending } from '@x/internal/mode'
import { isFinal } from '../errors.js'
import { pushedBy } from '../patch/delta.js'
import type { Changes, DataSource, SourceContext, TieOptions } from '../source.js'
import type { Change, Link } from '../state/change.js'
import { checkJson } from '../state/limits.js'
import type { Tied } from '../state/tied.js'
import { clone, copyOf } from '../state/values.js'
import { handsOver, isReadOnly } from './abilities.js'
import { holdsLists } from './deliver.js'
import { Outbox } from './outbox.js'
import type { Plan } from './plan.js'

/** The tie between one object and one source: how it opens and ends, and what the source can hold. */
export abstract class SourceLink implements Link {
  readonly source: DataSource
  readonly hasOnError: boolean
  abstract readonly merges: boolean
  /** While an async tie opens or ends, the keys edited meanwhile. They are not sent yet. */
  deferredKeys: Set<string> | undefined
  protected readonly tied: Tied
  protected readonly holdsLists: boolean
  /** Whether the source takes patches of JSON, which `tie` then checks itself. */
  protected abstract readonly takesPatches: boolean
  /** Only an async source has one. */
  protected outbox: Outbox | undefined
  readonly #handsOver: boolean
  readonly #onError: TieOptions['onError']
  #state: Link['state'] = 'opening'
  /** For an async source, the promise of leaving the state `'opening'` or `'ending'`. */
  #transition: Promise<unknown> | undefined
  #detach: (() => void) | undefined
  /** Rejects each promise that a caller waits for. */
  readonly #interrupts = new Set<(error: unknown) => void>()

  constructor(tied: Tied, source: DataSource, onError: TieOptions['onError']) {
    this.tied = tied
    this.source = source
    this.#handsOver = handsOver(source)
    this.#onError = onError
    this.hasOnError = onError !== undefined
    this.holdsLists = holdsLists(source)
  }

  /** Starts listening to the source, and gives its content. */
  abstract load(): unknown
  /** Plans the opening from the source's content, writes the source's share, and gives the plan. */
  abstract prepare(
    content: unknown,
    plan: (held: Map<string, unknown>) => Plan,
  ): Plan | Promise<Plan>
  /** `values`, with what other writers have changed since they were planned. */
  abstract takeNews(values: Map<string, unknown>): Map<string, unknown>
  /** Takes back what `prepare` wrote, if it can. */
  abstract revert(): unknown
  abstract isAtomic(change: Change): boolean
  abstract save(change: Change): void
  abstract restore(keys: readonly string[]): void
  /** Notes that a change which cannot be undone did not reach the source. */
  protected abstract missed(keys: readonly string[]): void
  /** Saves what the object has under these keys, and whatever else is owed. A failure is reported. */
  protected abstract catchUp(keys: Iterable<string>): void
  /** Writes all that waits for an async source. */
  protected abstract sendPending(): unknown
  /** Resolves when the source has every edit so far. */
  protected abstract drain(): unknown
  /** Whether the source lacks an edit that is not in the outbox. */
  protected abstract readonly isStale: boolean

  get state(): Link['state'] {
    return this.#state
  }

  get isAsync(): boolean {
    return this.outbox !== undefined
  }

  get writeRank(): number {
    if (this.outbox) return 3
    if (this.merges) return 2
    return this.source.appendOnly ? 1 : 0
  }

  /** Tells of a failure that no statement can throw. */
  report(error: unknown): void {
    const onError = this.#onError ?? ((error) => console.error('tie:', error))
    this.tied.defer(() => onError(error))
  }

  /** Runs work whose failure no statement can throw. */
  protected guard(work: () => void): void {
    try {
      work()
    } catch (error) {
      this.report(error)
    }
  }

  follow(change: Change): void {
    try {
      this.check(change, false)
      this.save(change)
    } catch (error) {
      this.report(error)
      this.missed(change.keys)
    }
  }

  /** From now on, writes wait in an outbox. */
  writeBehind(): Outbox {
    this.outbox ??= new Outbox(() => this.sendPending(), this)
    return this.outbox
  }

  check({ keys, delta, exact }: Change, _alone: boolean): void {
    for (const key of keys) {
      const pushed = this.holdsLists && exact ? pushedBy(delta.keys.get(key)) : undefined
      if (pushed) this.checkValue(key, pushed)
      else this.checkKey(key)
    }
  }

  checkValue(key: string, value: unknown): void {
    if (this.#checkPair(key, value)) checkJson(key, value)
  }

  /** Throws if the source cannot hold what the object now has under a key. */
  protected checkKey(key: string): void {
    const value = this.tied.stored(key)
    if (this.#checkPair(key, value)) this.tied.limits.check(key, value)
  }

  /** Gives whether the value is still to be checked as JSON. */
  #checkPair(key: string, value: unknown): boolean {
    const { source } = this
    if (isReadOnly(source)) {
      throw fault('INVALID_ARGUMENT', `tie: a read-only source cannot save ${show(key)}`)
    }
    if (value === undefined) {
      if (!source.appendOnly) return false
      throw fault('INVALID_ARGUMENT', `delete: an append-only source cannot remove ${show(key)}`)
    }
    if (this.holdsLists && !Array.isArray(value)) {
      // It would come back as a list of one.
      const problem = `a list array holds only arrays, got ${show(value)}`
      throw fault('INVALID_VALUE', `tie: for key ${show(key)}, ${problem}`)
    }
    if (this.takesPatches || !source.check) return true
    source.check(key, value)
    return false
  }

  /** A value of the source's, as the object's own. */
  adopt(key: string, value: unknown): unknown {
    // A part that was saved in two places comes back as two, also from a source that kept our copy.
    return this.#handsOver ? value : clone(copyOf('tie', key, value))
  }

  protected attach(
    source: Pick<DataSource, 'attach'>,
    receive: (changes: Changes) => void,
    hooks: Pick<SourceContext, 'changed' | 'content'>,
  ): void {
    const { hasOnError, merges: shared } = this
    const report = (error: unknown) => this.report(error)
    this.#detach = source.attach?.(receive, { ...hooks, shared, hasOnError, report })
  }

  /** Makes `flush` and `untie` wait for an async opening, and gives the promise for `tie`'s caller. */
  opensWith(opening: unknown): Promise<unknown> {
    this.#transition = this.interruptible(Promise.resolve(opening))
    // A promise of the caller's own, so that its rejection is not taken as heard when `untie` waits.
    return this.#transition.then()
  }

  /** Called once the object and the source are in step. */
  opened(_plan: Plan): void {
    this.tied.addLink(this)
    this.#resume()
  }

  /** Lets go of the source and leaves it usable. */
  drop(saved = true): void {
    if (this.#state === 'ended') return
    this.#state = 'ended'
    this.outbox?.stop()
    this.tied.removeLink(this, saved)
    this.#detach?.()
  }

  flush(): Promise<void> {
    const flush = async () => {
      if (this.#state === 'opening') await this.#transition
      if (this.#state === 'ending') return void (await this.#transition)
      const drained = this.drain()
      if (drained) await drained
      if (this.#state !== 'ended') await this.source.flush?.()
    }
    return this.interruptible(flush())
  }

  end(): unknown {
    if (this.#state === 'ending') return this.#transition
    if (this.#state === 'ended') return undefined
    if (this.#state === 'opening') {
      // A tie that fails to open has nothing to end, and tells its own caller.
      return this.#transition?.then(
        () => this.end(),
        () => undefined,
      )
    }
    this.catchUp([])
    if (!this.outbox) return this.#close()
    this.#state = 'ending'
    this.#transition = this.interruptible(this.#endBehind())
    return this.#transition
  }

  abandon(): void {
    const error = fault('CLOSED', 'tie: the tie was abandoned')
    for (const interrupt of this.#interrupts) interrupt(error)
    this.drop(this.#isSaved)
    // The source is given up for gone, so its failure to close is no news.
    void (async () => this.source.destroy?.())().catch(() => {})
  }

  /** Runs `work` at once, or when an async tie has opened. */
  protected whenOpen<T>(work: () => Promise<T>): Promise<T> {
    return this.#state === 'opening' && this.#transition ? this.#transition.then(work) : work()
  }

  /** The same promise, but `abandon` rejects it. */
  protected interruptible<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#interrupts.add(reject)
      promise.then(resolve, reject).finally(() => this.#interrupts.delete(reject))
    })
  }

  /** Saves what is pending when an async tie ends. */
  protected abstract drainToEnd(): unknown

  get #isSaved(): boolean {
    return !this.isStale && !this.deferredKeys?.size && this.outbox?.isEmpty !== false
  }

  #resume(): void {
    const keys = this.deferredKeys ?? []
    this.#state = 'open'
    this.deferredKeys = undefined
    this.catchUp(keys)
  }

  async #endBehind(): Promise<void> {
    try {
      await this.drainToEnd()
    } catch (error) {
      if (this.#state === 'ended') throw error
      if (isFinal(error)) await this.#close()
      else this.#resume()
      throw error
    }
    if (this.#state !== 'ended') await this.#close()
  }

  #close(): unknown {
    let saved = false
    try {
      const closing = andThen(toPending(this.source.destroy?.()), () => undefined)
      saved = this.#isSaved
      return closing
    } finally {
      this.drop(saved)
    }
  }
}
