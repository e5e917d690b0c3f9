import { type ErrorCode, type Fault, fault, messageOf } from '@x/internal/errors'

/** SQLite's primary result codes. A driver gives the number, the name, or only the message. */
const RESULTS = [
  { name: 'BUSY', number: 5, message: 'database is locked' },
  { name: 'LOCKED', number: 6, message: 'database table is locked' },
  { name: 'READONLY', number: 8, message: 'attempt to write a readonly database' },
  { name: 'CORRUPT', number: 11, message: 'database disk image is malformed' },
  { name: 'NOTADB', number: 26, message: 'file is not a database' },
]

const CODES: Record<string, ErrorCode | undefined> = {
  BUSY: 'BUSY',
  LOCKED: 'BUSY',
  CORRUPT: 'CORRUPT',
  NOTADB: 'CORRUPT',
}

/** A failed write or a `-shm` file that cannot grow, which SQLite calls just a "disk I/O error". */
const OUT_OF_ROOM: unknown[] = [778, 'SQLITE_IOERR_WRITE', 4874, 'SQLITE_IOERR_SHMSIZE']

/** The name of SQLite's primary result code in a driver's error, or in ours about it. */
export function resultOf(error: unknown): string | undefined {
  const { errcode, code, cause } = Object(error) as { errcode?: number } & Partial<Fault>
  if (typeof errcode === 'number')
    return RESULTS.find(({ number }) => number === (errcode & 0xff))?.name
  if (cause) return resultOf(cause)
  const named = /^SQLITE_([A-Z]+)/.exec(String(code))?.[1]
  // Deno's `exec` gives only the message.
  return named ?? RESULTS.find(({ message }) => messageOf(error).startsWith(message))?.name
}

/** `better-sqlite3` runs nothing but queries while its owner is iterating over one. */
export function isIterating(error: unknown): boolean {
  return messageOf(error).includes('busy executing')
}

/** SQLite opens no savepoint while the owner is iterating over a write, as with `RETURNING`. */
export function isMidWrite(error: unknown): boolean {
  return messageOf(error).includes('SQL statements in progress')
}

/** Whether a statement or function of ours was lost when the owner closed a `node:sqlite` database. */
export function isForgotten(error: unknown): boolean {
  return /has been finalized|no such function: x_/.test(messageOf(error))
}

/** Whether a statement has found a view where our table was, or our index gone. */
function isReplaced(error: unknown): boolean {
  return /^(no such index: |cannot modify .* because it is a view|cannot UPSERT a view)/s.test(
    messageOf(error),
  )
}

export function isNotOpen(error: unknown): boolean {
  return /database is (not open|already closed)/i.test(messageOf(error))
}

/** Our error for a driver's. `place` says which database it is, and `cause` what SQLite cannot. */
export function translate(place: string, error: unknown, cause = likelyCause(error)): Fault {
  const known = isReplaced(error) ? 'BAD_SCHEMA' : CODES[resultOf(error) ?? '']
  const code = isIterating(error) ? 'BUSY' : known
  const reason = messageOf(error) + (cause ? ` (${cause})` : '')
  return fault(code ?? 'STORAGE', `${place}: ${reason}`, error)
}

function likelyCause(error: unknown): string | undefined {
  const { errcode, code } = Object(error) as { errcode?: number; code?: string }
  if (isReplaced(error))
    return 'the table has changed since it was opened, as when expiry() is added'
  if (isMidWrite(error)) return "the database's owner is iterating over a write"
  if (resultOf(error) === 'BUSY') {
    return (
      'by another connection; stores opened by path share no transaction: ' +
      'use documents of one multi() array, or SqliteStores on one open database'
    )
  }
  if (!OUT_OF_ROOM.includes(errcode ?? code)) return undefined
  return 'the disk may be full, or a quota or a limit on file size reached'
}
