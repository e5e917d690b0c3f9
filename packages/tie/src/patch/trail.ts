// A trail is the keys that lead to a value, with a number for each index.
import { isMap, keysOf } from '../state/content.js'
import { isContainer } from '../state/values.js'
import { ArrayBuilder, type Delta, memberOf, objectDelta, type Removed } from './delta.js'

export type Trail = (string | number)[]

export function isItem(trail: Trail): boolean {
  return typeof trail.at(-1) === 'number'
}

/** Each object and array in a value, itself included. What is in two places is entered once. */
export function* objectsIn(
  value: unknown,
  trail: Trail = [],
  entered = new Set<object>(),
): Generator<[object, Trail]> {
  if (!isContainer(value) && !(isMap(value) && trail.length === 0)) return
  yield [value, trail]
  if (entered.has(value)) return
  entered.add(value)
  for (const key of Array.isArray(value) ? value.keys() : keysOf(value as Map<string, unknown>)) {
    const member = memberOf(value, key)
    if (isContainer(member)) yield* objectsIn(member, [...trail, key], entered)
  }
}

/** Each object and array that a delta adds, with its trail afterwards. */
export function* addedBy(delta: Delta | undefined, trail: Trail = []): Generator<[object, Trail]> {
  if (delta?.kind === 'set') yield* objectsIn(delta.value, trail)
  if (delta?.kind === 'object') {
    for (const [key, inner] of delta.keys) yield* addedBy(inner, [...trail, key])
  }
  let index = 0
  for (const piece of delta?.kind === 'array' ? delta.pieces : []) {
    if (piece.values) {
      for (const item of piece.values) yield* objectsIn(item, [...trail, index++])
    } else {
      yield* addedBy(piece.delta, [...trail, index])
      index += piece.count
    }
  }
}

/** Where a value is after a delta, if it is still there. */
export function trailAfter(trail: Trail, delta: Delta | undefined): Trail | undefined {
  if (!delta) return trail
  if (delta.kind === 'set') return undefined
  if (trail.length === 0) return trail
  const within = (key: Trail[number], inner: Delta | undefined) => {
    const rest = trailAfter(trail.slice(1), inner)
    return rest && [key, ...rest]
  }
  if (delta.kind === 'object') return within(trail[0], delta.keys.get(trail[0] as string))
  let index = 0
  for (const piece of delta.pieces) {
    const offset = piece.values ? -1 : (trail[0] as number) - piece.from
    if (!piece.values && offset >= 0 && offset < piece.count)
      return within(index + offset, piece.delta)
    index += piece.values ? piece.values.length : piece.count
  }
  return undefined
}

/** What happens at the end of a trail: an edit, or the removal of an item. */
export type EditAt = [Trail, Delta | Removed]

/** The delta of `value` in which only what the trails lead to changes. An outer edit hides an inner one. */
export function deltaAt(value: unknown, edits: EditAt[], depth = 0): EditAt[1] | undefined {
  const groups = new Map<Trail[number], EditAt[]>()
  for (const edit of edits) {
    if (edit[0].length === depth) return edit[1]
    if (!groups.get(edit[0][depth])?.push(edit)) groups.set(edit[0][depth], [edit])
  }
  const inner = [...groups].map(([key, group]) => {
    return [key, deltaAt(memberOf(value as object, key), group, depth + 1)]
  })
  if (inner.length === 0) return undefined
  if (!Array.isArray(value)) return objectDelta(new Map(inner as [string, Delta][]))
  const builder = new ArrayBuilder()
  const removed = new Map<number, Removed>()
  let next = 0
  for (const [index, delta] of (inner as [number, EditAt[1]][]).sort(([a], [b]) => a - b)) {
    builder.keep(next, index - next)
    if ('kind' in delta) builder.keep(index, 1, delta)
    else removed.set(index, delta)
    next = index + 1
  }
  return builder
    .keep(next, value.length - next)
    .build(value.length, removed.size > 0 ? { removed } : undefined)
}
