// An edit of `target` itself passes the log by. If it has moved items, an index no longer means the same
// item here and in a source. So each array keeps the order that the log knows, to hold later edits against.
// Another object keeps just `true`, and either has `false` once it is found to differ.
import { splice } from '../patch/delta.js'
import type { EditLog } from './log.js'
import { forEachChild, type Part, parts } from './part.js'
import { isObject } from './values.js'

/** Takes note of a value that enters the data. What the program has read from the data is not new. */
export function remember(value: unknown): void {
  if (!hasMembers(value) || parts().seen(value) !== undefined || parts().get(value)?.view) return
  see(value)
  forEachChild(value, remember)
}

function hasMembers(value: unknown): value is object {
  return isObject(value) && !(value instanceof Date || value instanceof RegExp)
}

function see(raw: object): void {
  parts().see(raw, Array.isArray(raw) ? raw.slice() : true)
}

/** Follows a splice that the log has made. */
export function followSplice(
  array: unknown[],
  index: number,
  removed: unknown[],
  items: unknown[],
) {
  const known = parts().seen(array)
  const fits = Array.isArray(known) && known.length - removed.length === array.length - items.length
  if (!fits || !sameItems(splice(known, index, removed.length, items), removed))
    parts().see(array, false)
}

/** Whether an object came through the log, and an array has the length and the item that the log knows. */
export function isSeen(raw: object, index = 0): boolean {
  const known = parts().seen(raw)
  if (!Array.isArray(known)) return known === true
  const array = raw as unknown[]
  return known.length === array.length && Object.is(known[index], array[index])
}

/** Like `isSeen`, for every item. */
export function isAllSeen(raw: object): boolean {
  const known = parts().seen(raw)
  return Array.isArray(known) ? sameItems(known, raw as unknown[]) : known === true
}

function sameItems(a: unknown[], b: unknown[]): boolean {
  if (a.length !== b.length) return false
  for (let i = 0; i < a.length; i++) if (!Object.is(a[i], b[i])) return false
  return true
}

/**
 * Takes the data as it is now, with the places of its parts. Gives the top-level keys under which
 * something may have moved, which must be saved whole.
 */
export function rescan(root: Part, log: EditLog): Set<string> {
  const keys = new Set<string>()
  const met = new Set<Part>([root])
  function scan(holder: Part, raw: object, key: unknown, topKey: string): void {
    if (raw instanceof RegExp) return
    const part = holder.child(raw, key)
    if (part.isRoot || part.owner !== root.owner) return
    const again = met.has(part)
    met.add(part)
    const stayed = part.place(holder, key, again)
    if (!stayed) keys.add(topKey)
    if (!hasMembers(raw)) return
    if (!stayed || !isAllSeen(raw)) {
      keys.add(topKey)
      see(raw)
      log.note(undefined, () => parts().see(raw, false))
    }
    if (!again) forEachChild(raw, (inner, innerKey) => scan(part, inner, innerKey, topKey))
  }
  forEachChild(root.raw, (raw, key) => scan(root, raw, key, key as string))
  return keys
}
