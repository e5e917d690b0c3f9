import { fault, messageOf } from '@x/internal/errors'
import { andThen, orElse, toPending } from '@x/internal/mode'
import { codeOf, isFinal } from '../errors.js'
import { wholeUpdate } from '../patch/convert.js'
import { cloneDelta, mayBeStep, type ObjectDelta, someArray } from '../patch/delta.js'
import type { Changes, News } from '../source.js'
import type { Change } from '../state/change.js'
import { write } from '../state/content.js'
import { clone } from '../state/values.js'
import { isReadOnly } from './abilities.js'
import { channelOf, OPTIMISTIC, type Outcome, type Transactional } from './channel.js'
import { SourceLink } from './link.js'
import { fits } from './outline.js'
import { type Plan, pairsOf } from './plan.js'
import { Puller } from './puller.js'
import { Reconciler, unseenEdit } from './reconciler.js'
import { type Pending, Replica } from './replica.js'

/** The codes with which a source says that it will never take a write. */
const REFUSALS: unknown[] = ['INVALID_ARGUMENT', 'INVALID_KEY', 'INVALID_VALUE', 'CONFLICT']

/** Each edit is rebased on each change that is postponed, so more than this are made into one. */
const MOST_POSTPONED = 64

type Write = ReturnType<Replica['update']>

/**
 * A tie with `shared`. Each write is an exchange: with other writers locked out, their news are merged
 * into the object, and our edits, rebased on those, are written.
 */
