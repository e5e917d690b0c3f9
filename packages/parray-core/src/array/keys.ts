import { fault, show } from '@x/internal/errors'
import { whyUnstorable } from '@x/internal/text'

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

function problemOf(operation: string, role: Role, name: string): string | undefined {
  if (typeof name === 'string') return whyUnstorable(name, MAX_BYTES[role])
  throw fault('INVALID_KEY', `${operation}: a ${role} is named by a string, got ${show(name)}`)
}
