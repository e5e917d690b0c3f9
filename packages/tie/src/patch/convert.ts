// From deltas to JSON Patch, and back.
import type { Changes, Update } from '../source.js'
import { type Content, read } from '../state/content.js'
import { withDefaults } from '../state/defaults.js'
import {
  ArrayBuilder,
  type ArrayDelta,
  type Delta,
  isReordered,
  type Kept,
  keptOf,
  type ObjectDelta,
  objectDelta,
  replacedIndex,
  shiftsItems,
} from './delta.js'
import { assignmentDelta, diff, removals } from './diff.js'
import { locate, type Patch, type PatchOperation, pointerOf } from './patch.js'
import { deltaAt } from './trail.js'

/** Each of these moves the items behind it when it is replayed, so more are written as a whole array. */
const MOST_SHIFTS = 1000
const MOST_MOVES = 64
const LONGEST_TUPLE = 16

/**
 * Adds the operations for the delta of a top-level key. `result` gives the key's value afterwards, for
 * what is shorter written whole. Values are not copied.
 */
export function addOperations(
  patch: Patch,
  key: string,
  delta: Delta,
  result: () => unknown,
): void {
  const path = pointerOf('', key)
  if (delta.kind !== 'set' && !isShorterWhole(delta)) addInner(patch, path, delta, result)
  else if (delta.kind !== 'set' || !delta.same) patch.push(wholeOperation(key, result()))
}

/** The operation that writes or removes a whole top-level value. */
export function wholeOperation(key: string, value: unknown): PatchOperation {
  const path = pointerOf('', key)
  return value === undefined ? { op: 'remove', path } : { op: 'add', path, value }
}

/** The write of whole top-level values. */
export function wholeUpdate(changes: Changes): Update {
  const patch = Array.from(changes, ([key, value]) => wholeOperation(key, value))
  return { patch, values: () => changes }
}

function addInner(patch: Patch, path: string, delta: Delta, result: () => unknown): void {
  if (delta.kind === 'set') {
    const { value, had, same } = delta
    if (same) return
    patch.push(
      value === undefined ? { op: 'remove', path } : { op: had ? 'replace' : 'add', path, value },
    )
  } else if (isShorterWhole(delta)) {
    patch.push({ op: 'replace', path, value: result() })
  } else if (delta.kind === 'array') {
    addItems(patch, path, delta, result)
  } else {
    for (const [key, inner] of delta.keys) {
      addInner(patch, pointerOf(path, key), inner, () => read(result() as Content, key))
    }
  }
}

function isShorterWhole(delta: Exclude<Delta, { kind: 'set' }>): boolean {
  // No operation reorders keys.
  if (delta.kind === 'object') return delta.reordered === true
  // Written as removals and additions, a tuple would look like a list.
  if (delta.tuple && delta.length <= LONGEST_TUPLE && shiftsItems(delta)) return true
  const runs = keptOf(delta)
  const kept = sizeOf(runs)
  const removed = delta.length - kept
  let shifts = removed
  for (const piece of delta.pieces.slice(0, -1)) shifts += piece.values?.length ?? 0
  if (shifts > MOST_SHIFTS || removed > Math.max(kept, 16)) return true
  return isReordered(delta) && (runs.length > MOST_MOVES || sizeOf(moversOf(runs)) > MOST_MOVES)
}

function sizeOf(runs: Kept[]): number {
  return runs.reduce((sum, run) => sum + run.count, 0)
}

/** The runs that must move to give the new order. The longest stay. */
function moversOf(runs: Kept[]): Kept[] {
  const staying: number[] = []
  for (const i of [...runs.keys()].sort((a, b) => runs[b].count - runs[a].count)) {
    if (staying.every((j) => i < j === runs[i].from < runs[j].from)) staying.push(i)
  }
  return runs.filter((_, i) => !staying.includes(i))
}

