import {
  ArrayBuilder,
  type Delta,
  type ObjectDelta,
  objectDelta,
  setDelta,
  splice,
} from '../patch/delta.js'
import {
  assignmentDelta,
  diff,
  diffArrays,
  type History,
  removals,
  replacementDelta,
} from '../patch/diff.js'
import { idOf } from '../patch/match.js'
import { type Content, put, read } from './content.js'
import type { Edit, Put, Splice } from './log.js'
import { type Part, parts } from './part.js'
import { isAllSeen, isSeen } from './seen.js'
import { movedItems, trace } from './trace.js'
import { isContainer, isObject } from './values.js'

/**
 * What some edits did to the tied object: a delta for each top-level key that they reach. Its values
 * are the data's own. With `compare`, outside data that replaced a value is compared with that.
 * It is not `exact` if it builds on an edit of `target` itself, and has then set those keys whole.
 */
export function describe(root: Part, edits: readonly Edit[], compare: boolean) {
  return new Description(root, edits, compare).ofRoot()
}

/** What is known of a part that was edited, or that holds one. */
interface Entry {
  edits: Edit[]
  /** The edited parts in it, each with a key that holds it. */
  inner: [part: Part, key: unknown][]
  /** Its delta, once that is known: a part in two places is asked twice. */
  known?: { delta: Delta | undefined }
}

class Description implements History {
  readonly #entries = new Map<object, Entry>()
  readonly #root: Part
  readonly merges: boolean
  /** How many times the data was not as the log knows it. */
  #surprises = 0

  constructor(root: Part, edits: readonly Edit[], compare: boolean) {
    this.#root = root
    this.merges = compare
    for (const edit of edits) {
      if (!edit.part) continue
      const entry = this.#entry(edit.part)
      // Most parts have one edit, and the first `push` would make room for 17.
      if (entry.edits.length > 0) entry.edits.push(edit)
      else entry.edits = [edit]
    }
  }

  ofRoot(): { delta: ObjectDelta; exact: boolean } {
    const delta = objectDelta(this.#ofKeys(this.#root.raw as Content, this.#entry(this.#root)))
    return { delta, exact: this.#surprises === 0 }
  }

  before<T extends object>(raw: T): T {
    this.#expect(isAllSeen(raw))
    const edits = this.#entries.get(raw)?.edits
    if (!edits?.length) return raw
    const copy = Array.isArray(raw) ? raw.slice() : { ...raw }
    for (const edit of [...edits].reverse()) {
      if (edit.kind === 'put') put(copy as Content, edit.key, edit.before)
      else if (edit.kind !== 'other')
        splice(copy as unknown[], edit.index, edit.added, edit.removed)
    }
    return copy as T
  }

  deltaOf(raw: object): Delta | undefined {
    const entry = this.#entries.get(raw)
    if (!entry) return undefined
    entry.known ??= { delta: this.#ofPart(raw, entry) }
    return entry.known.delta
  }

  #expect(holds: boolean): void {
    if (!holds) this.#surprises++
  }

  #entry(part: Part): Entry {
    let entry = this.#entries.get(part.raw)
    if (entry) return entry
    entry = { edits: [], inner: [] }
    this.#entries.set(part.raw, entry)
    for (const { parent, key } of part.edges) this.#entry(parent).inner.push([part, key])
    return entry
  }

  #ofPart(raw: object, entry: Entry): Delta | undefined {
    if (!isContainer(raw)) return setDelta(raw, raw)
    this.#expect(isSeen(raw))
    if (Array.isArray(raw)) return this.#ofArray(raw, entry)
    const keys = this.#ofKeys(raw as Content, entry)
    const reordered = entry.edits.some((edit) => edit.kind === 'put' && edit.order)
    return keys.size > 0 || reordered ? { kind: 'object', keys, reordered } : undefined
  }

