import { isMap, put, read } from './content.js'
import { parts } from './part.js'
import { isObject } from './values.js'

type Fields = Record<string, unknown>

/** The latest frozen copy of each object of data. */
const copies = new WeakMap<object, object>()
/** The copies that are being filled, which a cycle leads back to. */
const unfinished = new Map<object, object>()

/** A deeply frozen copy of data. What has not changed since the last copy is shared with that. */
export function frozenCopy(raw: unknown): unknown {
  if (!isObject(raw)) return raw
  const part = parts().get(raw)
  const last = copies.get(raw)
  // An object without a part has never been handed out, and so was never edited.
  if (last && (!part || part.fresh)) return last
  const cycle = unfinished.get(raw)
  if (cycle) return cycle
  let copy: object
  try {
    copy = build(raw)
  } finally {
    unfinished.delete(raw)
  }
  if (last && sameMembers(last, copy)) copy = last
  copies.set(raw, copy)
  // The edits inside a part that was dropped do not reach it.
  if (part) part.fresh = part.attached
  return copy
}

function build(raw: object): object {
  const start = <T extends object>(copy: T) => {
    unfinished.set(raw, copy)
    return copy
  }
  if (Array.isArray(raw)) {
    const copy = start<unknown[]>([])
    for (const item of raw) copy.push(frozenCopy(item))
    return Object.freeze(copy)
  }
  if (isMap(raw)) {
    const copy = start(new Map())
    const isRoot = parts().get(raw)?.isRoot
    for (const [key, value] of raw) {
      if (value !== undefined || !isRoot) copy.set(frozenCopy(key), frozenCopy(value))
    }
    return freezeBuiltIn(copy)
  }
  if (raw instanceof Set) {
    const copy = start(new Set())
    for (const item of raw) copy.add(frozenCopy(item))
    return freezeBuiltIn(copy)
  }
  if (raw instanceof Date) return freezeBuiltIn(new Date(raw))
  // A frozen RegExp cannot match, as that sets `lastIndex`.
  if (raw instanceof RegExp) return new RegExp(raw)
  const copy = start({})
  for (const [key, value] of Object.entries(raw)) {
    if (value !== undefined) put(copy, key, frozenCopy(value))
  }
  return Object.freeze(copy)
}

/** Freezing alone does not stop the methods of a Map, Set or Date. */
function freezeBuiltIn(copy: object): object {
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(copy))) {
    if (!/^(set|add|delete|clear|getOrInsert)/.test(name)) continue
    const value = () => {
      throw new TypeError(`${name}: what current() gives is frozen; edit the tied object`)
    }
    Object.defineProperty(copy, name, { value })
  }
  return Object.freeze(copy)
}

function sameMembers(a: object, b: object): boolean {
  if (a instanceof Date) return Object.is(+a, +b)
  if (Array.isArray(a)) {
    return (
      a.length === (b as unknown[]).length &&
      a.every((item, i) => Object.is(item, (b as unknown[])[i]))
    )
  }
  if (a instanceof Map || a instanceof Set) {
    return sameMembers([...a.entries()].flat(), [...(b as Set<unknown>).entries()].flat())
  }
  const keys = Object.keys(a)
  const same = (key: string) => Object.is(read(a as Fields, key), read(b as Fields, key))
  return sameMembers(keys, Object.keys(b)) && keys.every(same)
}