/** Removes, then moves, then adds and edits from left to right. */
function addItems(patch: Patch, path: string, delta: ArrayDelta, result: () => unknown): void {
  const runs = keptOf(delta)
  const reordered = isReordered(delta)
  const replaced = reordered ? -1 : replacedIndex(delta)
  let length = 0
  let next = 0
  const inOldOrder = reordered ? [...runs].sort((a, b) => a.from - b.from) : runs
  for (const { from, count } of [...inOldOrder, { from: delta.length, count: 0 }]) {
    for (; next < from; next++) {
      if (next === replaced) length++
      else patch.push({ op: 'remove', path: `${path}/${length}` })
    }
    length += count
    next += count
  }
  if (reordered) addMoves(patch, path, runs)
  let index = 0
  for (const piece of delta.pieces) {
    if (!piece.values) {
      const at = index
      if (piece.delta)
        addInner(patch, `${path}/${at}`, piece.delta, () => (result() as unknown[])[at])
      index += piece.count
      continue
    }
    for (const value of piece.values) {
      if (index === replaced) patch.push({ op: 'replace', path: `${path}/${index}`, value })
      else patch.push({ op: 'add', path: `${path}/${index === length++ ? '-' : index}`, value })
      index++
    }
  }
}

function addMoves(patch: Patch, path: string, runs: Kept[]): void {
  const movers = moversOf(runs)
  const wanted = runs.flatMap((run) =>
    movers.includes(run)
      ? Array.from({ length: run.count }, (_, i) => ({ from: run.from + i, count: 1, moves: true }))
      : [{ from: run.from, count: run.count, moves: false }],
  )
  const order = [...wanted].sort((a, b) => a.from - b.from)
  const pointerAt = (place: number) => `${path}/${sizeOf(order.slice(0, place))}`
  for (const [i, run] of wanted.entries()) {
    if (!run.moves) continue
    const from = pointerAt(order.indexOf(run))
    order.splice(order.indexOf(run), 1)
    const place = order.indexOf(wanted[i - 1]) + 1
    patch.push({ op: 'move', from, path: pointerAt(place) })
    order.splice(place, 0, run)
  }
}

/**
 * The delta of one operation on `content`, which is left as it is. A value that replaces another is
 * compared with it, so that parts stay live. `filled` says whether `defaults` had to fill something in.
 */
export function deltaOfOperation(content: Content, step: PatchOperation, defaults: unknown) {
  const { trail, holder, key, from } = locate(content, step)
  const given = step.op === 'add' || step.op === 'replace' ? step.value : undefined
  let filled = false
  let delta: Delta | undefined
  if (Array.isArray(holder)) {
    delta = arrayOperation(holder, step.op, key as number, from, given)
  } else {
    const value = withDefaults(given, defaults, [...trail, key])
    const inner = diff(read(holder, key as string), value)
    filled = value !== given
    delta = inner && objectDelta(new Map([[key as string, inner]]))
  }
  return {
    delta: delta && (deltaAt(content, [[trail, delta]]) as ObjectDelta),
    key: (trail[0] ?? key) as string,
    whole: trail.length === 0,
    filled,
  }
}

function arrayOperation(
  array: unknown[],
  op: PatchOperation['op'],
  index: number,
  from: number | undefined,
  value: unknown,
): Delta | undefined {
  const { length } = array
  if (op === 'replace') return assignmentDelta(length, index, array[index], value)
  const builder = new ArrayBuilder().keep(0, Math.min(index, from ?? index))
  if (op === 'add')
    return builder
      .add(value)
      .keep(index, length - index)
      .build(length)
  if (from !== undefined && from < index) builder.keep(from + 1, index - from).keep(from, 1)
  else if (from !== undefined) builder.keep(from, 1).keep(index, from - index)
  const rest = Math.max(index, from ?? index) + 1
  const removed = op === 'remove' ? removals([[index, array[index]]]) : undefined
  return builder.keep(rest, length - rest).build(length, { removed })
}
