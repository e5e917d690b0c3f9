import { type Delta, type ObjectDelta, type Removed, someArray } from '../patch/delta.js'
import { nameOf } from '../patch/match.js'
import { type Collision, rebaseAll } from '../patch/rebase.js'
import { addedBy } from '../patch/trail.js'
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

  /** A move must be dropped whole, or its item would be there twice. */
  function dropReturns(items: Removed[]): void {
    const names = new Set(items.map(({ seen }) => nameOf(seen)))
    for (const [i, edit] of names.size > 0 ? edits.entries() : []) {
      if ([...addedBy(edit)].some(([item]) => names.has(nameOf(item)))) conflicts.add(i)
    }
  }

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
    dropReturns([...follower.moved])
  }
  for (const i of conflicts) {
    someArray(edits[i], ({ removed }) => dropReturns([...(removed?.values() ?? [])]))
  }
  return { ours, theirs, conflicts, carried, follower }
}
