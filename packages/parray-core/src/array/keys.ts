import { invalid, isIterable } from '@x/internal/arguments'
import { fault, show } from '@x/internal/errors'
import { fitsUtf8, utf8Length, whyUnstorable } from '@x/internal/text'

/** In bytes of UTF-8. Together with a time they fit one entry of a PostgreSQL B-tree. */
const MAX_BYTES = { key: 2048, document: 512 }

type Role = keyof typeof MAX_BYTES

/**
 * Text that every store can be asked for, and that is no key, document or JSON. It stands in for a
 * name that cannot have been stored, and which an engine might refuse or take for another.
 */
export const ABSENT = 'x'.repeat(MAX_BYTES.key + 1)

/** Checks a name that is about to be stored. */
export function checkName(operation: string, role: Role, name: string): string {
  const problem = problemOf(operation, role, name)
  if (problem) throw fault('INVALID_KEY', `${operation}: the ${role} ${show(name)} ${problem}`)
  return name
}

/** The text to look a name up by. */
export function lookupName(operation: string, role: Role, name: string): string {
  return problemOf(operation, role, name) ? ABSENT : name
}

export function isStorable(role: Role, name: string): boolean {
  return whyUnstorable(name, MAX_BYTES[role]) === undefined
}

/** The distinct keys of an iterable, in order, less those that cannot have been stored. */
export function lookupKeys(operation: string, keys: unknown): string[] {
  // A string is iterable too, and would be taken for its characters.
  if (typeof keys !== 'object' || !isIterable(keys))
    throw invalid(operation, 'an iterable of keys', keys)
  return [...new Set(keys as Iterable<string>)].filter((key) => !problemOf(operation, 'key', key))
}

/** A bound of a range, as text that any store takes and that divides the keys in the same place. */
export function toBound(operation: string, bound: unknown): string | undefined {
  if (bound === undefined) return undefined
  if (typeof bound !== 'string') throw invalid(operation, 'a string for from and to', bound)
  // What follows a code point that no key has makes no difference, nor what lies past the longest key.
  const text = bound.replace(/\0.*/s, '\x01').replace(/[\ud800-\udfff].*/su, '\ue000')
  if (fitsUtf8(text, MAX_BYTES.key)) return text
  let [head, bytes] = ['', 0]
  for (const char of text) {
    head += char
    bytes += utf8Length(char)
    if (bytes > MAX_BYTES.key) break
  }
  return head
}

function problemOf(operation: string, role: Role, name: string): string | undefined {
  if (typeof name === 'string') return whyUnstorable(name, MAX_BYTES[role])
  throw fault('INVALID_KEY', `${operation}: a ${role} is named by a string, got ${show(name)}`)
}
