import { randomUUID } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { MemoryStore } from '@x/parray-core'
import { PostgresStore } from '@x/postgres/parray'
import { AsyncSqliteStore, SqliteStore } from '@x/sqlite/parray'
import { createStorage } from 'unstorage'
import { afterAll, afterEach, inject, onTestFinished, vi } from 'vitest'
import parrayDriver from '../src/index.js'

const folder = mkdtempSync(join(tmpdir(), 'x-unstorage-'))
afterAll(() => rmSync(folder, { recursive: true }))
afterEach(() => {
  vi.useRealTimers()
  vi.restoreAllMocks()
  vi.unstubAllGlobals()
})

/** Where a store keeps its data: a file for SQLite, a table for PostgreSQL. */
export function newPlace() {
  const table = `x_${randomUUID().slice(0, 8)}`
  return { table, file: join(folder, table), url: inject('postgresUrl') }
}

export const stores = {
  memory: () => new MemoryStore(),
  SQLite: ({ file } = newPlace()) => new SqliteStore(file),
  'async SQLite': ({ file } = newPlace()) => new AsyncSqliteStore(file),
  PostgreSQL: ({ url, table } = newPlace()) => new PostgresStore(url, { table }),
}

/** A storage on the array, which is closed after the test. */
export function storageOn(array) {
  onTestFinished(() => array.close())
  return createStorage({ driver: parrayDriver({ array }) })
}

/** Stops the clock, and gives a function that moves it on. */
export function stopClock() {
  vi.useFakeTimers({ toFake: ['Date'] })
  return (milliseconds) => vi.setSystemTime(Date.now() + milliseconds)
}
