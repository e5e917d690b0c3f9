import { fault } from '@x/internal/errors'
import { cloneDelta, type Delta, type ObjectDelta, shiftsItems, someArray } from '../patch/delta.js'
import { addedBy } from '../patch/trail.js'
import type { Link } from '../state/change.js'
import { isMap, read } from '../state/content.js'
import { type Part, parts } from '../state/part.js'
import { validate } from '../state/schema.js'
import type { Tied } from '../state/tied.js'
import { clone } from '../state/values.js'
import { diffKeys, type Pending, type Replica } from './replica.js'

/** Keeps an object equal to a replica's `base` plus its pending edits, as either of them changes. */
export class Reconciler {
  readonly #tied: Tied
  readonly #link: Link
  readonly #replica: Replica
  readonly #onDropped: (error: unknown) => void

  /** `onDropped` hears why an edit that had returned was taken back. */
  constructor(tied: Tied, link: Link, replica: Replica, onDropped: (error: unknown) => void) {
    this.#tied = tied
    this.#link = link
    this.#replica = replica
    this.#onDropped = onDropped
  }

  /** Makes the incoming changes in the object, around the pending edits. If it throws, they wait. */
  merge(): void {
    const [tied, link, replica] = [this.#tied, this.#link, this.#replica]
    if (replica.incoming.length === 0) return
    const { carried, theirs, conflicts, commit } = replica.merge(tied.content)
    // With a sync source, the statement that made the edit is still there to throw.
    if (conflicts.length > 0 && !link.isAsync) throw conflict()
    const hasPending = replica.pending.length > 0
    const apply = () => {
      tied.log.note(undefined, commit(false))
      this.#carry(carried)
      for (const delta of theirs) tied.log.apply(tied.root, delta)
      for (const edit of conflicts) tied.log.apply(tied.root, replica.retract(edit))
    }
    try {
      tied.receive(link, apply, hasPending ? link : undefined)
    } catch (error) {
      // Each writer's edits were valid, but together they are not: ours give way.
      if (!link.isAsync || !hasPending || !this.#baseIsValid()) throw error
      this.reset(keysOf(conflicts.map((edit) => edit.delta)))
      this.#onDropped(error)
      return
    }
    if (conflicts.length > 0) this.#onDropped(conflict())
  }

  /**
   * For a sync source: rebases the pending edits as `merge` does, but leaves the object as it is. What
   * is incoming then leads from the object, with those edits, to what the source will hold.
   */
  rebase(): void {
    const [tied, replica] = [this.#tied, this.#replica]
    const { carried, ours, theirs, conflicts, commit } = replica.merge(tied.content)
    if (conflicts.length > 0) throw conflict()
    if (carried.length > 0) tied.receive(this.#link, () => this.#carry(carried), this.#link)
    // Each writer's edits are valid alone. Together they may break the schema, or be too large.
    const fit = !tied.schema && keysOf(ours).every((key) => tied.limits.hasRoom(key, theirs))
    const apply = () => {
      for (const delta of theirs) tied.log.apply(tied.root, delta)
    }
    if (!fit) tied.probe(apply, this.#link)
    tied.log.note(undefined, commit(true))
  }

  /** What the object has under these keys, and neither the source nor the first `count` pending edits do. */
  differences(keys: Iterable<string>, count?: number): ObjectDelta {
    const known = (key: string) => this.#replica.valueAfter(key, count)
    return diffKeys(keys, known, (key) => read(this.#tied.content, key))
  }

  /** Makes one edit of the steps of each move, since merging half a move would damage the array. */
  joinSteps(): void {
    const replica = this.#replica
    const { pending } = replica
    if (replica.incoming.length > 0) return
    for (const [at, first] of pending.entries()) {
      if (!first.step || at === pending.length - 1) continue
      const keys = keysOf([first.delta])
      const end = endOfMove(pending, at, keys)
      first.delta = cloneDelta(replica.between(keys, at, end))
      first.step = false
      for (const edit of pending.slice(at + 1, end)) {
        for (const key of keys) edit.delta.keys.delete(key)
        edit.step &&= edit.delta.keys.size > 0
      }
    }
  }

  /** Where pending edits do not fit the source, has them write all that the object shows instead. */
  refit(): void {
    const replica = this.#replica
    const keys = replica.misfits()
    if (keys.length === 0) return
    if (replica.incoming.length > 0) throw unseenEdit()
    const whole = cloneDelta(this.differences(keys, 0))
    for (const { delta } of replica.pending) for (const key of keys) delta.keys.delete(key)
    for (const [key, delta] of whole.keys) replica.pending[0].delta.keys.set(key, delta)
  }

  /** Takes a pending edit back out of the object. If later ones are invalid without it, they go too. */
  retract(edit: Pending): void {
    const tied = this.#tied
    const delta = this.#replica.retract(edit)
    try {
      tied.receive(this.#link, () => tied.log.apply(tied.root, delta))
    } catch (error) {
      this.reset(keysOf([delta]))
      this.#onDropped(error)
    }
  }

  /** Drops all pending edits, and makes the object hold what the source does, under `keys` too. */
  reset(keys: readonly string[]): void {
    this.summarize(keys)
    this.merge()
  }

  /** Drops all pending edits, and makes one incoming change of all that the object then lacks. */
  summarize(keys: readonly string[] = []): void {
    const replica = this.#replica
    const deltas = [...replica.incoming, ...replica.pending.map((edit) => edit.delta)]
    const held = (key: string) => read(this.#tied.content, key)
    const delta = diffKeys(new Set([...keys, ...keysOf(deltas)]), held, (key) =>
      replica.base.get(key),
    )
    replica.pending = []
    replica.incoming = delta.keys.size > 0 ? [cloneDelta(delta)] : []
  }

  #carry(edits: [raw: object, delta: Delta][]): void {
    for (const [raw, delta] of edits)
      this.#tied.log.apply(parts().get(raw) as Part, delta as ObjectDelta)
  }

  #baseIsValid(): boolean {
    const { schema, content } = this.#tied
    const { base } = this.#replica
    try {
      if (schema) validate(schema, clone(isMap(content) ? base : Object.fromEntries(base)))
      return true
    } catch {
      return false
    }
  }
}

/** A move ends with the edit after its last step, and with any removals of the copies that it has left. */
function endOfMove(pending: Pending[], start: number, keys: string[]): number {
  let last = start
  for (let i = start + 1; i < pending.length; i++) {
    const { delta } = pending[i]
    if (!keys.some((key) => delta.keys.has(key))) continue
    const onlyRemoves = someArray(delta, shiftsItems) && addedBy(delta).next().done
    if (!pending[last].step && !pending[i].step && !onlyRemoves) break
    last = i
  }
  return last + 1
}

function keysOf(deltas: ObjectDelta[]): string[] {
  return deltas.flatMap((delta) => [...delta.keys.keys()])
}

export function unseenEdit(): Error {
  return fault(
    'CONFLICT',
    'tie: the target itself was edited, and another writer has written since',
  )
}

function conflict(): Error {
  const problem =
    'another writer has changed the array, and no lasting id tells which item is which'
  return fault('CONFLICT', `tie: an edit was dropped, as ${problem}`)
}
