import { isPlainObject } from '@x/internal/json'
import { field } from '../state/content.js'
import { equal, isContainer, isObject } from '../state/values.js'
import {
  ArrayBuilder,
  type ArrayDelta,
  type Delta,
  type Removed,
  removal,
  setDelta,
} from './delta.js'
import { fingerprint, idOf, Matching } from './match.js'

type Fields = Record<string, unknown>

/** For data that was edited in place, where an object may be on both sides of a diff. */
export interface History {
  /** Whether the delta is to be merged with those of other writers. */
  readonly merges: boolean
  /** A shallow copy of an object as it was, or the object itself if it was not edited. */
  before<T extends object>(object: T): T
  /** What changed in an object, at any depth. */
  deltaOf(object: object): Delta | undefined
}

export function sameKind(a: unknown, b: unknown): boolean {
  return Array.isArray(a) ? Array.isArray(b) : isPlainObject(a) && isPlainObject(b)
}

/** A deep copy of a value as it was. */
function original<T>(value: T, history: History): T {
  if (!isContainer(value)) return value
  const before = history.before(value)
  if (Array.isArray(before)) return before.map((item) => original(item, history)) as T
  const members = Object.entries(before).map(([key, member]) => [key, original(member, history)])
  return Object.fromEntries(members)
}

/** The `removed` of an array's delta, from the items that it takes out. */
export function removals(items: Iterable<[number, unknown]>, history?: History) {
  if (history?.merges === false) return undefined
  const removed = new Map<number, Removed>()
  for (const [index, item] of items) {
    if (isContainer(item)) removed.set(index, removal(item, history && original(item, history)))
  }
  return removed
}

/** The difference between two values, or `undefined` if there is none. Its values are `now`'s own. */
export function diff(old: unknown, now: unknown, history?: History): Delta | undefined {
  if (old === now) return isObject(now) ? history?.deltaOf(now) : undefined
  if (!sameKind(old, now)) {
    // A Date or the like may have been equal only since it was edited.
    if (!history && equal(old, now)) return undefined
    const edited = history?.merges && isContainer(now) && history.deltaOf(now)
    return edited ? { ...setDelta(old, now), initial: original(now, history) } : setDelta(old, now)
  }
  const before = history?.before(old as object) ?? old
  return Array.isArray(now)
    ? diffArrays(before as unknown[], now, history)
    : diffObjects(before as Fields, now as Fields, history)
}

function diffObjects(old: Fields, now: Fields, history?: History): Delta | undefined {
  const keys = new Map<string, Delta>()
  const order: string[] = []
  for (const key of Object.keys(old)) {
    if (old[key] === undefined) continue
    if (field(now, key) === undefined) keys.set(key, setDelta(old[key], undefined))
    else order.push(key)
  }
  let reordered = false
  let kept = 0
  for (const key of Object.keys(now)) {
    if (now[key] === undefined) continue
    if (kept < order.length && order[kept++] !== key) reordered = true
    const delta = diff(field(old, key), now[key], history)
    if (delta) keys.set(key, delta)
  }
  // Writers that add keys at once end up with different orders, so only one's own order counts.
  reordered &&= history !== undefined
  return keys.size > 0 || reordered ? { kind: 'object', keys, reordered } : undefined
}

export function diffArrays(olds: unknown[], news: unknown[], history?: History): Delta | undefined {
  const matching = new Matching(olds, news)
    .byEnds(history ? Object.is : equal)
    .byIdentity(true)
    .byId()
    .byContent()
    .byLikeness()
  const inPlace = matching.inPlace
  const builder = new ArrayBuilder()
  const overwritten = new Set<number>()
  for (let i = 0; i < news.length; i++) {
    const from = matching.from[i]
    if (from >= 0) {
      // Most items are unchanged, and `equal` finds that out without allocating.
      const unchanged = !history && equal(olds[from], news[i])
      builder.keep(from, 1, unchanged ? undefined : diff(olds[from], news[i], history))
    } else if (inPlace && !(isContainer(olds[i]) && isContainer(news[i]))) {
      builder.keep(i, 1, { ...setDelta(olds[i], news[i]), guessed: true })
      overwritten.add(i)
    } else {
      builder.add(news[i])
    }
  }
  const removed = matching.removed.filter((i) => !overwritten.has(i))
  const added = matching.added.filter((i) => !overwritten.has(i)).map((i) => news[i])
  const replaces = overwritten.size > 0 || (removed.length > 0 && added.length > 0)
  const gone = removed.map((i): [number, unknown] => [i, olds[i]])
  return builder.build(olds.length, {
    lost: matching.renumbered ? new Map(gone) : lostAmong(olds, removed, added, !history),
    removed: removals(gone, history),
    tuple: replaces && isTuple(olds, news, matching) ? [olds.slice(), news.slice()] : undefined,
  })
}

/**
 * Whether an array in which scalars were replaced is no list. Items that only shifted, as in
 * `[...list.slice(1), item]`, show that it is one; a single number may have done so by chance.
 */
function isTuple(olds: unknown[], news: unknown[], { from }: Matching): boolean {
  if (olds.some(isObject) || news.some(isObject)) return false
  const shifted = new Set(news.filter((_, i) => from[i] >= 0 && from[i] !== i))
  return shifted.size <= 1 && [...shifted].every((item) => typeof item !== 'string')
}

/** The items that one of the `added` may be an edit of, and if `twins`, those equal to a removed one. */
function lostAmong(olds: unknown[], removed: number[], added: unknown[], twins: boolean) {
  const lost = new Map<number, unknown>()
  const kinds = new Set(added.filter((item) => !idOf(item)).map(isContainer))
  const prints = new Set<string>()
  for (const i of removed) {
    if (idOf(olds[i])) continue
    if (kinds.has(isContainer(olds[i]))) lost.set(i, olds[i])
    if (twins && isContainer(olds[i])) prints.add(fingerprint(olds[i]))
  }
  if (prints.size === 0) return lost
  const gone = new Set(removed)
  const all = olds.map((item) => (isContainer(item) ? fingerprint(item) : ''))
  const doubtful = new Set(all.filter((print, i) => prints.has(print) && !gone.has(i)))
  for (const [i, print] of all.entries()) if (doubtful.has(print)) lost.set(i, olds[i])
  return lost
}

/** The delta of an array of `length` items in which one item changes. */
function itemDelta(length: number, index: number, delta: Delta | undefined) {
  const rest = length - index - 1
  return new ArrayBuilder()
    .keep(0, index)
    .keep(index, 1, delta)
    .keep(index + 1, rest)
    .build(length)
}

/** The delta of `array[index] = now`. An object that replaces another is the same item if it looks so. */
export function assignmentDelta(
  length: number,
  index: number,
  old: unknown,
  now: unknown,
  history?: History,
): ArrayDelta | undefined {
  if (!sameKind(old, now))
    return itemDelta(length, index, { ...setDelta(old, now), same: old === now })
  const matching = new Matching([old], [now]).byIdentity(false).byId().byContent().byLikeness()
  if (matching.from[0] === 0) return itemDelta(length, index, diff(old, now, history))
  return replacementDelta(length, index, old, now, history)
}

/** The delta of `array[index] = now`, where that is another item than `old`. */
export function replacementDelta(
  length: number,
  index: number,
  old: unknown,
  now: unknown,
  history?: History,
) {
  const builder = new ArrayBuilder()
    .keep(0, index)
    .add(now)
    .keep(index + 1, length - index - 1)
  const gone = new Map([[index, old]])
  return builder.build(length, {
    lost: idOf(old) ? undefined : gone,
    removed: removals(gone, history),
  })
}