export class SharedLink extends SourceLink {
  readonly merges = true
  protected readonly isStale = false
  readonly #channel = channelOf(this.source)
  protected readonly takesPatches: boolean = this.#channel === (this.source as object)
  readonly #replica = new Replica()
  readonly #reconciler = new Reconciler(this.tied, this, this.#replica, (error) =>
    this.#reportDropped(error),
  )
  /** The write of the exchange that is under way. */
  #write: Write | undefined
  /** A write that failed, in case the next news say that it was saved after all. */
  #failed: { write: Write; values: Changes; retracted: Pending | undefined } | undefined
  /** Whether the latest write may have failed for lack of room. */
  #mayBeFull = false
  /** Calls of an async source go one at a time, each behind this promise. */
  #tail: Promise<unknown> = Promise.resolve()
  #exchanging = false
  /** Whether incoming changes wait for the end of the current task. */
  #postponed = false
  readonly #puller = new Puller(
    (work) => this.#enqueue(work),
    () => this.#pull(),
    (error, failures) => this.#pullFailed(error, failures),
  )
  /** Whether a patch did not fit, so that all must be read anew. */
  #outOfStep = false
  /** Why an edit was dropped, if there is no `onError` to tell and no `flush` has told yet. */
  #dropped: { error: unknown } | undefined

  load(): unknown {
    const content = () => (this.state === 'opening' ? undefined : this.#write?.content())
    this.attach(this.#channel, () => {}, { changed: () => this.#puller.request(), content })
    return this.#channel.get()
  }

  prepare(content: unknown, planFor: (held: Map<string, unknown>) => Plan): Plan | Promise<Plan> {
    const replica = this.#replica
    const { base } = replica
    for (const [key, value] of pairsOf(content)) {
      base.set(key, this.takesPatches ? value : clone(this.adopt(key, value)))
    }
    const replan = () => planFor(pairsOf(base, (_, value) => clone(value)))
    let plan = replan()
    if (plan.toSource.size === 0) return plan
    const step = (news: News) => {
      this.#take(news)
      if (replica.incoming.splice(0).length > 0) plan = replan()
      return plan.toSource.size > 0 ? wholeUpdate(plan.toSource) : undefined
    }
    return andThen(toPending(this.#channel.exchange(step)), () => {
      for (const [key, value] of plan.toSource) write(base, key, clone(value))
      return plan
    })
  }

  takeNews(values: Map<string, unknown>): Map<string, unknown> {
    return values
  }

  /** Others may have built on what was written, so it stays. */
  revert(): void {}

  override opened(plan: Plan): void {
    if (this.tied.defaults) this.#replica.useDefaults(this.tied.defaults)
    super.opened(plan)
    this.#puller.start()
  }

  /** A refusal may come after news were taken, which the object must then catch up with. */
  isAtomic(): boolean {
    return false
  }

  save({ keys, delta, exact }: Change): void {
    if (this.deferredKeys) for (const key of keys) this.deferredKeys.add(key)
    else if (exact && this.#fits(delta)) this.#add(delta)
    // Whole values would undo what others wrote, and the object has yet to take.
    else if (this.#postponed) throw unseenEdit()
    else this.#add(this.#reconciler.differences(keys))
  }

  /** False if the delta builds on an edit of `target` itself, which was not seen. */
  #fits(delta: ObjectDelta): boolean {
    const { base, incoming, pending } = this.#replica
    if (incoming.length > 0 || pending.length > 0) return true
    return [...delta.keys].every(([key, inner]) => fits(base, key, inner))
  }

  protected missed(keys: readonly string[]): void {
    this.restore(keys)
  }

  restore(keys: readonly string[]): void {
    const replica = this.#replica
    if (this.deferredKeys) return
    if (this.#exchanging || (this.outbox && replica.pending.length > 0)) this.catchUp(keys)
    else this.guard(() => this.#reconciler.reset(keys))
  }

  transaction(batch: () => unknown): unknown {
    if (this.outbox) {
      return this.interruptible(this.whenOpen(() => this.#enqueue(() => this.#exchange(batch))))
    }
    if (isReadOnly(this.source)) this.#pull()
    if (isReadOnly(this.source) || this.#exchanging) return batch()
    // The news that were merged stay if the function throws, so its error waits until they are final.
    let thrown: { error: unknown } | undefined
    const attempt = () =>
      orElse(batch, (error) => {
        thrown = { error }
      })
    const result = this.tied.atomically(() => this.#exchangeNow(attempt))
    if (thrown) throw thrown.error
    return result
  }

  protected catchUp(keys: Iterable<string>): void {
    if (!this.#exchanging) this.#mergePostponed()
    this.guard(() => this.#add(this.#reconciler.differences(keys)))
  }

  protected sendPending(): unknown {
    return this.#enqueue(() => this.#sendAll())
  }

  protected async drain(): Promise<void> {
    await this.drainToEnd()
    await (this.outbox ? this.#enqueue(() => this.#pull()) : this.#pull())
    // The news may have sent an edit after its item.
    await this.outbox?.drained()
  }

  protected async drainToEnd(): Promise<void> {
    await this.#tail
    await this.outbox?.drained()
    const dropped = this.#dropped
    this.#dropped = undefined
    if (dropped) throw dropped.error
  }

  #add(delta: ObjectDelta): void {
    if (delta.keys.size === 0) return
    this.#replica.pending.push({ delta: cloneDelta(delta), step: someArray(delta, mayBeStep) })
    this.#send()
  }

  #send(): void {
    if (this.outbox) this.outbox.add()
    else if (!this.#exchanging) this.tied.atomically(() => this.#exchangeNow())
  }

  /** For a sync source. If it throws, the caller's `atomically` undoes the edits. */
  #exchangeNow(batch?: () => unknown): unknown {
    this.#exchanging = true
    try {
      return this.#exchange(batch)
    } finally {
      this.#exchanging = false
      this.#replica.pending = []
    }
  }

  /** A source that refuses a write does not say for which edit, so they are then sent one by one. */
  async #sendAll(): Promise<void> {
    const replica = this.#replica
    let singly = 0
    while (replica.pending.length > 0 && this.state !== 'ended') {
      try {
        await this.#exchange(undefined, singly > 0 ? 1 : Infinity)
        if (--singly <= 0) return
      } catch (error) {
        if (!this.#failed || !REFUSALS.includes(codeOf(error))) throw error
        this.#failed = undefined
        if (singly > 0 || replica.pending.length === 1) {
          this.#reconciler.retract(replica.pending[0])
          this.#reportDropped(error)
        }
        singly = replica.pending.length
      }
    }
  }

  /** Merges the news, runs a transaction's `batch`, and writes at most `most` of the pending edits. */
  #exchange(batch: (() => unknown) | undefined, most = Infinity): unknown {
    const replica = this.#replica
    let result: unknown
    /** The edit that `batch` made, which stands or falls with this write. */
    let own: Pending | undefined
    const retract = () => {
      if (own && this.outbox && replica.pending.includes(own)) this.#reconciler.retract(own)
      own = undefined
    }
    const step = (news: News): Transactional | undefined => {
      if (this.state === 'ended') throw fault('CLOSED', 'tie: the tie has ended')
      this.#write = undefined
      retract()
      this.#take(news)
      if (!batch && this.#mustPostpone()) this.#postpone()
      else this.#reconciler.merge()
      const before = replica.pending.length
      // Subscribers wait until the write is fixed, so that an edit of theirs is not part of it.
      this.#write = this.tied.atomically(() => {
        result = batch?.()
        own = replica.pending[before]
        this.#reconciler.refit()
        const count = Math.min(replica.pending.length, most)
        return replica.update(count, this.tied.defaulted, this.#mayBeFull)
      })
      const { update } = this.#write
      const isolated = batch !== undefined && OPTIMISTIC in this.#channel
      return update.patch.length > 0 || isolated ? { ...update, isolated } : undefined
    }
    const exchange = () =>
      andThen(this.#reloadIfOutOfStep(), () => toPending(this.#channel.exchange(step)))
    const exchanged = orElse(exchange, (error) => {
      const write = this.#write
      this.#write = undefined
      if (write && this.outbox) {
        this.#failed = { write, values: write.update.values(), retracted: own }
        this.#mayBeFull = codeOf(error) === 'STORAGE'
      }
      retract()
      throw error
    })
    return andThen(exchanged, () => {
      this.#write?.confirm()
      this.#mayBeFull = false
      if (this.#postponed && replica.incoming.length > MOST_POSTPONED) this.#reconciler.summarize()
      this.#write = undefined
      return result
    })
  }

  /**
   * The next statement may build on what the program read before this one, and would then undo what was
   * merged in between. But the code of another source could edit too, and needs the object up to date.
   */
  #mustPostpone(): boolean {
    if (this.outbox || this.#replica.incoming.length === 0) return false
    return this.tied.links.every((link) => link === this || !link.source)
  }

  #postpone(): void {
    this.#reconciler.rebase()
    if (!this.#postponed) void this.#enqueue(() => this.#mergePostponed())
    this.#postponed = true
  }

  #mergePostponed(): void {
    if (!this.#postponed) return
    this.#postponed = false
    if (this.state !== 'ended') this.#merge()
  }

  /** Gives whether to pull again. */
  #pullFailed(error: unknown, failures: number): boolean {
    // Closing an array without `untie` is an ordinary way to finish, and no edit is lost by it.
    if (this.state === 'ended' || (isFinal(error) && !this.takesPatches)) return false
    this.report(error)
    // A sync source notifies again when it is mended. An async one may have done so for the last time.
    return this.outbox ? !isFinal(error) : this.#outOfStep && failures === 0
  }

  #pull(): unknown {
    if (this.state === 'ended') return undefined
    const news = andThen(this.#reloadIfOutOfStep(), () => toPending(this.#channel.pull()))
    return andThen(news, (news) => {
      const { length } = this.#replica.incoming
      if (this.state === 'ended') return
      this.#take(news)
      // What the schema has refused is not reported again until there is more.
      if (this.#replica.incoming.length > length) this.#merge()
    })
  }

  /** Merges outside a write. An edit of ours that follows its item to a new place must then be sent. */
  #merge(): void {
    const merge = () => {
      const { length } = this.#replica.pending
      this.#reconciler.merge()
      if (this.#replica.pending.length > length) this.#send()
    }
    this.guard(() => this.tied.atomically(merge))
  }

  #reloadIfOutOfStep(): unknown {
    if (!this.#outOfStep) return undefined
    return andThen(toPending(this.#channel.get()), (content) => {
      this.#outOfStep = false
      this.#take([{ content } as News[number]])
      this.#merge()
    })
  }

  /** Brings the replica up to date, but not yet the object. */
  #take(news: News): void {
    const replica = this.#replica
    if (this.outbox) this.#reconciler.joinSteps()
    const { saved } = (news[0] ?? {}) as Partial<Outcome>
    const entries = saved ? news.slice(1) : news
    const failed = this.#failed
    this.#failed = undefined
    if (failed && saved && (saved === true || replica.seemsToHold(failed.values, entries))) {
      failed.write.confirm()
      if (failed.retracted) replica.incoming.push(failed.retracted.delta)
    }
    try {
      replica.take(entries)
    } catch (error) {
      this.#outOfStep = true
      throw fault(
        'CORRUPT',
        `tie: another writer's change does not fit: ${messageOf(error)}`,
        error,
      )
    }
  }

  #reportDropped(error: unknown): void {
    this.report(error)
    if (!this.hasOnError) this.#dropped = { error }
  }

  #enqueue<T>(work: () => T): Promise<Awaited<T>> {
    const done = this.#tail.then(work) as Promise<Awaited<T>>
    this.#tail = done.catch(() => {})
    return done
  }
}
