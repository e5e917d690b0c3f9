import { type ErrorCode, type Fault, fault, messageOf } from '@x/internal/errors'

/** SQLite's primary result codes, of which `node:sqlite` gives the number, and the other the name. */
const RESULTS = { 5: 'BUSY', 6: 'LOCKED', 8: 'READONLY', 11: 'CORRUPT', 26: 'NOTADB' } as const

const CODES: Record<string, ErrorCode | undefined> = {
  BUSY: 'BUSY',
  LOCKED: 'BUSY',
  CORRUPT: 'CORRUPT',
  NOTADB: 'CORRUPT',
}

/** The name of SQLite's primary result code in a driver's error, or in ours about it. */
export function resultOf(error: unknown): string | undefined {
  const { errcode, code, cause } = Object(error) as { errcode?: number } & Partial<Fault>
  if (typeof errcode === 'number') return RESULTS[(errcode & 0xff) as keyof typeof RESULTS]
  return /^SQLITE_([A-Z]+)/.exec(String(code))?.[1] ?? (cause ? resultOf(cause) : undefined)
}

/** Our error for a driver's. `place` says which database it is. */
export function translate(place: string, error: unknown): Fault {
  const reason = messageOf(error)
  // `better-sqlite3` refuses to write while its owner is iterating over a query.
  const code = reason.includes('busy executing') ? 'BUSY' : CODES[resultOf(error) ?? '']
  return fault(code ?? 'STORAGE', `${place}: ${reason}`, error)
}
