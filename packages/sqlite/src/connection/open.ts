import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { invalid } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import type { Mode } from '@x/internal/mode'
import type { Database } from './driver.js'
import { resultOf, translate } from './errors.js'
import { unlockCompanions, whyUnreachable } from './files.js'
import { findDriver } from './find-driver.js'
import { LockBackoff } from './lock-backoff.js'
import type { SqliteOptions } from './options.js'

/** The file that a path or `file:` URL names, in a form that both drivers take literally. */
export function toPath(owner: string, source: unknown): string {
  const text = source instanceof URL || typeof source === 'string' ? String(source) : undefined
  const path = source instanceof URL || text?.startsWith('file:') ? fromUrl(String(source)) : source
  // The rest of such a URL may be a password, so the message leaves it out.
  const scheme = /^(?!file:)[a-z][a-z\d+.-]+:\/\//i.exec(text ?? '')
  if (scheme) throw invalid(owner, "a path, a file:// URL or ':memory:'", `${scheme[0]}…`)
  // To SQLite an empty path is a temporary database, and `better-sqlite3` trims white space.
  if (typeof path !== 'string' || path === '' || /\0|\s$/.test(path)) {
    const expected = "a path, a file:// URL with no query, ':memory:' or an open database"
    throw invalid(owner, expected, text ?? source)
  }
  return path === ':memory:' ? path : resolve(path)
}

/** `file:app.db` and `?mode=ro` mean something to SQLite's shell, and would be misread here. */
function fromUrl(url: string): string | undefined {
  try {
    return /^file:\/\/[^?]*$/.test(url) ? fileURLToPath(url) : undefined
  } catch {
    return undefined
  }
}

/** A connection of our own. Its statements wait for locks only through `backoff`. */
export interface OwnFile {
  readonly path: string
  readonly database: Database
  readonly backoff: LockBackoff
  /** What is left to do of the opening, if the database was locked and we were not to block. */
  setUp?: (() => void) | undefined
}

export function openFile(owner: string, path: string, options: SqliteOptions, mode: Mode): OwnFile {
  const { durability = 'normal', busyTimeout = 5000, readOnly = false } = options
  const open = findDriver(owner)
  const place = `${owner}: cannot open ${JSON.stringify(path)}`
  let file: OwnFile | undefined
  let opened: Database | undefined
  try {
    if (!readOnly) unlockCompanions(path)
    const database = open(path, readOnly)
    opened = database
    database.exec('PRAGMA busy_timeout = 0')
    const setUp = () => {
      if (!readOnly) useWal(database)
      database.exec('SELECT 1 FROM sqlite_schema LIMIT 1')
      database.exec(`PRAGMA synchronous = ${durability}`)
      // In KiB, and taken only as it is filled. `better-sqlite3` has this much, and `node:sqlite` 2 MB.
      database.exec('PRAGMA cache_size = -16000')
      // On macOS only a full sync reaches the disk. Without one, a power cut in a checkpoint corrupts.
      database.exec('PRAGMA checkpoint_fullfsync = true')
      database.exec(`PRAGMA fullfsync = ${durability === 'full'}`)
    }
    const backoff = new LockBackoff(database, busyTimeout)
    file = { path, database, backoff, setUp }
    if (mode === 'sync') backoff.retry(setUp)
    else setUp()
    return { path, database, backoff }
  } catch (error) {
    if (file && mode === 'async' && resultOf(error) === 'BUSY') return file
    opened?.close()
    const failure = translate(place, error)
    const reason = failure.code === 'STORAGE' && whyUnreachable(path, readOnly)
    throw reason ? fault('STORAGE', `${place}: ${reason}`, error) : failure
  }
}

function useWal(database: Database): void {
  try {
    database.exec('PRAGMA journal_mode = WAL')
  } catch (error) {
    // A file that may not be written can still be read.
    if (resultOf(error) !== 'READONLY') throw error
  }
}
