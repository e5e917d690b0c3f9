import { fault, show } from '@x/internal/errors'
import { isPlainObject, MAX_VALUE_DEPTH, toJson } from '@x/internal/json'
import { put } from './content.js'

/** The data behind each view that was handed out, and the tied object's `Views` that made it. */
export const viewed = new WeakMap<object, { raw: object; owner: object }>()

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}

/** The data behind a view; anything else as it is. */
export function rawOf<T>(value: T): T {
  return isObject(value) ? ((viewed.get(value)?.raw as T) ?? value) : value
}

/** Whether `value` is a JSON value with exactly this text. */
export function hasText(value: unknown, text: string): boolean {
  try {
    return toJson('', '', rawOf(value)) === text
  } catch {
    return false
  }
}

/** Visits each object in `value` once, itself included, until `visit` returns true. */
export function someObject(value: unknown, visit: (object: object) => boolean): boolean {
  if (!isObject(value)) return false
  if (visit(value)) return true
  // A Set's iterator also meets what is added on the way, so no depth can overflow the stack.
  const found = new Set([value])
  for (const object of found) {
    for (const child of childrenOf(object)) {
      if (!isObject(child) || found.has(child)) continue
      if (visit(child)) return true
      found.add(child)
    }
  }
  return false
}

function childrenOf(object: object): Iterable<unknown> {
  if (object instanceof Map) return [...object.keys(), ...object.values()]
  return object instanceof Set ? object : Object.values(object)
}

/**
 * A deep copy made of the kinds whose edits can be watched; any other is `INVALID_VALUE`. As in JSON,
 * an `undefined` property is dropped and `-0` is `0`. Objects for which `keep` gives a replacement
 * are not copied. `operation` and `key` are for the message.
 */
export function copyOf(operation: string, key: string, value: unknown, keep?: Keep): unknown {
  // Most writes are of a string or a number, which need no bookkeeping.
  if (typeof value === 'string' || typeof value === 'number') return value === 0 ? 0 : value
  return new Copier(operation, key, keep).copy(value)
}

type Keep = (object: object) => object | undefined

class Copier {
  readonly #operation: string
  readonly #key: string
  readonly #keep: Keep | undefined
  /** Gives shared parts and cycles one copy. Whether they can be saved is for the source to say. */
  readonly #copies = new Map<object, object>()
  readonly #path: (string | number)[] = []

  constructor(operation: string, key: string, keep: Keep | undefined) {
    this.#operation = operation
    this.#key = key
    this.#keep = keep
  }

  copy(value: unknown): unknown {
    if (typeof value === 'function' || typeof value === 'symbol') this.#refuse(`is ${show(value)}`)
    if (!isObject(value)) return value === 0 ? 0 : value
    const raw = rawOf(value)
    return this.#keep?.(value) ?? this.#copies.get(raw) ?? this.#copyObject(raw)
  }

  #child(step: string | number, value: unknown): unknown {
    this.#path.push(step)
    const copy = this.copy(value)
    this.#path.pop()
    return copy
  }

  #copyObject(raw: object): object {
    if (this.#path.length === MAX_VALUE_DEPTH) {
      this.#refuse(`is nested more than ${MAX_VALUE_DEPTH} levels deep`)
    }
    for (const symbol of Object.getOwnPropertySymbols(raw)) {
      if (Object.prototype.propertyIsEnumerable.call(raw, symbol)) this.#refuse('has a symbol key')
    }
    if (isPlainObject(raw)) {
      const copy = this.#start(raw, {})
      for (const name of Object.keys(raw)) {
        const child = raw[name]
        if (child !== undefined) put(copy, name, this.#child(name, child))
      }
      return copy
    }
    const prototype = Object.getPrototypeOf(raw)
    if (Array.isArray(raw) && Array.isArray(prototype)) return this.#copyArray(raw)
    if (prototype === Date.prototype) return this.#start(raw, new Date(raw as Date))
    if (prototype === RegExp.prototype) return Object.preventExtensions(new RegExp(raw as RegExp))
    if (prototype === Set.prototype) {
      const copy = this.#start(raw, new Set())
      for (const item of raw as Set<unknown>) copy.add(this.#child(copy.size, item))
      return copy
    }
    if (prototype === Map.prototype) {
      const copy = this.#start(raw, new Map())
      for (const [name, item] of raw as Map<unknown, unknown>) {
        const step = typeof name === 'string' ? name : copy.size
        copy.set(this.#child(step, name), this.#child(step, item))
      }
      return copy
    }
    return this.#refuse(`is an instance of ${show(raw.constructor?.name)}`)
  }

  #copyArray(raw: unknown[]): unknown[] {
    const copy = this.#start<unknown[]>(raw, [])
    for (let i = 0; i < raw.length; i++) {
      if (raw[i] === undefined && !(i in raw)) this.#refuse(`has a hole at index ${i}`)
      copy.push(this.#child(i, raw[i]))
    }
    if (Object.values(raw).length > raw.length) this.#refuse('is an array with named keys')
    return copy
  }

  #start<T extends object>(raw: object, copy: T): T {
    this.#copies.set(raw, copy)
    return copy
  }

  #refuse(problem: string): never {
    const steps = this.#path.map((step) =>
      typeof step === 'string' && /^[A-Za-z_$]\w{0,59}$/.test(step)
        ? `.${step}`
        : `[${show(step)}]`,
    )
    if (steps.length > 12) steps.splice(6, steps.length - 12, '…')
    const what = `value${steps.join('')} ${problem}, which a tied object cannot hold`
    throw fault('INVALID_VALUE', `${this.#operation}: for key ${show(this.#key)}, ${what}`)
  }
}
