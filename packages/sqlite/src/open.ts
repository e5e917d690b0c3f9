import { existsSync, statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { invalid } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import { type Database, findDriver } from './driver.js'
import { resultOf, translate } from './errors.js'
import type { SqliteOptions } from './options.js'

/** The file that a path or `file:` URL names, in a form that both drivers take literally. */
export function toPath(owner: string, source: unknown): string {
  const path = source instanceof URL && source.protocol === 'file:' ? fileURLToPath(source) : source
  // To SQLite an empty path is a temporary database, and `better-sqlite3` trims white space.
  if (typeof path !== 'string' || path === '' || /\0|\s$/.test(path)) {
    throw invalid(owner, "a path, ':memory:' or an open database", source)
  }
  return path === ':memory:' ? path : resolve(path)
}

/** Opens a connection of our own. */
export function openFile(owner: string, path: string, options: SqliteOptions): Database {
  const { durability = 'normal', busyTimeout = 5000, readOnly = false } = options
  const open = findDriver(owner)
  const place = `${owner}: cannot open ${JSON.stringify(path)}`
  let database: Database | undefined
  try {
    database = open(path, readOnly)
    database.exec(`PRAGMA busy_timeout = ${busyTimeout}`)
    if (readOnly) database.exec('SELECT 1 FROM sqlite_schema LIMIT 1')
    else useWal(database, busyTimeout)
    // On macOS only `fullfsync` reaches the disk.
    database.exec(`PRAGMA synchronous = ${durability}; PRAGMA fullfsync = ${durability === 'full'}`)
    return database
  } catch (error) {
    database?.close()
    const reason = whyUnreachable(path, readOnly)
    throw reason ? fault('STORAGE', `${place}: ${reason}`, error) : translate(place, error)
  }
}

/** For all of these SQLite says only that it is unable to open the file. */
function whyUnreachable(path: string, readOnly: boolean): string | undefined {
  if (!existsSync(dirname(path))) return 'no such folder'
  if (existsSync(path)) return statSync(path).isDirectory() ? 'it is a folder' : undefined
  return readOnly ? 'no such file' : undefined
}

/** When processes race to switch a new file to WAL, SQLite fails the losers without waiting. */
function useWal(database: Database, timeout: number): void {
  const deadline = performance.now() + timeout
  for (;;) {
    try {
      database.exec('PRAGMA journal_mode = WAL')
      return
    } catch (error) {
      // A file that may not be written can still be read.
      if (resultOf(error) === 'READONLY') return
      if (resultOf(error) !== 'BUSY' || performance.now() >= deadline) throw error
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1 + Math.random() * 20)
    }
  }
}
