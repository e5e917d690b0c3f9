import { fault, show } from '@x/internal/errors'
import { isOwn, isPlainObject, MAX_VALUE_DEPTH } from '@x/internal/json'
import { field, put } from './content.js'

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}

/** Whether changes inside the value have a JSON Pointer. A Date, Map or Set changes as a whole. */
export function isContainer(value: unknown): value is object {
  return Array.isArray(value) || isPlainObject(value)
}

/** Deep equality of checked values, in any order of keys. A property that is `undefined` is absent. */
export function equal(a: unknown, b: unknown): boolean {
  if (a === b || !isObject(a) || !isObject(b)) return Object.is(a, b)
  if (Array.isArray(a)) {
    return Array.isArray(b) && a.length === b.length && a.every((item, i) => equal(item, b[i]))
  }
  if (isPlainObject(a)) {
    if (!isPlainObject(b)) return false
    for (const key in a) if (isOwn.call(a, key) && !equal(a[key], field(b, key))) return false
    for (const key in b) if (b[key] !== undefined && field(a, key) === undefined) return false
    return true
  }
  if (a.constructor !== b.constructor) return false
  if (a instanceof Map || a instanceof Set) return equal([...a], [...(b as Set<unknown>)])
  return a instanceof Date ? Object.is(+a, +b) : String(a) === String(b)
}

/** A deep copy of a checked value, in which a part that was in two places is two parts. */
export function clone<T>(value: T): T {
  if (!isObject(value)) return value
  try {
    return cloneTree(value, 0) as T
  } catch {
    return copyOf('tie', '', value) as T
  }
}

function cloneTree(value: unknown, depth: number): unknown {
  if (!isObject(value)) return value
  if (depth > MAX_VALUE_DEPTH) throw new RangeError('a cycle, which only a graph can hold')
  if (Array.isArray(value)) return value.map((item) => cloneTree(item, depth + 1))
  if (!isPlainObject(value)) return copyOf('tie', '', value)
  const copy = {}
  for (const key in value) {
    const child = isOwn.call(value, key) ? value[key] : undefined
    if (child !== undefined) put(copy, key, cloneTree(child, depth + 1))
  }
  return copy
}

/**
 * A deep copy made of the kinds whose edits can be watched; any other is `INVALID_VALUE`. As in JSON,
 * an `undefined` property is dropped and `-0` is `0`. `operation` and `key` are for the message.
 */
export function copyOf(operation: string, key: string, value: unknown): unknown {
  // Most writes are of a string or a number, which need no bookkeeping.
  if (typeof value === 'string' || typeof value === 'number') return value === 0 ? 0 : value
  return new Copier(operation).copy(key, value)
}

/** Makes the copies of `copyOf`. An object that it meets twice, in one value or two, gets one copy. */
export class Copier {
  /** The copy of each object. Whether a cycle can be saved is for the source to say. */
  protected readonly copies = new Map<object, object>()
  readonly #operation: string
  readonly #path: (string | number)[] = []
  #key = ''

  constructor(operation: string) {
    this.#operation = operation
  }

  copy(key: string, value: unknown): unknown {
    this.#key = key
    return this.#value(value)
  }

  /** What stands for an object in the copy. */
  protected visit(object: object): object {
    return this.copies.get(object) ?? this.#object(object)
  }

  protected refuse(problem: string): never {
    const steps = this.#path.map((step) =>
      typeof step === 'string' && /^[A-Za-z_$]\w{0,59}$/.test(step)
        ? `.${step}`
        : `[${show(step)}]`,
    )
    if (steps.length > 12) steps.splice(6, steps.length - 12, '…')
    const what = `value${steps.join('')} ${problem}, which a tied object cannot hold`
    throw fault('INVALID_VALUE', `${this.#operation}: for key ${show(this.#key)}, ${what}`)
  }

  #value(value: unknown): unknown {
    if (typeof value === 'function' || typeof value === 'symbol') this.refuse(`is ${show(value)}`)
    if (isObject(value)) return this.visit(value)
    return value === 0 ? 0 : value
  }

  #child(step: string | number, value: unknown): unknown {
    if (typeof value === 'string' || typeof value === 'number') return value === 0 ? 0 : value
    this.#path.push(step)
    const copy = this.#value(value)
    this.#path.pop()
    return copy
  }

  #object(raw: object): object {
    if (this.#path.length === MAX_VALUE_DEPTH) {
      this.refuse(`is nested more than ${MAX_VALUE_DEPTH} levels deep`)
    }
    for (const symbol of Object.getOwnPropertySymbols(raw)) {
      if (Object.prototype.propertyIsEnumerable.call(raw, symbol)) this.refuse('has a symbol key')
    }
    if (isPlainObject(raw)) {
      const copy = this.#start(raw, {})
      for (const name of Object.keys(raw)) {
        const property = Object.getOwnPropertyDescriptor(raw, name)
        if (property?.get || property?.set) this.refuse(`has the getter or setter ${show(name)}`)
        const child = raw[name]
        if (child !== undefined) put(copy, name, this.#child(name, child))
      }
      return copy
    }
    const prototype = Object.getPrototypeOf(raw)
    if (Array.isArray(raw) && Array.isArray(prototype)) return this.#array(raw)
    // By name, so that those of another realm count. A subclass has a longer chain of prototypes.
    const direct = Object.getPrototypeOf(Object.getPrototypeOf(prototype) ?? {}) === null
    const kind = direct && Object.prototype.toString.call(raw).slice(8, -1)
    if (kind === 'Date') return this.#start(raw, new Date(raw as Date))
    if (kind === 'RegExp') return Object.preventExtensions(new RegExp(raw as RegExp))
    if (kind === 'Set') {
      const copy = this.#start(raw, new Set())
      for (const item of raw as Set<unknown>) copy.add(this.#child(copy.size, item))
      return copy
    }
    if (kind === 'Map') {
      const copy = this.#start(raw, new Map())
      for (const [name, item] of raw as Map<unknown, unknown>) {
        const step = typeof name === 'string' ? name : copy.size
        copy.set(this.#child(step, name), this.#child(step, item))
      }
      return copy
    }
    return this.refuse(`is an instance of ${show(raw.constructor?.name)}`)
  }

  #array(raw: unknown[]): unknown[] {
    for (let i = 0; i < raw.length; i++) {
      if (raw[i] === undefined && !(i in raw)) this.refuse(`has a hole at index ${i}`)
    }
    if (Object.values(raw).length > raw.length) this.refuse('is an array with named keys')
    // An array that grows by `push` starts with room for 17 items.
    const copy = this.#start(raw, Array.prototype.slice.call(raw))
    for (let i = 0; i < copy.length; i++) copy[i] = this.#child(i, copy[i])
    return copy
  }

  #start<T extends object>(raw: object, copy: T): T {
    this.copies.set(raw, copy)
    return copy
  }
}
