/** What went wrong. Codes are stable; messages are not. */
export type ErrorCode =
  | 'NOT_ENOUGH_ITEMS'
  | 'INVALID_ARGUMENT'
  | 'INVALID_KEY'
  | 'INVALID_VALUE'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'DESTROYED'
  | 'CLOSED'
  | 'BUSY'
  | 'BAD_SCHEMA'
  | 'CORRUPT'
  | 'STORAGE'
  | 'STALE_CURSOR'

/** A plain `Error` with a code: a class would differ between packages, and between ESM and CJS. */
export interface Fault extends Error {
  code: ErrorCode
}

/** Makes an error. A message reads `operation: what is wrong, with the offending value`. */
export function fault(code: ErrorCode, message: string, cause?: unknown): Fault {
  return Object.assign(new Error(message, cause === undefined ? {} : { cause }), { code })
}

/** A value as a message shows it: short, on one line, and without running any of the value's code. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.slice(0, 60)) + (value.length > 60 ? '…' : '')
  }
  if (typeof value === 'function') return 'a function'
  if (typeof value === 'object' && value) return Array.isArray(value) ? 'an array' : 'an object'
  return String(value).slice(0, 60) + (typeof value === 'bigint' ? 'n' : '')
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : show(error)
}
