// A swap, or a `splice` out and another in, is written as a removal and an addition. Read together,
// they are a move, which held parts and concurrent edits can follow.
import type { Content } from '../state/content.js'
import { isContainer } from '../state/values.js'
import { type ObjectDelta, objectDelta } from './delta.js'
import { diffArrays, type History } from './diff.js'
import { isSameItem, Matching } from './match.js'
import { applyPatch, locate, type Patch } from './patch.js'
import { deltaAt } from './trail.js'

/** Has a diff pair an item with itself before it pairs equal ones. */
const UNEDITED: History = { merges: true, before: (object) => object, deltaOf: () => undefined }

/** Cuts a patch into runs of operations that act directly on one object or array. */
export function runsOf(patch: Patch): Patch[] {
  const runs: Patch[] = []
  let last: string | undefined
  for (const step of patch) {
    const holder = step.path.slice(0, step.path.lastIndexOf('/'))
    if (holder === last) runs[runs.length - 1].push(step)
    else runs.push([step])
    last = holder
  }
  return runs
}

/** The delta of a run, if it takes an item out of an array and puts it in again. `content` stays as it is. */
export function deltaOfMoves(content: Content, run: Patch): ObjectDelta | undefined {
  const removes = run.some(({ op }) => op === 'remove' || op === 'replace')
  const adds = run.some((step) => 'value' in step && isContainer(step.value))
  if (run.length < 2 || !removes || !adds) return undefined
  const { trail, holder } = locate(content, run[0])
  if (!Array.isArray(holder)) return undefined
  const items = holder.slice()
  const outline = trail.reduceRight<unknown>((inner, key) => ({ [key]: inner }), items)
  applyPatch(outline as Content, run)
  const matching = new Matching(holder, items).byEnds(Object.is).byIdentity(true)
  const { length } = matching.added
  if (matching.byId().byContent().added.length === length) return undefined
  const isNew = (from: number, i: number) =>
    from >= 0 &&
    holder[from] !== items[i] &&
    !isSameItem(holder[from] as object, items[i] as object)
  if (matching.from.some(isNew)) return undefined
  const delta = diffArrays(holder, items, UNEDITED)
  return delta ? (deltaAt(content, [[trail, delta]]) as ObjectDelta) : objectDelta()
}
