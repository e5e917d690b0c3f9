import { execFile } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { promisify } from 'node:util'
import { parray } from '@x/parray-core'
import { query } from '@x/test-postgres'
import pg from 'pg'
import { afterAll, beforeAll, expect, inject, onTestFinished } from 'vitest'
import { PostgresAtom } from '../src/atom.js'
import { PostgresStore } from '../src/parray.js'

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

export const openArray = (source = url, options = newTable()) =>
  closing(parray(new PostgresStore(source, options)))

export const openAtom = (source = url, options = newTable()) =>
  closing(new PostgresAtom(source, options))

/** The options for a table on which adding a key takes this long. */
export async function slowTable(seconds) {
  const options = newTable()
  await openArray(url, options).size()
  await sql(`ALTER TABLE ${schema}.${options.table} ADD CHECK (pg_sleep(${seconds})::text = '')`)
  return options
}

/** The test URL with other parts, and with more `parameters`. */
export function urlWith({ parameters = {}, ...parts }) {
  const changed = Object.assign(new URL(url), parts)
  for (const [name, value] of Object.entries(parameters)) changed.searchParams.set(name, value)
  return changed.href
}

/** The URL of a new role that has only these privileges, and only on these tables. */
export async function roleWith(privileges, tables) {
  const [username, password] = [newName(), newName()]
  const names = tables.map((table) => `${schema}."${table}"`)
  await sql(`CREATE ROLE ${username} LOGIN PASSWORD '${password}';
    GRANT USAGE ON SCHEMA ${schema} TO ${username}; GRANT ${privileges} ON ${names} TO ${username}`)
  onTestFinished(() => sql(`DROP OWNED BY ${username}; DROP ROLE ${username}`))
  return urlWith({ username, password })
}

/** A connection that is not the package's. It is ended after the test. */
export async function openClient(source = url) {
  const client = new pg.Client(source).on('error', () => {})
  await client.connect()
  onTestFinished(() => client.end())
  return client
}

/** Waits until `count` statements that mention `text` are waiting for a lock. */
export async function blocked(text, count = 1) {
  const waiting = `SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND strpos(query, $1) > 0`
  await expect.poll(() => sql(waiting, [text]), { timeout: 60_000 }).toHaveLength(count)
}

/** A pool that shows each query to `intercept`, which runs it or does something else. */
export function intercepted(pool, intercept) {
  const connect = async () => {
    const client = await pool.connect()
    return {
      query: (query) => intercept(query, client),
      on: client.on.bind(client),
      removeListener: client.removeListener.bind(client),
      release: client.release,
    }
  }
  return { connect, totalCount: 0 }
}

/** A pool, with the queries that have been sent on it. */
export function watchedPool(settings = {}) {
  const sent = []
  const pool = intercepted(openPool(settings), (query, client) => {
    sent.push(query)
    return client.query(query)
  })
  return { pool, sent }
}

/** Runs a script that has the built packages, `url` and `input`, and gives what it prints as JSON. */
export async function runScript(body, input) {
  const script = `
    const { parray } = require('@x/parray-core')
    const { list } = require('@x/parray-list')
    const { PostgresStore } = require('@x/postgres/parray')
    const { PostgresAtom } = require('@x/postgres/atom')
    const { url, input } = JSON.parse(process.env.X_TEST)
    const main = async () => { ${body} }
    main().then((result) => console.log(JSON.stringify(result ?? null)))`
  const env = { ...process.env, X_TEST: JSON.stringify({ url, input }) }
  const options = { env, cwd: new URL('..', import.meta.url), timeout: 600_000 }
  return JSON.parse((await promisify(execFile)(process.execPath, ['-e', script], options)).stdout)
}

/** A promise with the function that resolves it. */
export function signal() {
  let send = () => {}
  const received = new Promise((resolve) => {
    send = resolve
  })
  return { send, received }
}

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i))

/** A pool as an application would open it. It is ended after the test. */
export function openPool(settings = {}) {
  const pool = new pg.Pool({ connectionString: url, ...settings })
  onTestFinished(() => (pool.ending ? undefined : pool.end()))
  return pool
}

export const failure = (code, text = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(text) })
