// JSON Patch (RFC 6902), as far as tie writes it.
import { show } from '@x/internal/errors'
import { isOwn, isPlainObject, MAX_VALUE_DEPTH } from '@x/internal/json'
import { type Content, read, write } from '../state/content.js'

/** One step of a JSON Patch. A `move` stays within one array. */
export type PatchOperation =
  | { op: 'add' | 'replace'; path: string; value: unknown }
  | { op: 'remove'; path: string }
  | { op: 'move'; from: string; path: string }

/** A JSON Patch (RFC 6902). A `Map` counts as an object. */
export type Patch = PatchOperation[]

/** The JSON Pointer to `key` in what `parent` points to. The root is `''`. */
export function pointerOf(parent: string, key: string): string {
  const plain = !key.includes('~') && !key.includes('/')
  return `${parent}/${plain ? key : key.replaceAll('~', '~0').replaceAll('/', '~1')}`
}

/** The keys along a JSON Pointer. */
export function parsePointer(pointer: string): string[] {
  const keys = pointer.slice(1).split('/')
  if (!pointer.includes('~')) return keys
  return keys.map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))
}

/**
 * Checks what `JSON.parse` gave, which can be infinite or too deep, and turns `-0` into `0` in place.
 * `depth` is how many arrays and objects of its top-level value lie around it.
 */
export function checkParsed(value: unknown, depth = 0): unknown {
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) throw new Error('a number is too large')
    return value === 0 ? 0 : value
  }
  if (typeof value !== 'object' || value === null) return value
  if (depth >= MAX_VALUE_DEPTH) {
    throw new Error(`a value is nested more than ${MAX_VALUE_DEPTH} levels deep`)
  }
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) if (checkParsed(value[i], depth + 1) === 0) value[i] = 0
    return value
  }
  const object = value as Record<string, unknown>
  for (const key in object) {
    if (isOwn.call(object, key) && checkParsed(object[key], depth + 1) === 0) object[key] = 0
  }
  return value
}

/** Checks that what `JSON.parse` gave is a patch, and its values by `checkParsed`. */
export function checkPatch(patch: unknown): asserts patch is Patch {
  if (!Array.isArray(patch)) throw new Error(`expected a patch, got ${show(patch)}`)
  for (const step of patch) {
    if (!isPlainObject(step)) throw new Error(`expected an operation, got ${show(step)}`)
    const { op, path, from, value } = step
    checkPointer(path)
    if (op === 'move') checkPointer(from)
    else if (op === 'add' || op === 'replace') {
      if (value === undefined) throw new Error(`expected a value for ${show(path)}`)
      step.value = checkParsed(value, path.split('/').length - 2)
    } else if (op !== 'remove') {
      throw new Error(`expected add, replace, remove or move, got ${show(op)}`)
    }
  }
}

function checkPointer(path: unknown): asserts path is string {
  if (typeof path !== 'string' || path[0] !== '/') {
    throw new Error(`expected a path, got ${show(path)}`)
  }
}

/** Where an operation acts. */
export interface Target {
  /** The keys that lead to `holder`, with a number for each index. */
  trail: (string | number)[]
  holder: Content | unknown[]
  key: string | number
  /** For a `move`, the index that the item leaves. */
  from: number | undefined
}

/** Finds where an operation acts, or throws an error that says why it does not fit. */
export function locate(content: Content, step: PatchOperation): Target {
  const misfit = () => new Error(`cannot ${step.op} ${show(step.path)}: there is no such place`)
  const indexOf = (key: string, end: number) => {
    if (!/^(0|[1-9]\d*)$/.test(key) || Number(key) >= end) throw misfit()
    return Number(key)
  }
  const trail: (string | number)[] = parsePointer(step.path)
  const last = trail.pop() as string
  let holder: Content | unknown[] = content
  for (let i = 0; i < trail.length; i++) {
    if (Array.isArray(holder)) trail[i] = indexOf(trail[i] as string, holder.length)
    const child: unknown = Array.isArray(holder)
      ? holder[trail[i] as number]
      : read(holder, trail[i] as string)
    if (!Array.isArray(child) && !isPlainObject(child)) throw misfit()
    holder = child
  }
  if (!Array.isArray(holder)) {
    const mayBeAbsent = step.op === 'add' || (step.op === 'remove' && holder === content)
    if (step.op === 'move' || (!mayBeAbsent && read(holder, last) === undefined)) throw misfit()
    return { trail, holder, key: last, from: undefined }
  }
  const { length } = holder
  const end = step.op === 'add' ? length + 1 : length
  const key = last === '-' && step.op === 'add' ? length : indexOf(last, end)
  if (step.op !== 'move') return { trail, holder, key, from: undefined }
  const array = step.path.slice(0, -last.length)
  if (!step.from.startsWith(array)) throw misfit()
  return { trail, holder, key, from: indexOf(step.from.slice(array.length), length) }
}

/**
 * Applies a patch in place, and keeps its values. Throws at the first operation that does not fit,
 * with those before it applied. Removing an absent top-level key is no error.
 */
export function applyPatch(content: Content, patch: Patch): void {
  for (const step of patch) {
    const { holder, key, from } = locate(content, step)
    const value = step.op === 'add' || step.op === 'replace' ? step.value : undefined
    if (!Array.isArray(holder)) write(holder, key as string, value)
    else if (from !== undefined) holder.splice(key as number, 0, holder.splice(from, 1)[0])
    else if (step.op === 'replace') holder[key as number] = value
    else if (step.op === 'add') holder.splice(key as number, 0, value)
    else if (key === 0) holder.shift()
    else holder.splice(key as number, 1)
  }
}
