import { MAX_VALUE_BYTES } from '@x/internal/json'
import { addOperations, deltaOfOperation, wholeOperation } from '../patch/convert.js'
import { applyDelta, type Delta, type ObjectDelta, objectDelta } from '../patch/delta.js'
import { diff } from '../patch/diff.js'
import { deltaOfMoves, runsOf } from '../patch/moves.js'
import type { Patch, PatchOperation } from '../patch/patch.js'
import { rebaseAll } from '../patch/rebase.js'
import type { Changes, News, Update } from '../source.js'
import { type Content, write } from '../state/content.js'
import { withDefaults } from '../state/defaults.js'
import { boundOf } from '../state/limits.js'
import { clone } from '../state/values.js'
import { type Awaited, Side } from './follower.js'
import { merge } from './merge.js'
import { allFit } from './outline.js'
import { pairsOf } from './plan.js'

/** How many of our writes are searched for the new place of an item that a later one removes. */
const MOST_UNMERGED = 8

/** An edit that the source does not have yet. Its delta changes as it is rebased. */
export interface Pending {
  delta: ObjectDelta
  /** It may be a step of a move that the next edits finish. */
  step?: boolean
}

/** The delta between two states of some top-level keys. */
export function diffKeys(
  keys: Iterable<string>,
  before: (key: string) => unknown,
  after: (key: string) => unknown,
): ObjectDelta {
  const delta = objectDelta()
  for (const key of keys) {
    const inner = diff(before(key), after(key))
    if (inner) delta.keys.set(key, inner)
  }
  return delta
}

type WholeValues = Exclude<News[number], { patch: unknown }>

function valuesOf(entry: WholeValues): Changes {
  return 'values' in entry ? entry.values : pairsOf(entry.content)
}

/** The deltas of each key, with the index of their edit. */
function deltasByKey(edits: readonly Pending[]): Map<string, [index: number, delta: Delta][]> {
  const byKey = new Map<string, [number, Delta][]>()
  for (const [i, edit] of edits.entries()) {
    for (const [key, delta] of edit.delta.keys) {
      if (!byKey.get(key)?.push([i, delta])) byKey.set(key, [[i, delta]])
    }
  }
  return byKey
}

/** How many values a delta sets, adds or removes. */
function sizeOf(delta: Delta | undefined): number {
  if (!delta || delta.kind === 'set') return delta ? 1 : 0
  if (delta.kind === 'object')
    return [...delta.keys.values()].reduce((sum, inner) => sum + sizeOf(inner), 0)
  return delta.pieces.reduce(
    (sum, piece) => sum + (piece.values ? piece.values.length : sizeOf(piece.delta) - piece.count),
    delta.length,
  )
}

/**
 * One writer's knowledge of a shared source. From the last state that the two had in common, `incoming`
 * leads to `base`, which the source holds, and `pending` to what the object holds.
 */
export class Replica {
  /** A copy of the source's content, with defaults filled in. */
  readonly base = new Map<string, unknown>()
  incoming: ObjectDelta[] = []
  pending: Pending[] = []
  /** The keys that the source does not hold as `base` has them: it lacks the key, or a part of it. */
  readonly #unstored = new Map<string, 'absent' | 'partial'>()
  #defaults: Record<string, unknown> = {}
  /** Our latest writes, if they were made while `incoming` was kept from the object. */
  #unmerged: ObjectDelta[] = []
  #awaited: Awaited = new Map()

  /** From now on, fills in what the source lacks. */
  useDefaults(defaults: Record<string, unknown>): void {
    this.#defaults = defaults
    for (const key of Object.keys(defaults))
      write(this.base, key, this.#filled(key, this.base.get(key)))
  }

  /** Brings `base` up to date. Throws at a patch that does not fit. */
  take(news: News): void {
    // The steps of a move may be in several patches.
    const steps: Patch = []
    for (const entry of news) {
      if ('patch' in entry) {
        for (const step of entry.patch) steps.push(step)
      } else {
        this.#takePatch(steps.splice(0))
        this.#takeValues(entry)
      }
    }
    this.#takePatch(steps)
  }

  #takePatch(patch: Patch): void {
    for (const run of runsOf(patch)) {
      const moves = deltaOfMoves(this.base, run)
      if (moves) this.#advance(moves)
      else for (const step of run) this.#takeOperation(step)
    }
  }

  #takeOperation(step: PatchOperation): void {
    const { delta, key, whole, filled } = deltaOfOperation(this.base, step, this.#defaults)
    if (whole) this.#filled(key, 'value' in step ? step.value : undefined)
    else if (filled) this.#unstored.set(key, 'partial')
    if (delta) this.#advance(delta)
  }

