import { crashConformance } from '@x/conformance/crash'
import pg from 'pg'
import { afterAll, expect } from 'vitest'
import { PostgresAtom } from '../src/atom.js'
import { PostgresStore } from '../src/parray.js'
import { newTable, url, urlWith } from './support.js'

const pool = new pg.Pool({ connectionString: url, max: 1 })
afterAll(() => pool.end())

crashConformance('PostgreSQL', {
  store: { Class: PostgresStore, module: new URL('../dist/parray.js', import.meta.url) },
  atom: { Class: PostgresAtom, module: new URL('../dist/atom.js', import.meta.url) },
  newPlace() {
    const options = newTable()
    return [urlWith({ parameters: { application_name: options.table } }), options]
  },
  // The server may still be committing what the writer sent last.
  async beforeCheck(_, { table }) {
    const sessions = 'SELECT FROM pg_stat_activity WHERE application_name = $1'
    const open = async () => (await pool.query(sessions, [table])).rowCount
    await expect.poll(open, { interval: 5, timeout: 60_000 }).toBe(0)
  },
})
