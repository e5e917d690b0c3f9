import { invalid } from '@x/internal/arguments'
import { fault, show } from '@x/internal/errors'
import { isOwn, isPlainObject } from '@x/internal/json'

/** What can be tied, or mirrored into. A key whose value is `undefined` counts as absent. */
export type Content = Record<string, unknown> | Map<string, unknown>

/** Whether an object is a `Map`, of this realm or another. */
export function isMap(value: unknown): value is Map<string, unknown> {
  return (value as Map<string, unknown> | undefined)?.[Symbol.toStringTag] === 'Map'
}

export function checkKey(operation: string, key: unknown): asserts key is string {
  if (typeof key !== 'string') {
    throw fault('INVALID_KEY', `${operation}: expected a string as key, got ${show(key)}`)
  }
}

/** Checks that every key of `content` can be listed, replaced and removed. */
export function checkContent(operation: string, content: unknown): asserts content is Content {
  if (isMap(content)) {
    for (const key of content.keys()) checkKey(operation, key)
    return
  }
  if (!isPlainObject(content) || !Object.isExtensible(content)) {
    throw invalid(operation, 'a Map, or a plain object that is not frozen or sealed', content)
  }
  for (const key of Reflect.ownKeys(content)) {
    checkKey(operation, key)
    const property = Object.getOwnPropertyDescriptor(content, key)
    if (!(property?.writable && property.enumerable && property.configurable)) {
      throw invalid(operation, 'no getters and no hidden or read-only properties', key)
    }
  }
}

export function keysOf(content: Content): string[] {
  return isMap(content) ? [...content.keys()] : Object.keys(content)
}

export function read(content: Content, key: string): unknown {
  if (isMap(content)) return content.get(key)
  return field(content, key)
}

/** Like `read`, for what is known to be no Map. */
export function field(object: Record<string, unknown>, key: string): unknown {
  return isOwn.call(object, key) ? object[key] : undefined
}

/** Whether the key is there, even as `undefined`. */
export function holds(content: Content, key: string): boolean {
  return isMap(content) ? content.has(key) : Object.hasOwn(content, key)
}

/** Sets a key, even to `undefined`. */
export function put(content: Content, key: string, value: unknown): void {
  if (isMap(content)) content.set(key, value)
  else if (key !== '__proto__') content[key] = value
  else {
    const open = { writable: true, enumerable: true, configurable: true }
    Object.defineProperty(content, key, { value, ...open })
  }
}

/** Sets a key, or removes it if `value` is `undefined`. */
export function write(content: Content, key: string, value: unknown): void {
  if (value !== undefined) put(content, key, value)
  else if (isMap(content)) content.delete(key)
  else delete content[key]
}
