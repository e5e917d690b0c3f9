import { isPlainObject } from '@x/internal/json'
import { type Content, isMap, keysOf, put, read } from './content.js'
import { clone } from './values.js'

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
