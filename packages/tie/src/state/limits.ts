import { isOwn, isPlainObject, MAX_VALUE_BYTES, MAX_VALUE_DEPTH, toJson } from '@x/internal/json'
import { utf8Length } from '@x/internal/text'
import type { Delta, ObjectDelta } from '../patch/delta.js'

/** A value this small is measured again at each edit, which saves an entry for each of many keys. */
const SMALL = 4096

/**
 * Checks that top-level values are JSON within the limits, at the cost of the edit alone. It keeps an
 * upper bound of each value's size, and measures the value only when that passes the limit.
 */
export class Limits {
  readonly #bounds = new Map<string, number>()

  /** Raises the bounds by what a change adds. Gives what to call if the change is undone. */
  account(change: ObjectDelta, keys: readonly string[]): () => void {
    const bounds = this.#bounds
    let before: Map<string, number> | undefined
    for (const key of keys) {
      const bound = bounds.get(key)
      if (bound === undefined) continue
      const delta = change.keys.get(key) as Delta
      if (delta.kind === 'set') {
        bounds.delete(key)
      } else {
        before = (before ?? new Map()).set(key, bound)
        bounds.set(key, grow(bound, delta, 0))
      }
    }
    return () => {
      for (const key of keys) bounds.delete(key)
      for (const [key, bound] of before ?? []) bounds.set(key, bound)
    }
  }

  /** Whether the value under `key` is sure to stay within the limits after `changes`. */
  hasRoom(key: string, changes: readonly ObjectDelta[]): boolean {
    const deltas = changes.flatMap((change) => change.keys.get(key) ?? [])
    const bound = this.#bounds.get(key) ?? Infinity
    const after = deltas.reduce((total, delta) => grow(total, delta, 0), bound)
    return deltas.length === 0 || after <= MAX_VALUE_BYTES
  }

  /** Throws `INVALID_VALUE` unless `value`, which is now under `key`, can be saved as JSON. */
  check(key: string, value: unknown): void {
    if ((this.#bounds.get(key) ?? Infinity) <= MAX_VALUE_BYTES) return
    const bound = checkJson(key, value)
    if (bound > SMALL) this.#bounds.set(key, bound)
    else this.#bounds.delete(key)
  }
}

/** Throws what `toJson` would for a value that `copyOf` made, and gives an upper bound of its size. */
export function checkJson(key: string, value: unknown): number {
  const bound = boundOf(value)
  return bound <= MAX_VALUE_BYTES ? bound : utf8Length(toJson('tie', key, value))
}

/** The most bytes that a value can take as JSON. Over the limit if it is no JSON. */
export function boundOf(value: unknown): number {
  return measure(0, value, 0)
}

function grow(bound: number, delta: Delta, depth: number): number {
  if (delta.kind === 'set') return measure(bound, delta.value ?? null, depth)
  let total = bound
  if (delta.kind === 'object') {
    for (const [key, inner] of delta.keys) {
      if (total > MAX_VALUE_BYTES) break
      total = grow(total + key.length * 6 + 3, inner, depth + 1)
    }
    return total
  }
  for (const piece of delta.pieces) {
    if (total > MAX_VALUE_BYTES) break
    if (piece.values) total = measure(total, piece.values, depth)
    // In an array, `undefined` is no removal, but a value that JSON cannot hold.
    else if (piece.delta?.kind === 'set') total = measure(total, piece.delta.value, depth + 1)
    else if (piece.delta) total = grow(total, piece.delta, depth + 1)
  }
  return total
}

/** `before` plus the most bytes that a value and a comma can take. Over the limit if it is no JSON. */
function measure(before: number, value: unknown, depth: number): number {
  if (typeof value === 'string') return before + value.length * 6 + 3
  if (typeof value === 'number') return Number.isFinite(value) ? before + 26 : Infinity
  if (typeof value === 'boolean' || value === null) return before + 6
  if (depth >= MAX_VALUE_DEPTH) return Infinity
  let total = before + 3
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length && total <= MAX_VALUE_BYTES; i++) {
      total = measure(total, value[i], depth + 1)
    }
    return total
  }
  if (!isPlainObject(value)) return Infinity
  for (const key in value) {
    if (!isOwn.call(value, key) || value[key] === undefined) continue
    total = measure(total + key.length * 6 + 3, value[key], depth + 1)
    if (total > MAX_VALUE_BYTES) break
  }
  return total
}
