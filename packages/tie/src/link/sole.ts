import { andThen, toPending } from '@x/internal/mode'
import { addOperations, wholeOperation, wholeUpdate } from '../patch/convert.js'
import { pushedBy } from '../patch/delta.js'
import type { Patch } from '../patch/patch.js'
import type { Changes, DataSource } from '../source.js'
import type { Change } from '../state/change.js'
import { keysOf } from '../state/content.js'
import { withDefaults } from '../state/defaults.js'
import { copyOf } from '../state/values.js'
import { isReadOnly, takesPatches } from './abilities.js'
import { Append, callInOrder, deliver, MOST_APPENDED } from './deliver.js'
import { SourceLink } from './link.js'
import { Outline } from './outline.js'
import { type Plan, pairsOf } from './plan.js'

/** The methods of an array by which a merge sees, in its transaction, which keys exist. */
interface Readable extends DataSource {
  getMany?(keys: string[]): unknown
}

/** In place of a value that waits: the one that the object has when it is sent. */
const LATEST = Symbol('latest')

/** A tie without `shared`: what the object holds overwrites what the source does. */
export class SoleLink extends SourceLink {
  readonly merges = false
  protected readonly takesPatches = takesPatches(this.source)
  readonly #atomic = this.takesPatches || Boolean(this.source.apply ?? this.source.transaction)
  readonly #appends = this.holdsLists && this.#atomic && !this.source.apply
  /** Keys for which the source may differ from the object, as an undo failed there. */
  readonly #stale = new Set<string>()
  /** Keys of which the source lacks what defaults have filled in, so that no patch of them fits. */
  readonly #partial = new Set<string>()
  /** For a source that takes patches, the outline of what it holds. */
  #outline: Outline | undefined
  /** What waits for an async source, in the order of first change. */
  #pending = new Map<string, unknown>()
  /** While it opens: what other writers have changed, and what we have overwritten. */
  readonly #remoteChanges = new Map<string, unknown>()
  readonly #overwritten = new Map<string, unknown>()

  protected get isStale(): boolean {
    return this.#stale.size > 0
  }

