// A delta says what changed in a value. Unlike a JSON Patch it has no order: every index in it is one
// of the value before the change, which is what lets two deltas of one value be merged.
import { type Content, read, write } from '../state/content.js'
import { clone } from '../state/values.js'

export type Delta = SetDelta | ObjectDelta | ArrayDelta

/** Replaces a value, or removes it if `value` is `undefined`. */
export interface SetDelta {
  readonly kind: 'set'
  readonly value: unknown
  /** Whether there was a value before. */
  readonly had: boolean
  /** The value was assigned again as it was. That is a write, but no news to a subscriber. */
  readonly same?: boolean
  /** Guessed from whole values: the item may as well have been removed, and another added. */
  readonly guessed?: boolean
  /** The value as it was assigned, if the same batch went on to edit it. */
  readonly initial?: unknown
}

export interface ObjectDelta {
  readonly kind: 'object'
  readonly keys: Map<string, Delta>
  /** The order of the keys changed too. */
  readonly reordered?: boolean
}

export interface ArrayDelta {
  readonly kind: 'array'
  /** The length before. */
  readonly length: number
  /** The array afterwards. An item that no piece keeps was removed. */
  readonly pieces: readonly Piece[]
  /** The items, by index, of which it cannot be told whether they were removed or edited. */
  readonly lost?: ReadonlyMap<number, unknown> | undefined
  /** The objects and arrays that it takes out, by index. */
  readonly removed?: ReadonlyMap<number, Removed> | undefined
  /** The array before and after, if it looks like a tuple, such as a position or a command. */
  readonly tuple?: readonly [before: unknown[], after: unknown[]] | undefined
  /** It puts an item in a second place of the same array. */
  readonly doubles?: boolean
}

/** An item that a writer took out of an array, and may have put elsewhere. */
export interface Removed {
  /** The object itself, in that writer's data. */
  readonly self: object
  /** What that writer saw, and so what its copy would look like. */
  readonly seen: object
  /** With the concurrent edits that have followed it so far. */
  followed: object
  /** With all concurrent edits. */
  latest: object
  /** Our removal of the same item, if this one is another writer's. */
  twin: Removed | undefined
}

export function removal(self: object, seen = self): Removed {
  return { self, seen, followed: seen, latest: seen, twin: undefined }
}

/** A run of items that were there before. One with a `delta` is a single item. */
export interface Kept {
  from: number
  count: number
  delta?: Delta | undefined
  values?: undefined
}

export interface Added {
  values: unknown[]
}

export type Piece = Kept | Added

export function setDelta(before: unknown, value: unknown): SetDelta {
  return { kind: 'set', value, had: before !== undefined }
}

export function objectDelta(keys = new Map<string, Delta>()): ObjectDelta {
  return { kind: 'object', keys }
}

/** Puts an `ArrayDelta` together from left to right, joining neighbouring pieces. */
export class ArrayBuilder {
  readonly #pieces: Piece[] = []

  keep(from: number, count: number, delta?: Delta): this {
    if (count === 0) return this
    const last = this.#pieces.at(-1)
    const joins = last && !last.values && !last.delta && !delta && last.from + last.count === from
    if (joins) last.count += count
    else this.#pieces.push({ from, count, delta })
    return this
  }

  add(value: unknown): this {
    const last = this.#pieces.at(-1)
    if (last?.values) last.values.push(value)
    else this.#pieces.push({ values: [value] })
    return this
  }

  /** The delta for an array of `length` items, or `undefined` if it changes nothing. */
  build(length: number, more?: Partial<ArrayDelta>): ArrayDelta | undefined {
    const pieces = this.#pieces
    const [first] = pieces
    const whole = pieces.length === 1 && !first.values && !first.delta && first.count === length
    if (whole || (length === 0 && !first)) return undefined
    return { kind: 'array', length, pieces, ...more }
  }
}

export function keptOf(delta: ArrayDelta): Kept[] {
  return delta.pieces.filter((piece) => !piece.values)
}

export function isReordered(delta: ArrayDelta): boolean {
  return keptOf(delta).some((run, i, runs) => i > 0 && run.from < runs[i - 1].from)
}

/** The items that a delta pushes, if it does nothing else. */
export function pushedBy(delta: Delta | undefined): unknown[] | undefined {
  if (delta?.kind !== 'array') return undefined
  const [first, second] = delta.pieces
  if (delta.length === 0) return first.values
  if (delta.pieces.length !== 2 || first.values || first.delta) return undefined
  return first.count === delta.length ? second.values : undefined
}

/** The index of the one item that was assigned, or -1. Its reader must know that it may be an edit. */
export function replacedIndex({ pieces, lost, length }: ArrayDelta): number {
  const [index = -1] = lost?.keys() ?? []
  let at = 0
  for (const piece of pieces) {
    if (piece.values ? at !== index || piece.values.length > 1 : piece.from !== at) return -1
    at += piece.values ? 1 : piece.count
  }
  return at === length && pieces.some((piece) => piece.values) ? index : -1
}

/** Whether the delta of some array, at any depth, passes the test. */
export function someArray(delta: Delta | undefined, test: (array: ArrayDelta) => unknown): boolean {
  if (!delta || delta.kind === 'set') return false
  if (delta.kind === 'object')
    return [...delta.keys.values()].some((inner) => someArray(inner, test))
  return Boolean(test(delta)) || keptOf(delta).some((run) => someArray(run.delta, test))
}