  /** The keys that were set, and then those that hold an edited part. */
  #ofKeys(raw: Content, { edits, inner }: Entry): Map<string, Delta> {
    const keys = new Map<string, Delta>()
    const puts = firstPuts(edits as Put[])
    for (const { key, before } of puts) this.#addKey(keys, raw, key, before)
    if (inner.length === 0) return keys
    const done = puts.length > 0 ? new Set(puts.map(({ key }) => key)) : undefined
    for (const [part, key] of inner as [Part, string][]) {
      if (!done?.has(key)) this.#addKey(keys, raw, key, part.raw, true)
    }
    return keys
  }

  #addKey(
    keys: Map<string, Delta>,
    raw: Content,
    key: string,
    before: unknown,
    kept = false,
  ): void {
    const now = read(raw, key)
    const isTop = raw === this.#root.raw
    const surprises = this.#surprises
    let delta: Delta | undefined
    try {
      this.#expect(!kept || now === before)
      delta = kept ? this.deltaOf(now as object) : this.#ofPut(before, now)
    } catch (error) {
      // A cycle has overflowed the stack. Whether it can be saved is for the sources to say.
      const overflow = error instanceof RangeError || (error as Error).name === 'InternalError'
      if (!isTop || !overflow) throw error
      delta = { kind: 'set', value: now, had: true }
    }
    if (isTop && this.#surprises > surprises) delta = { kind: 'set', value: now, had: true }
    if (delta) keys.set(key, delta)
  }

  #ofPut(before: unknown, now: unknown): Delta | undefined {
    if (before === now) {
      const inner = isObject(now) ? this.deltaOf(now) : undefined
      // `t.list = t.list.sort()` must not overwrite what others have done to the list.
      if (inner || now === undefined || (isObject(now) && this.merges)) return inner
      return { kind: 'set', value: now, had: true, same: true }
    }
    // A value with parts in it, such as the result of `filter`, is mostly what was there.
    const compare = isObject(now) && (this.merges || parts().has(now))
    return compare ? diff(before, now, this) : setDelta(before, now)
  }

  /**
   * `list[i] = list[j]` is mostly one step of a move, and the next overwrites `list[j]`. So the item goes
   * to `i`, and what stays behind is the copy. The item that was at `i` may be about to come back.
   */
  #ofCopiedItem(array: unknown[], { index, removed: [old] }: Splice): Delta | undefined {
    const item = array[index]
    const from = item === old ? undefined : otherIndexOf(array, index)
    if (from === undefined) return undefined
    const builder = new ArrayBuilder()
    let next = 0
    for (const i of from < index ? [from, index] : [index, from]) {
      builder.keep(next, i - next)
      if (i === index) builder.keep(from, 1)
      else builder.add(item)
      next = i + 1
    }
    const removed = removals([[index, old]], this)
    return builder.keep(next, array.length - next).build(array.length, { removed, doubles: true })
  }

  #ofArray(array: unknown[], { edits, inner }: Entry): Delta | undefined {
    const splices = edits as Splice[]
    const [first] = splices
    if (splices.length === 1 && first.kind === 'assign' && inner.length === 0) {
      const copied = this.#ofCopiedItem(array, first)
      if (copied) return copied
      const [old, item] = [first.removed[0], array[first.index]]
      // An item that comes back, as at the end of a swap, is no edit of one that looks like it.
      const returns = this.merges && item !== old && parts().get(item as object)?.view
      if (returns && isObject(old) && !idOf(old))
        return replacementDelta(array.length, first.index, old, item, this)
      return assignmentDelta(array.length, first.index, old, item, this)
    }
    const traced = trace(array.length, splices)
    if (!traced) return diffArrays(this.before(array), array, this)

    const { length, runs, removed } = traced
    const edited = this.#indexesOf(array, inner).sort((a, b) => b - a)
    const moved = removed.size > 0 ? movedItems(array, traced) : undefined
    const builder = new ArrayBuilder()
    let index = 0
    for (const [from, count] of runs) {
      const [start, end] = [index, index + count]
      while (index < end && from < 0) {
        const old = moved?.get(index)
        if (old === undefined) builder.add(array[index])
        else builder.keep(old, 1, diff(removed.get(old), array[index], this))
        index++
      }
      while ((edited.at(-1) ?? end) < end) {
        const at = edited.pop() as number
        if (from < 0) continue
        builder.keep(from + index - start, at - index)
        builder.keep(from + at - start, 1, this.deltaOf(array[at] as object))
        index = at + 1
      }
      builder.keep(from + index - start, end - index)
      index = end
    }
    for (const old of moved?.values() ?? []) removed.delete(old as number)
    if (removed.size > 0) return builder.build(length, { removed: removals(removed, this) })
    const doubles =
      this.merges && first?.added === 1 && otherIndexOf(array, first.index) !== undefined
    return builder.build(length, doubles ? { doubles } : undefined)
  }

  #indexesOf(array: unknown[], inner: Entry['inner']): number[] {
    const indexes: number[] = []
    // A part that is there twice has two entries.
    let met: Set<Part> | undefined
    for (const [part] of inner) {
      if (part.shared) {
        met ??= new Set()
        if (met.has(part)) continue
        met.add(part)
      }
      const found = part.indexesIn(array)
      this.#expect(found.length > 0 && found.every((index) => isSeen(array, index)))
      for (const index of found) indexes.push(index)
    }
    return indexes
  }
}

/** Where else an array holds the object at `index`. */
function otherIndexOf(array: unknown[], index: number): number | undefined {
  const item = array[index]
  const part = isObject(item) ? parts().get(item) : undefined
  return part?.shared ? part.indexesIn(array).find((i) => i !== index) : undefined
}

/** Each key's first edit, which knows the value before them all. */
function firstPuts(edits: Put[]): Put[] {
  if (edits.length < 2) return edits
  const keys = new Set<string>()
  return edits.filter(({ key }) => !keys.has(key) && keys.add(key))
}
