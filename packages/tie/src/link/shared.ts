import { fault, messageOf } from '@x/internal/errors'
import { andThen, orElse, toPending } from '@x/internal/mode'
import { codeOf, isFinal } from '../errors.js'
import { wholeOperation } from '../patch/convert.js'
import { cloneDelta, type ObjectDelta } from '../patch/delta.js'
import type { Changes, News } from '../source.js'
import type { Change } from '../state/change.js'
import { isMap, read, write } from '../state/content.js'
import { validate } from '../state/schema.js'
import { clone } from '../state/values.js'
import { channelOf, type Outcome, type Transactional } from './channel.js'
import { SourceLink } from './link.js'
import { backoff } from './outbox.js'
import { type Plan, pairsOf } from './plan.js'
import { diffKeys, type Pending, Replica } from './replica.js'

/** The codes with which a source says that it will never take a write. */
const REFUSALS: unknown[] = ['INVALID_ARGUMENT', 'INVALID_KEY', 'INVALID_VALUE', 'CONFLICT']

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
  /** The write of the exchange that is under way. */
  #write: Write | undefined
  /** A write that failed, in case the next news say that it was saved after all. */
  #failed: { write: Write; values: Changes; retracted: Pending | undefined } | undefined
  /** Calls of an async source go one at a time, each behind this promise. */
  #tail: Promise<unknown> = Promise.resolve()
  #exchanging = false
  #pullWanted = false
  #pullFailures = 0
  /** Whether a patch did not fit, so that all must be read anew. */
  #outOfStep = false
  /** Why an edit was dropped, if there is no `onError` to tell and no `flush` has told yet. */
  #dropped: { error: unknown } | undefined

  load(): unknown {
    const content = () => (this.state === 'opening' ? undefined : this.#write?.content())
    this.attach(this.#channel, () => {}, { changed: () => this.#schedulePull(), content })
    return this.#channel.get()
  }

  prepare(content: unknown, planFor: (held: Map<string, unknown>) => Plan): Plan | Promise<Plan> {
    const replica = this.#replica
    const { base } = replica
    for (const [key, value] of pairsOf(content, (_, value) => value)) {
      base.set(key, this.takesPatches ? value : clone(this.adopt(key, value)))
    }
    const replan = () => planFor(pairsOf(base, (_, value) => clone(value)))
    let plan = replan()
    if (plan.toSource.size === 0) return plan
    const step = (news: News) => {
      this.#take(news)
      if (replica.incoming.splice(0).length > 0) plan = replan()
      const { toSource } = plan
      const patch = [...toSource].map(([key, value]) => wholeOperation(key, value))
      return patch.length > 0 ? { patch, values: () => toSource } : undefined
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
    if (!this.#pullWanted) return
    this.#pullWanted = false
    this.#schedulePull()
  }

  /** A refusal may come after news were taken, which the object must then catch up with. */
  isAtomic(): boolean {
    return false
  }

  save({ keys, delta, exact }: Change): void {
    if (this.deferredKeys) for (const key of keys) this.deferredKeys.add(key)
    else this.#add(exact ? delta : this.#differences(keys))
  }

  follow(change: Change): void {
    try {
      this.check(change, false)
      this.save(change)
    } catch (error) {
      this.report(error)
      this.restore(change.keys)
    }
  }

  restore(keys: readonly string[]): void {
    const replica = this.#replica
    if (this.deferredKeys) return
    if (this.#exchanging || (this.outbox && replica.pending.length > 0)) this.catchUp(keys)
    else this.#guard(() => this.#reset(keys))
  }

  transaction(batch: () => unknown): unknown {
    if (this.outbox)
      return this.interruptible(this.whenOpen(() => this.#inTurn(() => this.#exchange(batch))))
    if (this.#exchanging || this.source.readOnly) {
      if (!this.#exchanging) this.#pull()
      return batch()
    }
    const outcome = this.tied.atomically(() => {
      let outcome: () => unknown = () => undefined
      this.#exchangeNow(() => {
        // The news that were merged stay, also if the function throws.
        try {
          const result = batch()
          outcome = () => result
        } catch (error) {
          outcome = () => {
            throw error
          }
        }
      })
      return outcome
    })
    return outcome()
  }

  protected catchUp(keys: Iterable<string>): void {
    this.#guard(() => this.#add(this.#differences(keys)))
  }

  protected sendPending(): unknown {
    return this.#inTurn(() => this.#sendAll())
  }

  protected async drain(): Promise<void> {
    await this.drainToEnd()
    await (this.outbox ? this.#inTurn(() => this.#pull()) : this.#pull())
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
    this.#replica.pending.push({ delta: cloneDelta(delta) })
    if (this.outbox) this.outbox.add()
    else if (!this.#exchanging) this.tied.atomically(() => this.#exchangeNow())
  }

  /** What the object has under these keys, and neither the source nor the pending edits do. */
  #differences(keys: Iterable<string>): ObjectDelta {
    const known = (key: string) => this.#replica.valueAfter(key)
    return diffKeys(keys, known, (key) => read(this.tied.content, key))
  }

  /** For a sync source. If it throws, the caller's `atomically` undoes the edits. */
  #exchangeNow(batch?: () => unknown): void {
    this.#exchanging = true
    try {
      this.#exchange(batch)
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
        if (singly > 0 || replica.pending.length === 1) this.#drop(replica.pending[0], error)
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
      if (own && this.outbox && replica.pending.includes(own)) this.#retract(own)
      own = undefined
    }
    const step = (news: News): Transactional | undefined => {
      if (this.state === 'ended') throw fault('CLOSED', 'tie: the tie has ended')
      this.#write = undefined
      retract()
      this.#take(news)
      const merged = replica.incoming.flatMap((delta) => [...delta.keys.keys()])
      this.#merge()
      const before = replica.pending.length
      // An edit that a subscriber makes in answer waits for the next write.
      this.tied.atomically(() => {
        result = batch?.()
        own = replica.pending[before]
        const count = Math.min(replica.pending.length, most)
        const write = replica.update(count, this.tied.defaulted)
        this.#write = write
        // Two edits that are each within the limits may not be so together.
        for (const key of merged) if (write.keys.has(key)) this.checkKey(key)
      })
      const { update } = this.#write as unknown as Write
      const isolated = batch !== undefined
      return update.patch.length > 0 || (isolated && this.source.setDefaults)
        ? { ...update, isolated }
        : undefined
    }
    const exchange = () =>
      andThen(this.#reloadIfOutOfStep(), () => toPending(this.#channel.exchange(step)))
    const exchanged = orElse(exchange, (error) => {
      const write = this.#write
      this.#write = undefined
      if (write && this.outbox)
        this.#failed = { write, values: write.update.values(), retracted: own }
      retract()
      throw error
    })
    return andThen(exchanged, () => {
      this.#write?.confirm()
      this.#write = undefined
      return result
    })
  }

  #schedulePull(delay?: number): void {
    if (this.#pullWanted) return
    this.#pullWanted = true
    if (this.state === 'opening') return
    const pull = async () => {
      this.#pullWanted = false
      try {
        await this.#pull()
        this.#pullFailures = 0
      } catch (error) {
        if (this.state === 'ended') return
        this.report(error)
        // A sync source rings again when it is mended. An async one may have rung for the last time.
        if (this.outbox && !isFinal(error)) this.#schedulePull(backoff(this.#pullFailures++))
        else if (this.#outOfStep && this.#pullFailures++ === 0) this.#schedulePull()
      }
    }
    if (delay === undefined) void this.#inTurn(pull)
    else setTimeout(() => this.#inTurn(pull), delay).unref?.()
  }

  #pull(): unknown {
    if (this.state === 'ended') return undefined
    const news = andThen(this.#reloadIfOutOfStep(), () => toPending(this.#channel.pull()))
    return andThen(news, (news) => {
      const { length } = this.#replica.incoming
      if (this.state === 'ended') return
      this.#take(news)
      // What the schema has refused is not reported again until there is more.
      if (this.#replica.incoming.length > length) this.#guard(() => this.#merge())
    })
  }

  #reloadIfOutOfStep(): unknown {
    if (!this.#outOfStep) return undefined
    return andThen(toPending(this.#channel.get()), (content) => {
      this.#outOfStep = false
      this.#take([{ content } as News[number]])
      this.#guard(() => this.#merge())
    })
  }

  /** Brings the replica up to date, but not yet the object. */
  #take(news: News): void {
    const replica = this.#replica
    const { saved } = (news[0] ?? {}) as Partial<Outcome>
    const entries = saved ? news.slice(1) : news
    const failed = this.#failed
    this.#failed = undefined
    if (failed && saved && (saved === true || replica.seemsToHold(failed.values, entries))) {
      failed.write.confirm()
      if (failed.retracted) replica.incoming.push(failed.retracted.delta)
    }
    try {
      for (const entry of entries) replica.take(entry)
    } catch (error) {
      this.#outOfStep = true
      throw fault(
        'CORRUPT',
        `tie: another writer's change does not fit: ${messageOf(error)}`,
        error,
      )
    }
  }

  /** Makes the incoming changes in the object, around the edits that are pending. */
  #merge(): void {
    const replica = this.#replica
    if (replica.incoming.length === 0) return
    const { theirs, conflicts, commit } = replica.merge()
    const conflict = () => {
      const problem =
        'another writer has changed the array, and its items have no id to tell them by'
      return fault('CONFLICT', `tie: an edit was dropped, as ${problem}`)
    }
    if (conflicts.size > 0 && !this.outbox) throw conflict()
    const { tied } = this
    try {
      tied.receive(this, () => {
        tied.log.note(undefined, commit())
        for (const delta of theirs) tied.log.apply(tied.root, delta)
        for (const edit of conflicts) tied.log.apply(tied.root, replica.retract(edit))
      })
    } catch (error) {
      // Each writer's edits were valid, but together they are not: ours give way.
      if (!this.outbox || replica.pending.length === 0 || !this.#baseIsValid()) throw error
      this.#reset([...conflicts].flatMap((edit) => [...edit.delta.keys.keys()]))
      this.#tellDropped(error)
      return
    }
    if (conflicts.size > 0) this.#tellDropped(conflict())
  }

  #baseIsValid(): boolean {
    const { schema, content } = this.tied
    const { base } = this.#replica
    try {
      if (schema) validate(schema, clone(isMap(content) ? base : Object.fromEntries(base)))
      return true
    } catch {
      return false
    }
  }

  /** Drops all pending edits, and makes the object hold what the source does. */
  #reset(keys: readonly string[]): void {
    const replica = this.#replica
    const deltas = [...replica.incoming, ...replica.pending.map((edit) => edit.delta)]
    const all = new Set([...keys, ...deltas.flatMap((delta) => [...delta.keys.keys()])])
    const delta = diffKeys(
      all,
      (key) => read(this.tied.content, key),
      (key) => replica.base.get(key),
    )
    replica.pending = []
    replica.incoming = delta.keys.size > 0 ? [cloneDelta(delta)] : []
    this.#merge()
  }

  #drop(edit: Pending, error: unknown): void {
    this.#failed = undefined
    this.#retract(edit)
    this.#tellDropped(error)
  }

  /** Takes a pending edit back out of the object. If later ones are invalid without it, they go too. */
  #retract(edit: Pending): void {
    const { tied } = this
    const delta = this.#replica.retract(edit)
    try {
      tied.receive(this, () => tied.log.apply(tied.root, delta))
    } catch (error) {
      this.#reset([...delta.keys.keys()])
      this.#tellDropped(error)
    }
  }

  #tellDropped(error: unknown): void {
    this.report(error)
    if (!this.hasOnError) this.#dropped = { error }
  }

  #guard(work: () => void): void {
    try {
      work()
    } catch (error) {
      this.report(error)
    }
  }

  #inTurn<T>(work: () => T): Promise<Awaited<T>> {
    const turn = this.#tail.then(work) as Promise<Awaited<T>>
    this.#tail = turn.catch(() => {})
    return turn
  }
}
