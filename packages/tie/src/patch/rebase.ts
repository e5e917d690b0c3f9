// Operational transformation: merges two deltas that were made from the same value.
import { equal, isContainer } from '../state/values.js'
import {
  ArrayBuilder,
  type ArrayDelta,
  applied,
  type Delta,
  isReordered,
  keptOf,
  type ObjectDelta,
  objectDelta,
  type Removed,
  type SetDelta,
  setDelta,
  shiftsItems,
} from './delta.js'
import { diff, sameKind } from './diff.js'

/** Ours as it applies after theirs, and theirs as it applies after ours. Both lead to one value. */
type Pair = [ours: Delta | undefined, theirs: Delta | undefined]

export interface Rebased {
  ours: ObjectDelta
  theirs: ObjectDelta
  /** Whether one side changed an item that the other side's delta cannot account for. */
  conflict: boolean
  collisions: Collision[]
}

/** One side has removed an item, and the other has removed it too, or made the edit `delta`. */
export interface Collision {
  ours?: Removed | undefined
  theirs?: Removed | undefined
  delta?: Delta | undefined
}

/** Merges two deltas of one object. Ours is the later, so it wins where both set one value. */
export function rebase(ours: ObjectDelta, theirs: ObjectDelta): Rebased {
  const merger = new Merger()
  const pair = merger.objects(ours, theirs)
  return {
    ours: pair[0],
    theirs: pair[1],
    conflict: merger.conflict,
    collisions: merger.collisions,
  }
}

/** Rebases a series of deltas on `other`, in place, and gives `other` as it applies after them. */
export function rebaseAll(
  series: ObjectDelta[],
  other: ObjectDelta,
  visit?: (rebased: Rebased, index: number) => void,
): ObjectDelta {
  let delta = other
  for (let i = 0; i < series.length && delta.keys.size > 0; i++) {
    const rebased = rebase(series[i], delta)
    visit?.(rebased, i)
    series[i] = rebased.ours
    delta = rebased.theirs
  }
  return delta
}

/** Merges two later states of one value, unless they conflict. */
export function mergeValues(base: object, ours: object, theirs: object): Pair | undefined {
  const merger = new Merger()
  const pair = merger.values(diff(base, ours), diff(base, theirs))
  return merger.conflict ? undefined : pair
}

/** A run of old items that both sides treat alike, known by its first index, or a run of new ones. */
interface Run {
  id: number | unknown[]
  count: number
  delta?: Delta | undefined
}

class Merger {
  conflict = false
  readonly collisions: Collision[] = []

  objects(ours: ObjectDelta, theirs: ObjectDelta): [ObjectDelta, ObjectDelta] {
    const after = [objectDelta(new Map(ours.keys)), objectDelta(new Map(theirs.keys))] as const
    for (const [key, delta] of ours.keys) {
      const other = theirs.keys.get(key)
      if (!other) continue
      for (const [side, merged] of this.values(delta, other).entries()) {
        if (merged) after[side].keys.set(key, merged)
        else after[side].keys.delete(key)
      }
    }
    return [after[0], after[1]]
  }

  values(ours: Delta | undefined, theirs: Delta | undefined): Pair {
    if (!ours || !theirs) return [ours, theirs]
    if (ours.kind === 'set')
      return theirs.kind === 'set' ? this.#sets(ours, theirs) : [ours, undefined]
    if (theirs.kind === 'set') return [undefined, theirs]
    if (ours.kind === 'array') return this.#arrays(ours, theirs as ArrayDelta)
    const [a, b] = this.objects(ours, theirs as ObjectDelta)
    return [a.keys.size > 0 ? a : undefined, b.keys.size > 0 ? b : undefined]
  }

