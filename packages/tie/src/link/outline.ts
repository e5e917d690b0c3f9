// An edit of `target` itself is not seen, and a patch that builds on it would not fit what the source
// holds. A tie that keeps no copy of that keeps an outline, which notices the usual cases.
import { isPlainObject } from '@x/internal/json'
import type { Delta } from '../patch/delta.js'
import { type Content, keysOf, read, write } from '../state/content.js'

const UNKNOWN = Symbol('unknown')
const MOST_KEYS = 100
const MOST_LEVELS = 3

/** Stands for an array, whose items are unknown. */
class Span {
  readonly length: number

  constructor(length: number) {
    this.length = length
  }
}

/** The keys of the upper objects in `content`, and the lengths of their arrays. */
export function outlineOf(content: Content, level = 0): Content | typeof UNKNOWN {
  const keys = keysOf(content)
  if (keys.length > MOST_KEYS || level > MOST_LEVELS) return UNKNOWN
  const outline = {}
  for (const key of keys) write(outline, key, outlineValue(read(content, key), level + 1))
  return outline
}

function outlineValue(value: unknown, level: number): unknown {
  if (Array.isArray(value)) return new Span(value.length)
  return isPlainObject(value) ? outlineOf(value, level) : value === undefined ? value : null
}

/** Brings an outline up to date with a key that was written: as a delta, or else whole. */
export function updateOutline(outline: unknown, key: string, delta: Delta | undefined, now: unknown, level = 1): void {
  if (!isPlainObject(outline)) return
  if (delta?.kind !== 'object' || delta.reordered) {
    write(outline, key, outlineValue(now, level))
    return
  }
  for (const [name, inner] of delta.keys) {
    updateOutline(read(outline, key), name, inner, read(now as Content, name), level + 1)
  }
}

/** Whether a delta can have been made from the value under `key` of an outline, or of a whole copy. */
export function fits(holder: unknown, key: string | number, delta: Delta): boolean {
  if (holder === UNKNOWN || holder instanceof Span) return true
  const value = Array.isArray(holder) ? holder[key as number] : read(holder as Content, key as string)
  if (value === UNKNOWN) return true
  if (delta.kind === 'set') return !delta.had || value !== undefined
  if (delta.kind === 'object') {
    return isPlainObject(value) && [...delta.keys].every(([name, inner]) => fits(value, name, inner))
  }
  if (!(Array.isArray(value) || value instanceof Span) || value.length !== delta.length) return false
  return delta.pieces.every((piece) => piece.values || !piece.delta || fits(value, piece.from, piece.delta))
}