/** Whether it gives an item another index, or removes one. */
export function shiftsItems({ pieces, length }: ArrayDelta): boolean {
  let index = 0
  for (const piece of pieces) {
    if (index === length || piece.values || piece.from !== index) break
    index += piece.count
  }
  return index < length
}

/** Whether it doubles or overwrites an item, as each step of a swap or of lodash's `pull` does. */
export function mayBeStep(delta: ArrayDelta): boolean {
  return delta.doubles === true || keptOf(delta).some((run) => run.delta?.kind === 'set')
}

/** A delta whose values are its own, so that later edits of the data do not reach it. */
export function cloneDelta<D extends Delta>(delta: D): D {
  if (delta.kind === 'set') return { ...delta, value: clone(delta.value) }
  if (delta.kind === 'object') {
    const keys = new Map<string, Delta>()
    for (const [key, inner] of delta.keys) keys.set(key, cloneDelta(inner))
    return { ...delta, keys }
  }
  const pieces = delta.pieces.map((piece) => {
    if (piece.values) return { values: clone(piece.values) }
    return piece.delta ? { ...piece, delta: cloneDelta(piece.delta) } : piece
  })
  if (!delta.removed?.size) return { ...delta, pieces }
  const removed = [...delta.removed].map(([i, it]) => [i, removal(it.self, clone(it.seen))])
  return { ...delta, pieces, removed: new Map(removed as [number, Removed][]) }
}

/** How `applyDelta` reaches and changes data. */
export interface Editor {
  /** The object or array under `key`, which is about to be edited. */
  enter(holder: object, key: string | number): object
  put(holder: Content, key: string, value: unknown): void
  splice(
    array: unknown[],
    index: number,
    count: number,
    items: unknown[],
    kind?: 'assign' | 'rewrite',
  ): void
  /** Hears of each item that is `lost`, once the array has changed. */
  lose?(item: unknown): void
}

export function memberOf(holder: object, key: string | number): unknown {
  return Array.isArray(holder) ? holder[key as number] : read(holder as Content, key as string)
}

const PLAIN: Editor = { enter: memberOf as Editor['enter'], put: write, splice }

/** Each splice moves the items behind it, so beyond this many it is faster to rebuild the array. */
const MOST_SPLICES = 32

/** Applies a delta in place, with copies of its values. */
export function applyDelta(data: object, delta: ObjectDelta | ArrayDelta, editor = PLAIN): void {
  if (delta.kind === 'object') {
    for (const [key, inner] of delta.keys) {
      if (inner.kind === 'set') editor.put(data as Content, key, clone(inner.value))
      else applyDelta(editor.enter(data, key), inner, editor)
    }
    return
  }
  const array = data as unknown[]
  for (const { from, delta: inner } of keptOf(delta)) {
    if (inner?.kind === 'set') editor.splice(array, from, 1, [clone(inner.value)], 'assign')
    else if (inner) applyDelta(editor.enter(array, from), inner, editor)
  }
  const lost = [...(delta.lost?.keys() ?? [])].map((index) => array[index])
  arrange(array, delta, editor)
  for (const item of lost) editor.lose?.(item)
}

function arrange(array: unknown[], delta: ArrayDelta, editor: Editor): void {
  const replaced = replacedIndex(delta)
  if (replaced >= 0) {
    const items = delta.pieces.flatMap((piece) => piece.values ?? [])
    editor.splice(array, replaced, 1, clone(items), 'assign')
    return
  }
  if (delta.tuple || delta.pieces.length > MOST_SPLICES || isReordered(delta)) {
    const items = delta.pieces.flatMap((piece) =>
      piece.values ? clone(piece.values) : array.slice(piece.from, piece.from + piece.count),
    )
    editor.splice(array, 0, array.length, items, 'rewrite')
    return
  }
  let index = 0
  let next = 0
  for (const piece of delta.pieces) {
    if (piece.values) {
      editor.splice(array, index, 0, clone(piece.values))
      index += piece.values.length
    } else {
      if (piece.from > next) editor.splice(array, index, piece.from - next, [])
      index += piece.count
      next = piece.from + piece.count
    }
  }
  if (index < array.length) editor.splice(array, index, array.length - index, [])
}

/** A copy of `value` with a delta applied. */
export function applied<T>(value: T, delta: Delta | undefined): T {
  if (delta?.kind === 'set') return clone(delta.value) as T
  const copy = clone(value)
  if (delta) applyDelta(copy as object, delta)
  return copy
}

/** `Array.prototype.splice`, for more items than a call can take as arguments too. */
export function splice(
  array: unknown[],
  index: number,
  count: number,
  items: unknown[],
): unknown[] {
  // V8 shifts without moving the other items, unless the array is very large.
  if (index === 0 && count === 1 && items.length === 0) return [array.shift()]
  if (items.length < 1000) return array.splice(index, count, ...items)
  const tail = array.splice(index)
  for (const item of items) array.push(item)
  for (let i = count; i < tail.length; i++) array.push(tail[i])
  return tail.slice(0, count)
}
