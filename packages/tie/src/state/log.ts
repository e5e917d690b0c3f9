import { applyDelta, type Editor, type ObjectDelta, splice } from '../patch/delta.js'
import { Matching, nameOf } from '../patch/match.js'
import { objectsIn } from '../patch/trail.js'
import { type Content, holds, isMap, put, read, write } from './content.js'
import { type Part, parts } from './part.js'
import { followSplice, remember } from './seen.js'
import { clone, isContainer } from './values.js'

/** A key of an object, or of the Map that is tied, was set or removed. */
export interface Put {
  kind: 'put'
  part: Part
  key: string
  before: unknown
  after: unknown
  /** Whether the key was there, if only as `undefined`. */
  held: boolean
  /** The keys as they were, if this one was removed earlier and has now come back as the last. */
  order: string[] | undefined
  /** Whether it was removed, and its default has taken the place. */
  reset: boolean
}

/** Items of an array were replaced: by a method that adds or removes, by assignment, or by a sort. */
export interface Splice {
  kind: 'splice' | 'assign' | 'rewrite'
  part: Part
  index: number
  removed: unknown[]
  added: number
}

/** Anything else: an edit of a Date, Map or Set, or with no `part`, of some bookkeeping. */
interface Other {
  kind: 'other'
  part: Part | undefined
  undo(): void
}

export type Edit = Put | Splice | Other

/**
 * The one record of what has changed and is not saved yet. Every edit of the data is made here. Undoing
 * reads it backwards, and `describe` turns it into what sources and subscribers are given.
 */
export class EditLog {
  readonly edits: Edit[] = []

  /** A removed key stays as `undefined` until `clear`, so that undoing keeps the order at no cost. */
  put(part: Part, key: string, value: unknown, reset = false): void {
    const raw = part.raw as Content
    const before = read(raw, key)
    if (before === undefined && value === undefined) return
    const held = before !== undefined || holds(raw, key)
    const returns = held && before === undefined
    const order = returns && !part.isRoot ? Object.keys(raw) : undefined
    if (returns) write(raw, key, undefined)
    this.edits.push({ kind: 'put', part, key, before, after: value, held, order, reset })
    remember(value)
    replace(part, key, before, value)
  }

  splice(
    part: Part,
    index: number,
    count: number,
    items: unknown[],
    kind: Splice['kind'],
  ): unknown[] {
    if (count === 0 && items.length === 0) return []
    for (const item of items) remember(item)
    const removed = replaceItems(part, index, count, items)
    this.edits.push({ kind, part, index, removed, added: items.length })
    return removed
  }

  /** Notes an edit that the caller has made, and how to undo it. */
  note(part: Part | undefined, undo: () => void): void {
    part?.touch()
    this.edits.push({ kind: 'other', part, undo })
  }

  /** Makes the edits of a delta from elsewhere. The parts that it keeps stay themselves. */
  apply(root: Part, delta: ObjectDelta): void {
    const partOf = (raw: object) => parts().get(raw) as Part
    const editor: Editor = {
      enter: (holder, key) => {
        const at = () => (isMap(holder) ? holder.get(key as string) : Reflect.get(holder, key))
        this.#separate(partOf(holder).child(at(), key))
        return partOf(holder).child(at(), key).raw
      },
      put: (holder, key, value) => this.put(partOf(holder), key, value),
      splice: (array, index, count, items, kind) => {
        const holder = partOf(array)
        for (const item of this.splice(holder, index, count, items, kind ?? 'splice')) {
          watchForReturn(root, holder, item)
        }
      },
      lose: (item) =>
        parts()
          .get(item as object)
          ?.markLost(() => true),
    }
    applyDelta(root.raw, delta, editor)
  }

  /** Undoes the edits from `mark` on. */
  undo(mark: number): void {
    for (const edit of this.edits.splice(mark).reverse()) {
      if (edit.kind === 'other') {
        edit.undo()
        edit.part?.touch()
      } else if (edit.kind === 'put') {
        undoPut(edit)
      } else {
        replaceItems(edit.part, edit.index, edit.added, edit.removed)
      }
    }
  }

  /** Makes the edits final. */
  clear(): void {
    for (let edit = this.edits.pop(); edit; edit = this.edits.pop()) {
      if (edit.kind !== 'put' || edit.after !== undefined) continue
      const raw = edit.part.raw as Content
      if (read(raw, edit.key) === undefined) write(raw, edit.key, undefined)
    }
  }

  /** Other writers know a part in two places as two values. It stays in one place; the rest get copies. */
  #separate(part: Part): void {
    if (!part.shared) return
    const { edges } = part
    // An item belongs to its array more than to a key such as `selected`.
    const home = edges.find(({ parent }) => Array.isArray(parent.raw)) ?? edges[0]
    const rest = edges.filter((edge) => edge !== home)
    for (const { parent, key } of rest) {
      const { raw } = parent
      if (Array.isArray(raw)) {
        this.splice(parent, raw.lastIndexOf(part.raw), 1, [clone(part.raw)], 'assign')
      } else if (parent.isRoot || !(isMap(raw) || raw instanceof Set)) {
        this.put(parent, key as string, clone(part.raw))
      }
    }
  }
}

/** A removal may be half of a move. If the item is in some array again, an edit of the old one must not pass. */
function watchForReturn(root: Part, array: Part, item: unknown): void {
  const part = parts().get(item as object)
  if (!part || part.attached) return
  part.markLost(() => {
    const matching = new Matching([item], array.attached ? (array.raw as unknown[]) : [])
    const { removed, renumbered } = matching.byId().byContent().byLikeness()
    if (removed.length === 0 || renumbered) return true
    const name = nameOf(part.raw)
    for (const [list] of objectsIn(root.raw)) {
      if (list === array.raw || !Array.isArray(list)) continue
      if (list.some((other) => isContainer(other) && nameOf(other) === name)) return true
    }
    return false
  })
}

function replace(part: Part, key: string, before: unknown, value: unknown): void {
  put(part.raw as Content, key, value)
  part.touch()
  if (value === before) return
  // In this order, a part that only moves is never let go of, with all that is in it.
  part.adopt(value, key)
  part.release(before, key)
}

function replaceItems(part: Part, index: number, count: number, items: unknown[]): unknown[] {
  const removed = splice(part.raw as unknown[], index, count, items)
  followSplice(part.raw as unknown[], index, removed, items)
  part.touch()
  for (let i = 0; i < items.length; i++) part.adopt(items[i], index + i)
  for (const item of removed) part.release(item, index)
  return removed
}

function undoPut({ part, key, before, held, order }: Put): void {
  const raw = part.raw as Content
  replace(part, key, read(raw, key), before)
  if (!held || (before === undefined && isMap(raw))) write(raw, key, undefined)
  for (const name of order ?? []) {
    const value = read(raw, name)
    write(raw, name, undefined)
    put(raw, name, value)
  }
}
