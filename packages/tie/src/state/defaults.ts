import { isPlainObject } from '@x/internal/json'
import type { ObjectDelta } from '../patch/delta.js'
import { type Content, isMap, keysOf, put, read } from './content.js'
import type { Edit } from './log.js'
import type { Tied } from './tied.js'
import { clone, equal } from './values.js'

/**
 * `value`, with what is absent filled in from the defaults at `path`, at any depth of plain objects.
 * It is `value` itself if nothing was absent, and `value` is never changed.
 */
export function withDefaults(value: unknown, defaults: unknown, path: readonly unknown[]): unknown {
  let fallback = defaults
  for (const key of path) {
    if (!isPlainObject(fallback) || typeof key !== 'string') return value
    fallback = read(fallback, key)
  }
  if (value === undefined) return clone(fallback)
  if (!isPlainObject(value) || !isPlainObject(fallback)) return value
  let result = value
  for (const key of Object.keys(fallback)) {
    const held = read(value, key)
    const filled = withDefaults(held, fallback, [key])
    if (Object.is(filled, held)) continue
    if (result === value) result = { ...value }
    put(result, key, filled)
  }
  return result
}

/** The defaults of the object `raw`, which lies somewhere in `content`. */
export function defaultsOf(raw: object, content: unknown, defaults: unknown): unknown {
  if (!isPlainObject(defaults) || !(isPlainObject(content) || isMap(content))) return undefined
  if (content === raw) return defaults
  for (const key of keysOf(defaults)) {
    const found = defaultsOf(raw, read(content as Content, key), defaults[key])
    if (found) return found
  }
  return undefined
}

/** Keeps `tied.defaulted` up to date with some edits, and adds to their delta the keys that were reset. */
export function noteDefaulted(tied: Tied, delta: ObjectDelta, edits: readonly Edit[]): void {
  const { defaulted } = tied
  const resets = new Set<string>()
  for (const edit of edits) {
    if (edit.kind !== 'put' || edit.part !== tied.root) continue
    if (edit.reset) resets.add(edit.key)
    else resets.delete(edit.key)
  }
  for (const key of new Set([...delta.keys.keys(), ...resets])) {
    const value = read(tied.content, key)
    const isDefault = resets.has(key) && equal(value, read(tied.defaults as Content, key))
    // A source must hear of it, even if the value stays as it is.
    if (isDefault && delta.keys.get(key)?.kind !== 'set') {
      delta.keys.set(key, { kind: 'set', value, had: true, same: !delta.keys.has(key) })
    }
    if (isDefault === defaulted.has(key)) continue
    const toggle = () => defaulted.delete(key) || defaulted.add(key)
    toggle()
    tied.log.note(undefined, toggle)
  }
}
