import { fault, show } from './errors.js'
import { fitsUtf8, utf8Length } from './text.js'

/** The most that one value may take, as UTF-8 JSON text. */
export const MAX_VALUE_BYTES = 64 * 2 ** 20
/** The most arrays and objects that may nest in one value. */
export const MAX_VALUE_DEPTH = 512

/** Inside `for...in`, V8 answers this from the object's shape. It does not do so for `Object.hasOwn`. */
export const isOwn = Object.prototype.hasOwnProperty

/** Whether `value` is an object literal or has no prototype, from this realm or another. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return (
    prototype === Object.prototype ||
    prototype === null ||
    (Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf'))
  )
}

/**
 * The JSON text of `value`. What JSON would alter is `INVALID_VALUE`, with the path to it; only a
 * property set to `undefined` is dropped, and `-0` becomes `0`. For the message, `key` is what holds
 * the value, and `index` its place in that key's list.
 */
export function toJson(operation: string, key: string, value: unknown, index?: number): string {
  const check = new JsonCheck()
  let problem = check.visit(value, 0)
  if (
    problem === undefined &&
    check.mayBeHuge &&
    jsonLength(value, 0, new Map()) > MAX_VALUE_BYTES
  ) {
    problem = TOO_LARGE
  }
  if (problem === undefined) {
    const text = JSON.stringify(value)
    if (fitsUtf8(text, MAX_VALUE_BYTES)) return text
    problem = TOO_LARGE
  }
  const where = `for key ${show(key)}, value${index === undefined ? '' : `[${index}]`}`
  throw fault('INVALID_VALUE', `${operation}: ${where}${check.explain(problem)}`)
}

const TOO_LARGE = 'is larger than 64 MiB as JSON'
const TOO_DEEP = `is nested more than ${MAX_VALUE_DEPTH} levels deep`

// A small graph can have a huge text, by holding one part in many places. So a long walk remembers its
// larger parts, and counts them again without visiting them. Short walks do not pay for this.
const LONG_WALK = 2 ** 16
const LARGE_PART = 32

/** What a part that passed the check at `depth` counted for. */
interface Checked {
  readonly depth: number
  readonly bytes: number
  readonly numbers: number
}

/** One walk over a value. The path is gathered only on the way back from a problem. */
class JsonCheck {
  /** Falls by less than the text will take, and stops a walk that could only end in "too large". */
  #room = MAX_VALUE_BYTES
  #numbers = 0
  #visits = 0
  #checked: Map<object, Checked> | undefined
  #trail: { holder: object; step: string | number }[] | undefined

  /** An escape takes six bytes for the one that was counted, and a number up to 20 more. */
  get mayBeHuge(): boolean {
    return (MAX_VALUE_BYTES - this.#room) * 6 + this.#numbers * 20 > MAX_VALUE_BYTES
  }

  visit(value: unknown, depth: number): string | undefined {
    this.#visits++
    this.#room -= typeof value === 'string' ? value.length + 2 : 1
    if (this.#room < 0) return TOO_LARGE
    if (typeof value === 'string' || typeof value === 'boolean' || value === null) return undefined
    if (typeof value !== 'object') {
      this.#numbers++
      return Number.isFinite(value) ? undefined : `is ${show(value)}, which JSON cannot hold`
    }
    return this.#visits < LONG_WALK ? this.#visitPart(value, depth) : this.#visitOnce(value, depth)
  }

  #visitOnce(part: object, depth: number): string | undefined {
    this.#checked ??= new Map()
    const known = this.#checked.get(part)
    if (known && depth <= known.depth) {
      this.#room -= known.bytes
      this.#numbers += known.numbers
      return this.#room < 0 ? TOO_LARGE : undefined
    }
    const [room, numbers, visits] = [this.#room, this.#numbers, this.#visits]
    const problem = this.#visitPart(part, depth)
    if (this.#visits - visits >= LARGE_PART) {
      this.#checked.set(part, { depth, bytes: room - this.#room, numbers: this.#numbers - numbers })
    }
    return problem
  }

  #visitPart(value: object, depth: number): string | undefined {
    if (depth === MAX_VALUE_DEPTH) return TOO_DEEP
    if (hasHiddenParts(value)) return 'has a symbol key or a toJSON method'
    // Array.prototype is itself an array; a subclass's prototype is not.
    if (Array.isArray(value) && Array.isArray(Object.getPrototypeOf(value))) {
      return this.#visitArray(value, depth + 1)
    }
    if (isPlainObject(value)) return this.#visitObject(value, depth + 1)
    return `is an instance of ${show(value.constructor?.name)}, which JSON cannot hold`
  }

  #visitObject(object: Record<string, unknown>, depth: number): string | undefined {
    for (const name in object) {
      if (!isOwn.call(object, name)) continue
      const child = object[name]
      if (child === undefined) continue
      this.#room -= name.length
      const problem = this.visit(child, depth)
      if (problem !== undefined) return this.#unwind(problem, object, name)
    }
    return undefined
  }

