import { randomUUID } from 'node:crypto'
import { query } from '@x/test-postgres'
import pg from 'pg'
import { afterAll, beforeAll, expect, inject, onTestFinished } from 'vitest'

export const url = inject('postgresUrl')

/** A name that nothing on the server has. */
export const newName = () => `x_${randomUUID().slice(0, 13).replace('-', '')}`

/** The schema of this test file. */
export const schema = newName()
export const sql = (text, values?) => query(url, text, values)
beforeAll(() => sql(`CREATE SCHEMA ${schema}`))
afterAll(async () => {
  // One transaction could not hold the locks of so many tables.
  const client = new pg.Client(url)
  await client.connect()
  const tables = 'SELECT quote_ident(tablename) AS name FROM pg_tables WHERE schemaname = $1'
  for (const { name } of (await client.query(tables, [schema])).rows) {
    await client.query(`DROP TABLE IF EXISTS ${schema}.${name} CASCADE`)
  }
  await client.query(`DROP SCHEMA ${schema} CASCADE`)
  await client.end()
})

/** The options for a table that does not exist yet. */
export const newTable = () => ({ schema, table: newName() })

/** Closes a store, array or atom after the test. */
export function closing(handle) {
  onTestFinished(() => handle.close())
  return handle
}

/** A pool as an application would open it. It is ended after the test. */
export function openPool(settings = {}) {
  const pool = new pg.Pool({ connectionString: url, ...settings })
  onTestFinished(() => (pool.ending ? undefined : pool.end()))
  return pool
}

export const failure = (code, text = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(text) })
