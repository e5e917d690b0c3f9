import { mkdtempSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, expect, onTestFinished } from 'vitest'
import { SqliteStore } from '../src/parray.js'

const folder = mkdtempSync(join(tmpdir(), 'x-sqlite-'))
afterAll(() => rmSync(folder, { recursive: true, force: true }))
let files = 0

/** The path of a file that does not exist yet. */
export const newPath = () => join(folder, `${files++}.db`)

/** The driver that the package itself picks on this runtime. */
export const Driver =
  process.getBuiltinModule?.('node:sqlite')?.DatabaseSync ??
  createRequire(import.meta.url)('better-sqlite3')

export const BUILTIN = Driver.name === 'DatabaseSync'

/** A database as an application would open it. It is closed after the test. */
export function openDatabase(path = newPath()) {
  const database = new Driver(path)
  onTestFinished(() => {
    try {
      database.close()
    } catch (error) {
      if (error.code !== 'ERR_INVALID_STATE') throw error
    }
  })
  return database
}

export const failure = (code, text = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(text) })

/** A store that is closed after the test. */
export function openStore(source, options) {
  const store = new SqliteStore(source, options)
  onTestFinished(() => store.close())
  return store
}