  load(): unknown {
    const content = () => (this.state === 'open' ? this.#content() : undefined)
    this.attach(this.source, (changes) => this.#receive(changes), { changed() {}, content })
    return this.source.get()
  }

  prepare(content: unknown, planFor: (held: Map<string, unknown>) => Plan): Plan | Promise<Plan> {
    const held = pairsOf(content, (key, value) => this.adopt(key, value))
    const plan = planFor(pairsOf(this.takeNews(held)))
    if (plan.toSource.size === 0) return plan
    const remember = () => {
      for (const key of plan.toSource.keys()) this.#overwritten.set(key, held.get(key))
      return plan
    }
    if (plan.toSource.size > 1 && !this.#atomic) remember()
    return andThen(this.#writeOpening(plan), remember)
  }

  takeNews(values: Map<string, unknown>): Map<string, unknown> {
    for (const [key, value] of this.#remoteChanges) values.set(key, value)
    this.#remoteChanges.clear()
    return values
  }

  revert(): unknown {
    return this.#overwritten.size > 0 && this.#write(this.#overwritten)
  }

  override opened(plan: Plan): void {
    const { defaults = {} } = this.tied
    for (const key of keysOf(defaults)) {
      const value = plan.toSource.get(key) ?? plan.toObject.get(key)
      if (withDefaults(value, defaults, [key]) !== value) this.#partial.add(key)
    }
    this.#overwritten.clear()
    if (this.takesPatches) this.#outline = new Outline(this.tied.content)
    super.opened(plan)
  }

  override check(change: Change, alone: boolean): void {
    const { mode, check } = this.source
    // Such a source refuses in `save` all that it would here, so it need not encode twice.
    const checksItself = mode === 'sync' && check && this.#atomic && !this.takesPatches
    if (!(alone && checksItself) || this.holdsLists || isReadOnly(this.source))
      super.check(change, alone)
  }

  isAtomic({ keys }: Change): boolean {
    return keys.length === 1 || this.#atomic
  }

  save(change: Change): void {
    this.#save(change.keys, change)
    if (this.#stale.size > 0) this.catchUp([])
  }

  protected missed(keys: readonly string[]): void {
    for (const key of keys) this.#stale.add(key)
  }

  restore(keys: readonly string[]): void {
    this.catchUp(keys)
  }

  protected catchUp(keys: Iterable<string>): void {
    for (const key of keys) this.#stale.add(key)
    this.guard(() => this.#repair())
  }

  protected drain(): unknown {
    this.#repair()
    return this.outbox?.drained()
  }

  protected drainToEnd(): unknown {
    // Later edits are not for this source, unless the tie then stays.
    this.#pending = this.#resolved(this.#pending)
    this.deferredKeys = new Set()
    return this.outbox?.drained()
  }

  protected sendPending(): unknown {
    const changes = this.#resolved(this.#pending)
    this.#pending = new Map()
    return this.#watch(changes, async () => this.#write(changes))
  }

  /** Puts the keys of a failed write back. They go whole, as an append may have arrived after all. */
  async #watch(changes: Changes, send: () => unknown): Promise<void> {
    try {
      await send()
    } catch (error) {
      const failed = [...changes.keys()].map((key) => [key, LATEST] as const)
      this.#pending = new Map([...failed, ...this.#pending, ...failed])
      throw error
    }
  }

  #writeOpening({ toSource, optional, toObject }: Plan): unknown {
    const { source } = this
    const pick = (wanted: boolean) =>
      new Map([...toSource].filter(([key]) => optional.has(key) === wanted))
    if (optional.size > 0 && source.setDefaults && this.outbox) {
      return andThen(this.#write(pick(false)), () => toPending(source.setDefaults?.(pick(true))))
    }
    if (optional.size === 0 || !source.transaction || !('tryGetv' in source)) {
      return this.outbox ? this.#write(toSource) : this.#send(toSource)
    }
    // Another handle on the array may have added one of the keys since it was read.
    let found = new Map<string, unknown>()
    const add = (tx: Readable) =>
      andThen(toPending(tx.getMany?.([...optional]) ?? tx.get()), (content) => {
        found = pairsOf(content, (key, value) =>
          optional.has(key) ? this.adopt(key, value) : undefined,
        )
        return callInOrder(tx, new Map([...toSource].filter(([key]) => !found.has(key))))
      })
    return andThen(toPending(source.transaction(add as never)), () => {
      for (const [key, value] of found) {
        toSource.delete(key)
        toObject.set(key, value)
      }
    })
  }

  #receive(changes: Changes): void {
    const { tied } = this
    // An edit that still waits reaches the source after this one, and so wins everywhere.
    const taken = [...changes].filter(
      ([key]) => !this.#pending.has(key) && !this.deferredKeys?.has(key),
    )
    if (this.state === 'opening') {
      for (const [key, value] of changes)
        this.#remoteChanges.set(key, tied.copyIn('tie', key, value))
      return
    }
    const apply = () => {
      for (const [key, value] of taken) {
        const copy = tied.copyIn('tie', key, tied.filled(tied.root, key, value))
        tied.put(tied.root, key, copy, value === undefined)
      }
    }
    this.guard(() => tied.receive(this, apply))
  }

  #repair(): void {
    if (this.#stale.size === 0) return
    const keys = [...this.#stale]
    for (const key of keys) this.checkKey(key)
    this.#save(keys)
  }

  /** Writes or queues these keys: what `change` did to them if the source can take that, or else whole. */
  #save(keys: readonly string[], change?: Change): void {
    const sent = (key: string) => this.#appended(key, change) ?? this.#copy(key)
    if (this.deferredKeys || this.outbox) this.#queue(keys, change)
    else if (this.takesPatches) this.#patch(keys, change)
    else this.#send(new Map(keys.map((key) => [key, sent(key)])))
    if (this.#stale.size === 0 && !this.tied.defaults) return
    for (const key of keys) {
      this.#stale.delete(key)
      this.#partial[this.tied.defaulted.has(key) ? 'add' : 'delete'](key)
    }
  }

  /** The delta of a key, if the source holds the value that it starts from. */
  #deltaOf(key: string, change: Change | undefined) {
    if (!change?.exact || this.#stale.has(key) || this.#partial.has(key)) return undefined
    return this.tied.defaulted.has(key) ? undefined : change.delta.keys.get(key)
  }

  #appended(key: string, change: Change | undefined): Append | undefined {
    const items = this.#appends ? pushedBy(this.#deltaOf(key, change)) : undefined
    if (!items || items.length > MOST_APPENDED) return undefined
    return new Append(copyOf('tie', key, items) as unknown[])
  }

  #queue(keys: readonly string[], change?: Change): void {
    for (const key of keys) {
      if (this.deferredKeys?.add(key)) continue
      const waiting = this.#pending.get(key)
      const more = this.#appended(key, change)
      const joins = more && waiting instanceof Append && waiting.items.length < MOST_APPENDED
      if (joins) waiting.items.push(...more.items)
      else this.#pending.set(key, more && !this.#pending.has(key) ? more : LATEST)
    }
    if (!this.deferredKeys) this.outbox?.add()
  }

  #patch(keys: readonly string[], change?: Change): void {
    const { tied } = this
    const patch: Patch = []
    const outline = this.#outline
    /** How the outline must follow, once the source has the patch. */
    const reshaped: (() => void)[] = []
    for (const key of keys) {
      const delta = this.#deltaOf(key, change)
      const keeps = delta && outline?.keeps(key, delta)
      if (delta && delta.kind !== 'set' && (keeps || outline?.fits(key, delta))) {
        const start = patch.length
        addOperations(patch, key, delta, () => tied.stored(key))
        const end = patch.length
        if (!keeps) reshaped.push(() => outline?.apply(patch.slice(start, end)))
      } else {
        const value = delta?.kind === 'set' ? delta.value : tied.stored(key)
        patch.push(wholeOperation(key, value))
        if (!keeps) reshaped.push(() => outline?.set(key, value))
      }
    }
    if (patch.length === 0) return
    const values = () => new Map(keys.map((key) => [key, tied.stored(key)]))
    this.source.patch?.({ patch, values })
    for (const follow of reshaped) follow()
  }

  /** Writes the changes. A source that answers with a promise is async from then on. */
  #send(changes: Changes): void {
    const sent = this.#write(changes)
    if (sent instanceof Promise) this.writeBehind().adopt(this.#watch(changes, () => sent))
  }

  #write(changes: Changes): unknown {
    return this.takesPatches
      ? this.source.patch?.(wholeUpdate(changes))
      : deliver(this.source, changes)
  }

  #resolved(pending: Changes): Map<string, unknown> {
    return new Map(
      [...pending].map(([key, value]) => [key, value === LATEST ? this.#copy(key) : value]),
    )
  }

  #copy(key: string): unknown {
    return copyOf('tie', key, this.tied.stored(key))
  }

  *#content(): Generator<[string, unknown]> {
    for (const key of keysOf(this.tied.content)) {
      const value = this.tied.stored(key)
      if (value !== undefined) yield [key, value]
    }
  }
}