  #visitArray(array: unknown[], depth: number): string | undefined {
    for (let i = 0; i < array.length; i++) {
      const problem = this.visit(array[i], depth)
      if (problem !== undefined) return this.#unwind(problem, array, i)
    }
    // Unlike Object.keys, this makes no string for each index.
    return Object.values(array).length > array.length ? 'is an array with named keys' : undefined
  }

  #unwind(problem: string, holder: object, step: string | number): string {
    this.#trail ??= []
    this.#trail.unshift({ holder, step })
    return problem
  }

  explain(problem: string): string {
    const seen = new Set<object>()
    let path = ''
    for (const { holder, step } of this.#trail ?? []) {
      // A cycle shows up as endless depth or size.
      if (seen.has(holder)) return `${shorten(path)} is a cycle, which JSON cannot hold`
      seen.add(holder)
      const plain = typeof step === 'string' && /^[A-Za-z_$][\w$]{0,59}$/.test(step)
      path += plain ? `.${step}` : `[${show(step)}]`
    }
    return `${problem === TOO_LARGE ? '' : shorten(path)} ${problem}`
  }
}

/**
 * `before` plus the bytes of a checked value's JSON, or any number over the limit. It builds no more
 * than a slice of the text: a value that fits in memory can have a text that does not. `known`
 * gathers the lengths of larger parts.
 */
function jsonLength(value: unknown, before: number, known: Map<object, number>): number {
  if (typeof value === 'string') return before + quotedLength(value)
  if (typeof value !== 'object' || value === null) return before + String(value).length
  const own = known.get(value)
  if (own !== undefined) return before + own
  // Each part is followed by a comma or by the closing bracket.
  let length = before + 1
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length && length <= MAX_VALUE_BYTES; i++) {
      length = jsonLength(value[i], length, known) + 1
    }
  } else {
    for (const name of Object.keys(value)) {
      const child = (value as Record<string, unknown>)[name]
      if (child !== undefined)
        length = jsonLength(child, length + quotedLength(name) + 1, known) + 1
      if (length > MAX_VALUE_BYTES) break
    }
  }
  if (length - before >= LARGE_PART * 8) known.set(value, length - before)
  return Math.max(length, before + 2)
}

function quotedLength(text: string): number {
  let length = 2
  for (let at = 0; at < text.length && length <= MAX_VALUE_BYTES; ) {
    // The halves of a surrogate pair would each be escaped if they were cut apart.
    const last = at + 2 ** 16
    const end = last + ((text.codePointAt(last) ?? 0) > 0xffff ? 2 : 1)
    length += utf8Length(JSON.stringify(text.slice(at, end))) - 2
    at = end
  }
  return length
}

function hasHiddenParts(value: object): boolean {
  if (typeof (value as { toJSON?: unknown }).toJSON === 'function') {
    // A Date, say, gets the clearer message about its class.
    return Array.isArray(value) || isPlainObject(value)
  }
  const symbols = Object.getOwnPropertySymbols(value)
  return symbols.length > 0 && symbols.some((s) => ({}).propertyIsEnumerable.call(value, s))
}

function shorten(path: string): string {
  return path.length > 160 ? `${path.slice(0, 80)}…${path.slice(-80)}` : path
}
