import { type Delta, type ObjectDelta, type Removed, someArray } from '../patch/delta.js'
import { nameOf } from '../patch/match.js'
import { type Collision, rebaseAll } from '../patch/rebase.js'
import { addedBy, isItem } from '../patch/trail.js'
import { type Awaited, Follower, type Side } from './follower.js'

/**
 * Rebases our `edits` and the deltas of their side on each other. The source then lacks `ours`, and the
 * object `carried` and `theirs`. `conflicts` has the index of each edit that must be dropped.
 */
export function merge(edits: ObjectDelta[], ourSide: Side, theirSide: Side, awaited: Awaited) {
  const ours = [...edits]
  const conflicts = new Set<number>()
  const collisions: [number, Collision][] = []
  const theirs = theirSide.deltas.map((delta) =>
    rebaseAll(ours, delta, (rebased, i) => {
      if (rebased.conflict) conflicts.add(i)
      for (const collision of rebased.collisions) collisions.push([i, collision])
    }),
  )
  const carried: [raw: object, delta: Delta][] = []
  const follower = collisions.length > 0 || awaited.size > 0 ? new Follower(awaited) : undefined
  for (const [, collision] of collisions) follower?.add(collision)
  follower?.follow(ourSide, theirSide)

  if (follower?.sure && conflicts.size === 0) {
    // Both are new edits of ours: one of the object as it is, and one of the source.
    const [here, there] = [ourSide.delta, theirSide.delta]
    for (const edit of follower.detached) carried.push(edit)
    if (here) {
      carried.push([ourSide.content, here])
      ours.push(rebaseAll(theirs, here))
    }
    const last = there && rebaseAll([...ours], there)
    if (last) for (const side of [ours, theirs]) side.push(last)
  } else if (follower) {
    const moved = (item: Removed | undefined) => item && follower.moved.has(item)
    for (const [i, collision] of collisions) {
      if (moved(collision.ours) || moved(collision.theirs)) conflicts.add(i)
    }
    const names = new Set([...follower.moved].map(({ seen }) => nameOf(seen)))
    for (const [i, edit] of edits.entries()) {
      if (namesIn(edit).added.some((name) => names.has(name))) conflicts.add(i)
    }
  }
  if (conflicts.size > 0) addOtherHalves(conflicts, edits)
  return { ours, theirs, conflicts, carried, follower }
}

/** A move must be dropped whole, or its item would be there twice, or not at all. */
function addOtherHalves(conflicts: Set<number>, edits: ObjectDelta[]): void {
  const all = edits.map(namesIn)
  for (const i of conflicts) {
    const [added, removed] = [new Set(all[i].added), new Set(all[i].removed)]
    for (const [j, other] of all.entries()) {
      const putsBack = other.added.some((name) => removed.has(name))
      if (putsBack || other.removed.some((name) => added.has(name))) conflicts.add(j)
    }
  }
}

function namesIn(edit: ObjectDelta) {
  const removed: string[] = []
  someArray(edit, (array) => {
    for (const { seen } of array.removed?.values() ?? []) removed.push(nameOf(seen))
  })
  const items = [...addedBy(edit)].filter(([, trail]) => isItem(trail))
  return { added: items.map(([item]) => nameOf(item)), removed }
}
