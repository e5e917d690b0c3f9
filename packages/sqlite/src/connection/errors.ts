import { type ErrorCode, type Fault, fault, messageOf } from '@x/internal/errors'

/** SQLite's primary result codes, of which `node:sqlite` gives the number, and the other the name. */
const RESULTS = { 5: 'BUSY', 6: 'LOCKED', 8: 'READONLY', 11: 'CORRUPT', 26: 'NOTADB' } as const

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
  if (typeof errcode === 'number') return RESULTS[(errcode & 0xff) as keyof typeof RESULTS]
  return /^SQLITE_([A-Z]+)/.exec(String(code))?.[1] ?? (cause ? resultOf(cause) : undefined)
}

/** `better-sqlite3` runs nothing but queries while its owner is iterating over one. */
export function isIterating(error: unknown): boolean {
  return messageOf(error).includes('busy executing')
}

/** Whether `node:sqlite` refused a statement that was prepared before its database was closed. */
export function isFinalized(error: unknown): boolean {
  return messageOf(error).includes('has been finalized')
}

/** Our error for a driver's. `place` says which database it is, and `cause` what SQLite cannot. */
export function translate(place: string, error: unknown, cause = likelyCause(error)): Fault {
  const code = isIterating(error) ? 'BUSY' : CODES[resultOf(error) ?? '']
  const reason = messageOf(error) + (cause ? ` (${cause})` : '')
  return fault(code ?? 'STORAGE', `${place}: ${reason}`, error)
}

function likelyCause(error: unknown): string | undefined {
  const { errcode, code } = Object(error) as { errcode?: number; code?: string }
  if (resultOf(error) === 'BUSY') {
    return 'by another connection; to use two tables in one transaction, give both one open database'
  }
  if (!OUT_OF_ROOM.includes(errcode ?? code)) return undefined
  return 'the disk may be full, or a quota or a limit on file size reached'
}
