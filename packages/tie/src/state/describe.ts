import { isPlainObject } from '@x/internal/json'
import {
  ArrayBuilder,
  type Delta,
  type ObjectDelta,
  objectDelta,
  setDelta,
  splice,
} from '../patch/delta.js'
import { assignmentDelta, diff, diffArrays, type History, replacementDelta } from '../patch/diff.js'
import { idOf, Matching } from '../patch/match.js'
import { type Content, put, read } from './content.js'
import type { Edit, Put, Splice } from './log.js'
import { type Part, parts } from './part.js'
import { isObject } from './values.js'

/** Each splice is traced through the runs so far. With more runs, comparing the arrays is faster. */
const MOST_RUNS = 64

/**
 * What some edits did to the tied object: a delta for each top-level key that they reach. Its values
 * are the data's own. With `compare`, outside data that replaced a value is compared with that.
 */
export function describe(root: Part, edits: readonly Edit[], compare: boolean): ObjectDelta {
  return new Description(edits, compare).ofRoot(root)
}

/** What is known of a part that was edited, or that holds one. */
interface Entry {
  edits: Edit[]
  /** The edited parts in it, each with a key that holds it. */
  inner: [part: Part, key: unknown][]
  /** Its delta, once that is known: a part in two places is asked twice. */
  known?: { delta: Delta | undefined }
}

/** A run of old items, or with `from` -1 of new ones. */
type Run = [from: number, count: number]

class Description implements History {
  readonly #entries = new Map<object, Entry>()
  readonly #compare: boolean

  constructor(edits: readonly Edit[], compare: boolean) {
    this.#compare = compare
    for (const edit of edits) if (edit.part) this.#entry(edit.part).edits.push(edit)
  }

  ofRoot(root: Part): ObjectDelta {
    const delta = objectDelta()
    const content = root.raw as Content
    for (const [key, first] of touchedKeys(this.#entries.get(content))) {
      const now = read(content, key)
      try {
        const inner = this.#ofKey(first, now)
        if (inner) delta.keys.set(key, inner)
      } catch (error) {
        // A cycle has overflowed the stack. Whether it can be saved is for the sources to say.
        if (!(error instanceof RangeError) && (error as Error).name !== 'InternalError') throw error
        delta.keys.set(key, { kind: 'set', value: now, had: true })
      }
    }
    return delta
  }

  before<T extends object>(raw: T): T {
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
    if (Array.isArray(raw)) entry.known ??= { delta: this.#ofArray(raw, entry) }
    else
      entry.known ??= {
        delta: isPlainObject(raw) ? this.#ofObject(raw, entry) : setDelta(raw, raw),
      }
    return entry.known.delta
  }

  #entry(part: Part): Entry {
    let entry = this.#entries.get(part.raw)
    if (entry) return entry
    entry = { edits: [], inner: [] }
    this.#entries.set(part.raw, entry)
    for (const { parent, key } of part.edges) this.#entry(parent).inner.push([part, key])
    return entry
  }

  #ofKey(first: Put | undefined, now: unknown): Delta | undefined {
    if (!first) return this.deltaOf(now as object)
    const { before } = first
    if (before === now) {
      const inner = isObject(now) ? this.deltaOf(now) : undefined
      // `t.list = t.list.sort()` must not overwrite what others have done to the list.
      if (inner || now === undefined || (isObject(now) && this.#compare)) return inner
      return { kind: 'set', value: now, had: true, same: true }
    }
    // A value with parts in it, such as the result of `filter`, is mostly what was there.
    const compare = isObject(now) && (this.#compare || parts().has(now))
    return compare ? diff(before, now, this) : setDelta(before, now)
  }

  #ofObject(raw: Content, entry: Entry): Delta | undefined {
    const keys = new Map<string, Delta>()
    for (const [key, first] of touchedKeys(entry)) {
      const inner = this.#ofKey(first, read(raw, key))
      if (inner) keys.set(key, inner)
    }
    const reordered = entry.edits.some((edit) => edit.kind === 'put' && edit.order)
    return keys.size > 0 || reordered ? { kind: 'object', keys, reordered } : undefined
  }

  /**
   * `list[i] = list[j]` is mostly one step of a move, and the next overwrites `list[j]`. So the item goes
   * to `i`, and what stays behind is the copy. The item that was at `i` may be about to come back.
   */
  #ofCopiedItem(array: unknown[], { index, removed: [old] }: Splice): Delta | undefined {
    const item = array[index]
    const part = isObject(item) && item !== old ? parts().get(item) : undefined
    const from = part?.shared ? part.indexesIn(array).find((i) => i !== index) : undefined
    if (from === undefined) return undefined
    const builder = new ArrayBuilder()
    let next = 0
    for (const i of from < index ? [from, index] : [index, from]) {
      builder.keep(next, i - next)
      if (i === index) builder.keep(from, 1)
      else builder.add(item)
      next = i + 1
    }
    const delta = builder
      .keep(next, array.length - next)
      .build(array.length, new Map([[index, old]]))
    return delta && { ...delta, overwrites: true }
  }

  #ofArray(array: unknown[], { edits, inner }: Entry): Delta | undefined {
    const splices = edits as Splice[]
    const [first] = splices
    if (splices.length === 1 && first.kind === 'assign' && inner.length === 0) {
      const copied = this.#ofCopiedItem(array, first)
      if (copied) return copied
      const [old, item] = [first.removed[0], array[first.index]]
      // An item that comes back, as at the end of a swap, is no edit of one that looks like it.
      const returns = this.#compare && item !== old && parts().get(item as object)?.view
      if (returns && isObject(old) && !idOf(old))
        return replacementDelta(array.length, first.index, old, item)
      return assignmentDelta(array.length, first.index, old, item, this)
    }
    const traced = trace(array.length, splices)
    if (!traced) return diffArrays(this.before(array), array, this)

    const { length, runs, removed } = traced
    const edited = [...new Set(inner.map(([part]) => part))].flatMap((part) =>
      part.indexesIn(array),
    )
    edited.sort((a, b) => b - a)
    const moved = removed.size > 0 ? movedItems(array, runs, removed) : undefined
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
    return builder.build(length)
  }
}

/** The keys that were set, each with its first edit, and then those that hold an edited part. */
function touchedKeys(entry: Entry | undefined): Map<string, Put | undefined> {
  const keys = new Map<string, Put | undefined>()
  if (!entry) return keys
  for (const edit of entry.edits as Put[]) if (!keys.has(edit.key)) keys.set(edit.key, edit)
  for (const [, key] of entry.inner)
    if (!keys.has(key as string)) keys.set(key as string, undefined)
  return keys
}

/** Where the items of an array came from, if its edits say so exactly, and the old ones that left. */
function trace(lengthNow: number, splices: Splice[]) {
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
function movedItems(array: unknown[], runs: Run[], removed: Map<number, unknown>) {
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
