// A journal is a header and then one line a change: whole top-level values as in line.ts, or from
// version 2 on a JSON Patch.
import { fault, show } from '@x/internal/errors'
import { checkParsed, checkPatch, type Patch, parsePointer } from '../../../patch/patch.js'
import type { Changes } from '../../../source.js'
import { changesOf } from '../../line.js'
import { corrupt } from '../encoding.js'

const FORMAT = '@x/tie'
/** The version of a new journal. */
export const VERSION = 2
/** A line must fit in one string, and V8's longest is just under 512 MiB. */
export const MAX_LINE_BYTES = 500 * 2 ** 20

/** What one line says. */
export type Change = { readonly patch: Patch } | { readonly values: Changes }

export function headerOf(version: number): string {
  return JSON.stringify({ format: FORMAT, version })
}

/** Throws an error that says what is wrong if the line is no change. */
export function parseChange(line: string): Change {
  const record: unknown = JSON.parse(line)
  if (Array.isArray(record)) {
    checkPatch(record)
    return { patch: record }
  }
  return { values: changesOf(record, (_, value) => checkParsed(value)) }
}

/** The patch as whole values, or `undefined` if it reaches inside one. */
export function topLevelChanges(patch: Patch): Changes | undefined {
  const changes = new Map<string, unknown>()
  for (const step of patch) {
    if (step.op === 'move' || step.path.includes('/', 1)) return undefined
    changes.set(topKeyOf(step.path), step.op === 'remove' ? undefined : step.value)
  }
  return changes
}

/** The top-level key that a JSON Pointer starts with. */
export function topKeyOf(pointer: string): string {
  const end = pointer.indexOf('/', 1)
  const key = end < 0 ? pointer.slice(1) : pointer.slice(1, end)
  return key.includes('~') ? parsePointer(pointer)[0] : key
}

/** Whether a file that holds only `text` was cut short while its header was written. */
export function isTornHeader(text: string): boolean {
  const written = text.replace(/\0+$/, '')
  return [1, VERSION].some((version) => headerOf(version).slice(0, -1).startsWith(written))
}

/** The format version that a header gives. */
export function versionOf(path: string, line: number, text: string): number {
  let header: { format?: unknown; version?: unknown } | undefined
  try {
    header = JSON.parse(text)
  } catch {
    // It is refused below.
  }
  if (header?.format !== FORMAT) {
    throw corrupt(path, line, `not a tie journal: expected ${headerOf(VERSION)}, got ${show(text)}`)
  }
  const { version } = header
  if (typeof version !== 'number' || !Number.isInteger(version) || version < 1) {
    const problem = `expected a number such as ${VERSION} as "version", got ${show(version)}`
    throw corrupt(path, line, problem)
  }
  if (version > VERSION) {
    const problem = `has format version ${version}, but this @x/tie reads up to ${VERSION}; upgrade it`
    throw fault('BAD_SCHEMA', `read: ${path} ${problem}`)
  }
  return version
}

/**
 * Whether a write that was cut short explains a last line that has no line end: it opens a bracket that
 * it never closes, or ends in the zeros that power loss can leave.
 */
export function isTorn(line: string): boolean {
  const zeros = line.indexOf('\0')
  const text = zeros < 0 ? line : line.slice(0, zeros)
  if (zeros >= 0 && /[^\0]/.test(line.slice(zeros))) return false
  if (text !== '' && text[0] !== '{' && text[0] !== '[') return false
  let depth = 0
  let quoted = false
  for (let i = 0; i < text.length; i++) {
    const char = text[i]
    if (char === '"') quoted = !quoted
    else if (quoted) i += char === '\\' ? 1 : 0
    else if (char === '{' || char === '[') depth++
    else if ((char === '}' || char === ']') && --depth === 0) return zeros >= 0
  }
  return true
}
