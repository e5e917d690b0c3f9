import { randomUUID } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { MemoryStore } from '@x/parray-core'
import { PostgresStore } from '@x/postgres/parray'
import { AsyncSqliteStore, SqliteStore } from '@x/sqlite/parray'
import { afterAll, inject } from 'vitest'

const folder = mkdtempSync(join(tmpdir(), 'x-keyv-'))
afterAll(() => rmSync(folder, { recursive: true }))

const newName = () => `x_${randomUUID().slice(0, 8)}`

/** Each gives an empty store, which the caller closes. */
export const stores = Object.entries({
  memory: () => new MemoryStore(),
  SQLite: () => new SqliteStore(join(folder, newName())),
  'async SQLite': () => new AsyncSqliteStore(join(folder, newName())),
  PostgreSQL: () => new PostgresStore(inject('postgresUrl'), { table: newName() }),
})