  #takeValues(entry: WholeValues): void {
    const values = valuesOf(entry)
    const keys =
      'values' in entry ? values.keys() : new Set([...this.base.keys(), ...values.keys()])
    const after = (key: string) => this.#filled(key, values.get(key))
    this.#advance(diffKeys(keys, (key) => this.base.get(key), after))
  }

  /** Rebases the pending edits on the incoming ones, and changes nothing until `commit`, which gives its undo. */
  merge(content: Content) {
    const { incoming, pending } = this
    const [awaited, unmerged] = [this.#awaited, this.#unmerged]
    const edits = pending.map((edit) => edit.delta)
    const own = [...unmerged, ...edits]
    const { ours, theirs, conflicts, carried, follower } = merge(
      edits,
      new Side(content, own),
      new Side(this.base, incoming),
      awaited,
    )
    const commit = (postponed: boolean) => {
      const undo = follower?.commit()
      this.pending = ours.map((delta, i) => Object.assign(pending[i] ?? {}, { delta }))
      this.incoming = postponed ? theirs.filter((delta) => delta.keys.size > 0) : []
      this.#awaited = follower?.awaited ?? awaited
      this.#unmerged = postponed && carried.length === 0 ? own.slice(-MOST_UNMERGED) : []
      return () => {
        for (const [i, delta] of edits.entries()) pending[i].delta = delta
        Object.assign(this, { incoming, pending })
        this.#awaited = awaited
        this.#unmerged = unmerged
        undo?.()
      }
    }
    return { carried, ours, theirs, conflicts: [...conflicts].map((i) => pending[i]), commit }
  }

  /** Drops a pending edit, and gives the delta that takes it out of the object. */
  retract(edit: Pending): ObjectDelta {
    const at = this.pending.indexOf(edit)
    const undo = this.between(edit.delta.keys.keys(), at + 1, at)
    this.pending.splice(at, 1)
    const later = this.pending.slice(at).map((edit) => edit.delta)
    return rebaseAll(later, undo, ({ ours }, i) => {
      this.pending[at + i].delta = ours
    })
  }

  /** The delta of some keys from their state after `from` pending edits to that after `to`. */
  between(keys: Iterable<string>, from: number, to: number): ObjectDelta {
    const state = (count: number) => (key: string) => this.valueAfter(key, count)
    return diffKeys(keys, state(from), state(to))
  }

  /** A key's value after the first `count` pending edits. It may be `base`'s own. */
  valueAfter(key: string, count = this.pending.length): unknown {
    const deltas = this.pending.slice(0, count).flatMap((edit) => edit.delta.keys.get(key) ?? [])
    if (deltas.length === 0) return this.base.get(key)
    const holder = new Map([[key, clone(this.base.get(key))]])
    for (const delta of deltas) applyDelta(holder, objectDelta(new Map([[key, delta]])))
    return holder.get(key)
  }

  /** The keys whose pending edits build on an edit of `target` itself, which was not seen. */
  misfits(): string[] {
    const found = [...deltasByKey(this.pending)].filter(
      ([key, deltas]) =>
        !allFit(
          key,
          this.base.get(key),
          deltas.map(([, delta]) => delta),
        ),
    )
    return found.map(([key]) => key)
  }

  /**
   * The write of the first `count` pending edits, and what to call once the source has it. With
   * `shortest`, it leaves out what one edit adds and a later one removes.
   */
  update(count: number, defaulted: ReadonlySet<string>, shortest: boolean) {
    const edits = this.pending.slice(0, count)
    for (const edit of edits) edit.step = false
    const byKey = deltasByKey(edits)
    const reset = new Set([...byKey.keys()].filter((key) => defaulted.has(key)))
    const stored = (key: string) => (reset.has(key) ? undefined : this.valueAfter(key, count))
    const patch: Patch = []
    for (const [key, deltas] of byKey) {
      const whole = deltas.some(([, delta]) => delta.kind === 'set')
      if (whole || reset.has(key) || this.#unstored.has(key))
        patch.push(wholeOperation(key, stored(key)))
      else for (const step of this.#operations(key, deltas, shortest)) patch.push(step)
    }
    const update: Update = {
      patch,
      values: () => new Map([...byKey.keys()].map((key) => [key, stored(key)])),
    }
    const content = () => {
      const kept = [...this.base].filter(([key]) => this.#unstored.get(key) !== 'absent')
      return pairsOf(new Map([...kept, ...update.values()]))
    }
    const confirm = () => {
      for (const { delta } of edits) applyDelta(this.base, delta)
      for (const key of byKey.keys()) {
        if (reset.has(key)) this.#unstored.set(key, 'absent')
        else this.#unstored.delete(key)
      }
      const sent = new Set(edits)
      this.pending = this.pending.filter((edit) => !sent.has(edit))
    }
    return { update, content, confirm }
  }

  /** A difference can only guess which item is which, so it stands in for the edits only if shorter. */
  #operations(key: string, deltas: [index: number, delta: Delta][], shortest: boolean): Patch {
    const steps: Patch = []
    for (const [i, delta] of deltas)
      addOperations(steps, key, delta, () => this.valueAfter(key, i + 1))
    if (!shortest || deltas.length === 1) return steps
    const net: Patch = []
    const value = this.valueAfter(key, deltas[deltas.length - 1][0] + 1)
    const difference = diff(this.base.get(key), value)
    if (difference) addOperations(net, key, difference, () => value)
    return boundOf(steps) <= Math.min(boundOf(net), MAX_VALUE_BYTES) ? steps : net
  }

  /** Whether the source's latest values are nearer to those of a write than to what it held before. */
  seemsToHold(written: Changes, news: News): boolean {
    const latest = new Map([...written.keys()].map((key) => [key, this.base.get(key)]))
    for (const entry of news) {
      if ('patch' in entry) continue
      const values = valuesOf(entry)
      for (const key of latest.keys()) {
        if (values.has(key) || 'content' in entry) latest.set(key, values.get(key))
      }
    }
    const distance = (from: Changes) =>
      sizeOf(
        diffKeys(
          latest.keys(),
          (key) => from.get(key),
          (key) => latest.get(key),
        ),
      )
    return distance(written) < distance(this.base)
  }

  #advance(delta: ObjectDelta): void {
    if (delta.keys.size === 0) return
    applyDelta(this.base, delta)
    if (this.incoming.push(delta) === 1) this.#unmerged = []
  }

  /** Notes what the source holds under a key, and gives that with its defaults. */
  #filled(key: string, stored: unknown): unknown {
    const value = withDefaults(stored, this.#defaults, [key])
    if (value === stored) this.#unstored.delete(key)
    else this.#unstored.set(key, stored === undefined ? 'absent' : 'partial')
    return value
  }
}
