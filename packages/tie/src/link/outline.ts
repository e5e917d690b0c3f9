// An edit of `target` itself is not seen, and a patch that builds on it would not fit what the source
// holds. So each delta is first held against a copy of that, or against an outline of it.
import { isOwn, isPlainObject } from '@x/internal/json'
import {
  applyDelta,
  type Delta,
  type Editor,
  memberOf,
  objectDelta,
  splice,
} from '../patch/delta.js'
import { applyPatch, type Patch, parsePointer } from '../patch/patch.js'
import { type Content, keysOf, put, read, write } from '../state/content.js'
import { isContainer } from '../state/values.js'

type Key = string | number
type Fields = Record<string, unknown>

/** Whether a delta can have been made from what `holder` has under `key`. */
export function fits(holder: object, key: Key, delta: Delta): boolean {
  const value = memberOf(holder, key)
  if (delta.kind === 'set') return !delta.had || value !== undefined
  if (delta.kind === 'object') {
    if (!isPlainObject(value)) return false
    for (const [name, inner] of delta.keys) if (!fits(value, name, inner)) return false
    return true
  }
  if (!Array.isArray(value) || value.length !== delta.length) return false
  return delta.pieces.every(
    (piece) => piece.values || !piece.delta || fits(value, piece.from, piece.delta),
  )
}

/** Whether the deltas of a key fit one after another. `value` is left as it is. */
export function allFit(key: string, value: unknown, deltas: readonly Delta[]): boolean {
  const holder = new Map([[key, value]])
  const editor = new CopyOnWrite()
  return deltas.every((delta, i) => {
    if (!fits(holder, key, delta)) return false
    if (i < deltas.length - 1) applyDelta(holder, objectDelta(new Map([[key, delta]])), editor)
    return true
  })
}

/** Edits data that others may refer to, by copying each object when it is first entered. */
class CopyOnWrite implements Editor {
  readonly put = write
  readonly splice = splice
  readonly #own = new WeakSet<object>()

  enter(holder: object, key: Key): object {
    const value = memberOf(holder, key) as object
    if (this.#own.has(value)) return value
    const copy = Array.isArray(value) ? value.slice() : { ...value }
    this.#own.add(copy)
    put(holder as Content, key as string, copy)
    return copy
  }
}

/**
 * What a source holds, with 0 for every scalar. Neighbours of one shape share their outline, so that of
 * 100,000 similar records is little more than an array of pointers.
 */
export class Outline {
  readonly #content = new Map<string, unknown>()
  readonly #editor = new CopyOnWrite()

  constructor(content: Content) {
    let last: unknown
    for (const key of keysOf(content)) {
      last = this.#of(read(content, key), last)
      this.#content.set(key, last)
    }
  }

  fits(key: string, delta: Delta): boolean {
    return fits(this.#content, key, delta)
  }

  /** Whether a delta fits and leaves the outline as it is, as most do. There is then nothing to follow. */
  keeps(key: string, delta: Delta): boolean {
    return keepsShape(this.#content.get(key), delta)
  }

  /** Follows the write of a whole value. */
  set(key: string, value: unknown): void {
    write(this.#content, key, value === undefined ? value : this.#of(value, this.#content.get(key)))
  }

  /** Follows a patch. */
  apply(patch: Patch): void {
    for (const step of patch) {
      let holder: object = this.#content
      for (const key of parsePointer(step.path).slice(0, -1))
        holder = this.#editor.enter(holder, key)
      applyPatch(this.#content, ['value' in step ? { ...step, value: this.#of(step.value) } : step])
    }
  }

  /** The outline of `value`, which is `like` if that is the same. */
  #of(value: unknown, like?: unknown): unknown {
    if (typeof value !== 'object' || value === null) return 0
    if (hasShape(value, like)) return like
    let last: unknown
    if (Array.isArray(value)) {
      return value.map((item) => {
        last = this.#of(item, last)
        return last
      })
    }
    const outline = {}
    for (const [key, member] of Object.entries(value)) {
      if (member === undefined) continue
      last = this.#of(member, last)
      put(outline, key, last)
    }
    return outline
  }
}

function keepsShape(outline: unknown, delta: Delta): boolean {
  if (delta.kind === 'set') return hasShape(delta.value, outline)
  if (delta.kind === 'object') {
    if (delta.reordered || !isPlainObject(outline)) return false
    for (const [key, inner] of delta.keys) if (!keepsShape(read(outline, key), inner)) return false
    return true
  }
  if (!Array.isArray(outline) || outline.length !== delta.length) return false
  let index = 0
  for (const piece of delta.pieces) {
    if (piece.values || piece.from !== index) return false
    if (piece.delta && !keepsShape(outline[index], piece.delta)) return false
    index += piece.count
  }
  return index === delta.length
}

function hasShape(value: unknown, outline: unknown): boolean {
  if (typeof value !== 'object' || value === null) return outline === 0 && value !== undefined
  if (!isContainer(outline) || Array.isArray(value) !== Array.isArray(outline)) return false
  if (Array.isArray(value)) {
    const items = outline as unknown[]
    return value.length === items.length && value.every((item, i) => hasShape(item, items[i]))
  }
  let count = 0
  for (const key in value) {
    if (!isOwn.call(outline, key)) return false
    if (!hasShape((value as Fields)[key], (outline as Fields)[key])) return false
    count++
  }
  for (const _ in outline) count--
  return count === 0
}
