// Where the items of an array came from, by the splices that were made in it.
import { Matching } from '../patch/match.js'
import type { Splice } from './log.js'

/** Each splice is traced through the runs so far. With more runs, comparing the arrays is faster. */
const MOST_RUNS = 64

/** A run of old items, or with `from` -1 of new ones. */
type Run = [from: number, count: number]

interface Trace {
  /** The length before. */
  length: number
  /** The array as it is now. */
  runs: Run[]
  /** The old items that were taken out, by their old index. */
  removed: Map<number, unknown>
}

/** Gives `undefined` unless the splices say it exactly. */
export function trace(lengthNow: number, splices: Splice[]): Trace | undefined {
  const length = splices.reduce((sum, edit) => sum + edit.removed.length - edit.added, lengthNow)
  const removed = new Map<number, unknown>()
  let runs: Run[] = [[0, length]]
  for (const edit of splices) {
    if (edit.kind !== 'splice' || runs.length > MOST_RUNS) return undefined
    const end = edit.index + edit.removed.length
    let i = 0
    for (const [from, count] of slice(runs, edit.index, end)) {
      for (let k = 0; k < count; k++, i++) if (from >= 0) removed.set(from + k, edit.removed[i])
    }
    const head = slice(runs, 0, edit.index)
    const last = head.at(-1)
    if (last?.[0] === -1) last[1] += edit.added
    else head.push([-1, edit.added])
    runs = head.concat(slice(runs, end, Infinity))
  }
  return { length, runs, removed }
}

function slice(runs: Run[], start: number, end: number): Run[] {
  const result: Run[] = []
  let at = 0
  for (const [from, count] of runs) {
    const [low, high] = [Math.max(start, at), Math.min(end, at + count)]
    if (low < high) result.push([from < 0 ? -1 : from + low - at, high - low])
    at += count
  }
  return result
}

/** The old index of each item that was taken out and put back, by its new index. */
export function movedItems(array: unknown[], { runs, removed }: Trace) {
  const added: number[] = []
  let index = 0
  for (const [from, count] of runs) {
    if (from < 0) for (let i = 0; i < count; i++) added.push(index + i)
    index += count
  }
  const olds = [...removed.keys()]
  const items = added.map((i) => array[i])
  const { from } = new Matching([...removed.values()], items).byIdentity(false).byId()
  return new Map(added.map((at, i) => [at, from[i] < 0 ? undefined : olds[from[i]]]))
}