  #sets({ value: ours, initial }: SetDelta, other: SetDelta): Pair {
    const theirs = other.value
    if (initial && sameKind(ours, theirs)) {
      // Two writers that assign the same mean it once, but what each went on to push is its own.
      const [, assigned] = this.#sets(setDelta(undefined, initial), other)
      const [, after] = this.values(diff(initial, ours), assigned)
      return [diff(theirs, applied(ours, after)), after]
    }
    if (equal(ours, theirs)) return [undefined, undefined]
    if (Array.isArray(ours) && Array.isArray(theirs)) {
      // They began with the same, and have pushed since.
      if (equal(ours, theirs.slice(0, ours.length))) return [undefined, diff(ours, theirs)]
      // Several scalars at once are a tuple rather than a first push.
      const tuples = ours.length > 1 && ![...ours, ...theirs].some(isContainer)
      if (tuples) return [diff(theirs, ours), undefined]
    }
    if (!sameKind(ours, theirs)) return [setDelta(theirs, ours), undefined]
    // Both made an object or an array here, as `t.list ??= []` does: each keeps what it put in.
    const empty = Array.isArray(ours) ? [] : {}
    return this.values(diff(empty, ours), diff(empty, theirs))
  }

  #arrays(ours: ArrayDelta, theirs: ArrayDelta): Pair {
    const tuples = mergeTuples(ours, theirs)
    if (tuples) return tuples
    const deltas = [ours, theirs]
    const cuts = new Set([ours.length])
    for (const delta of deltas) {
      for (const { from, count } of keptOf(delta)) cuts.add(from).add(from + count)
      for (const marked of [delta.lost, delta.removed]) {
        for (const index of marked?.keys() ?? []) cuts.add(index).add(index + 1)
      }
    }
    const sorted = [...cuts].sort((a, b) => a - b)
    const nextCut = new Map(sorted.map((cut, i) => [cut, sorted[i + 1]]))
    const sides = deltas.map((delta) => runsOf(delta, nextCut))
    const byId = sides.map((runs) => new Map(runs.map((run) => [run.id, run])))

    for (const [side, delta] of deltas.entries()) {
      const other = byId[1 - side]
      for (const [index, item] of delta.lost ?? []) {
        // A string or the like that both sides removed is gone either way.
        if (other.has(index) ? other.get(index)?.delta : isContainer(item)) this.conflict = true
      }
      for (const [index, item] of delta.removed ?? []) {
        const inner = other.get(index)?.delta
        const edit = inner?.kind === 'set' ? undefined : inner
        const twin = side === 0 ? theirs.removed?.get(index) : undefined
        if (side === 1 && edit) this.collisions.push({ theirs: item, delta: edit })
        else if (edit || twin) this.collisions.push({ ours: item, theirs: twin, delta: edit })
      }
      for (const run of sides[side]) {
        // What may be a new item must outlive the removal of the old one.
        const { delta } = run
        if (delta?.kind === 'set' && delta.guessed && !other.has(run.id)) run.id = [delta.value]
      }
    }

    const survives = ({ id }: Run) => typeof id !== 'number' || byId.every((runs) => runs.has(id))
    const lead = isReordered(ours) ? 0 : 1
    const merged = weave(sides[lead].filter(survives), sides[1 - lead], survives, ours.length)
    const inner = merged.map(({ id }) =>
      this.values(byId[0].get(id)?.delta, byId[1].get(id)?.delta),
    )
    const after = (side: number) =>
      express(merged, sides[1 - side], (i) => inner[i][side], deltas[side])
    return [after(0), after(1)]
  }
}

/** Tuples of one length merge slot by slot. Otherwise ours wins, if both have replaced one item. */
function mergeTuples(ours: ArrayDelta, theirs: ArrayDelta): Pair | undefined {
  if (!ours.tuple) return undefined
  if (!theirs.tuple && (shiftsItems(theirs) || theirs.pieces.at(-1)?.values)) return undefined
  const [before, after] = ours.tuple
  const other = applied(before, theirs)
  if (after.length === before.length && other.length === before.length) {
    const merged = after.map((item, i) => (item === before[i] ? other[i] : item))
    return [diff(other, merged), diff(after, merged)]
  }
  const overlap = before.some((item, i) => after[i] !== item && other[i] !== item)
  return overlap ? [diff(other, after), undefined] : undefined
}

function runsOf(delta: ArrayDelta, nextCut: Map<number, number>): Run[] {
  const runs: Run[] = []
  for (const piece of delta.pieces) {
    if (piece.values) {
      runs.push({ id: piece.values, count: piece.values.length })
      continue
    }
    for (let id = piece.from; id < piece.from + piece.count; ) {
      const count = (nextCut.get(id) as number) - id
      runs.push({ id, count, delta: piece.delta })
      id += count
    }
  }
  return runs
}

/** Puts the new items of `other` into `lead`: a push goes last, any other behind the item it followed. */
function weave(lead: Run[], other: Run[], survives: (run: Run) => boolean, length: number): Run[] {
  const [FIRST, LAST] = [-1, -2]
  const behind = new Map<Run['id'], Run[]>()
  let anchor = FIRST
  let end = 0
  for (const [i, run] of other.entries()) {
    if (typeof run.id === 'number') {
      end = run.id + run.count
      if (survives(run)) anchor = run.id
      continue
    }
    const place = i === other.length - 1 && end === length ? LAST : anchor
    if (!behind.get(place)?.push(run)) behind.set(place, [run])
  }
  const at = (place: Run['id']) => behind.get(place) ?? []
  return [...at(FIRST), ...lead.flatMap((run) => [run, ...at(run.id)]), ...at(LAST)]
}

/** The delta that turns the array of one side into the merged one. */
function express(
  merged: Run[],
  side: Run[],
  innerOf: (index: number) => Delta | undefined,
  { lost, removed }: ArrayDelta,
): ArrayDelta | undefined {
  const starts = new Map<Run['id'], number>()
  let length = 0
  for (const { id, count } of side) {
    starts.set(id, length)
    length += count
  }
  const builder = new ArrayBuilder()
  for (const [i, { id, count }] of merged.entries()) {
    const start = starts.get(id)
    if (start !== undefined) builder.keep(start, count, innerOf(i))
    else for (const value of id as unknown[]) builder.add(value)
  }
  function reindexed<T>(items: ReadonlyMap<number, T> | undefined) {
    const still = items && [...items].filter(([index]) => starts.has(index))
    return still && new Map(still.map(([index, item]) => [starts.get(index) as number, item]))
  }
  return builder.build(length, { lost: reindexed(lost), removed: reindexed(removed) })
}
