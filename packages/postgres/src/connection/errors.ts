import { type ErrorCode, type Fault, fault, messageOf } from '@x/internal/errors'

/** By SQLSTATE. Any other is `STORAGE`. */
const CODES: Record<string, ErrorCode | undefined> = {
  '40001': 'BUSY', // serialization_failure
  '40P01': 'BUSY', // deadlock_detected
  '55P03': 'BUSY', // lock_not_available
  '53300': 'BUSY', // too_many_connections
  '3F000': 'BAD_SCHEMA', // invalid_schema_name
  '42P01': 'BAD_SCHEMA', // undefined_table
  '42703': 'BAD_SCHEMA', // undefined_column
  '42P10': 'BAD_SCHEMA', // invalid_column_reference: a unique index is gone
  XX001: 'CORRUPT', // data_corrupted
  XX002: 'CORRUPT', // index_corrupted
}

interface DriverError {
  code?: string
  severity?: string
  routine?: string
  cause?: unknown
}

/** The SQLSTATE in a server's error, or in ours about it; `''` if the server said nothing. */
export function stateOf(error: unknown): string {
  const { code = '', severity, cause } = Object(error) as DriverError
  if (severity) return code
  return cause ? stateOf(cause) : ''
}

/** Whether the server turned the statement down, so that it had no effect and the connection lives. */
export function isRefusal(error: unknown): boolean {
  const { severity } = Object(error) as DriverError
  // The severity is in the server's language, so the states that end a session are named too.
  if (!severity || severity === 'FATAL' || severity === 'PANIC') return false
  return !/^(08|57P|25P0[34]|40003)/.test(stateOf(error))
}

/** The same of our error about it. */
export const wasRefused = (error: unknown) => isRefusal((Object(error) as DriverError).cause)

/** Whether a column has changed under a prepared statement, which must be prepared anew. */
export function isOutdated(error: unknown): boolean {
  const { routine, cause } = Object(error) as DriverError
  if (cause) return isOutdated(cause)
  return stateOf(error) === '0A000' && routine === 'RevalidateCachedQuery'
}

/** Whether the transaction lost a race, and may succeed if it runs again. */
export function isConflict(error: unknown): boolean {
  return /^40(001|P01)/.test(stateOf(error)) || isOutdated(error)
}

/** Whether the role, the transaction or the server may not write this. */
export function isForbidden(error: unknown): boolean {
  return /^(42501|25006)/.test(stateOf(error))
}

/** Whether PgBouncer had no connection to spare. All of its errors have one SQLSTATE. */
function isPoolerFull(error: unknown): boolean {
  const full = /no more connections allowed|client connections exceeded|query_wait_timeout/
  return stateOf(error) === '08P01' && full.test(messageOf(error))
}

/** How `pg` and libpq report a connection that the other side has closed. They give no code. */
const HUNG_UP = /terminated unexpectedly|closed the connection unexpectedly|is not queryable/

/** Whether the connection may have been dead already when the pool gave it out. */
export function isStale(error: unknown): boolean {
  const { code = '' } = Object(error) as DriverError
  if (isPoolerFull(error)) return false
  return /^(57P0[125]|08...|ECONNRESET|EPIPE)$/.test(code) || HUNG_UP.test(messageOf(error))
}

/** Whether an attempt to connect found no server. One that turns the attempt down is there. */
export function isSilence(error: unknown): boolean {
  const { code = '' } = Object(error) as DriverError
  if (/^E(TIMEDOUT|HOSTUNREACH|NETUNREACH|CONNREFUSED|NOTFOUND|AI_AGAIN)$/.test(code)) return true
  return isStale(error) || messageOf(error) === 'timeout expired'
}

/** Our error for the driver's. `place` says which database it is. */
export function translate(place: string, error: unknown): Fault {
  const code = isPoolerFull(error) ? 'BUSY' : (CODES[stateOf(error)] ?? 'STORAGE')
  return fault(code, `${place}: ${reasonOf(error)}`, error)
}

/** The same for a statement that commits. */
export function translateCommit(place: string, error: unknown): Fault {
  if (isRefusal(error) || isPoolerFull(error)) return translate(place, error)
  const problem = 'the connection was lost, and it is unknown whether the change was committed'
  return fault('STORAGE', `${place}: ${problem}: ${reasonOf(error)}`, error)
}

/** When each address of a host refuses, Node gives an `AggregateError` with no message. */
function reasonOf(error: unknown): string {
  return error instanceof AggregateError ? error.errors.map(messageOf).join('; ') : messageOf(error)
}
