import { randomUUID } from 'node:crypto'
import { fromArray, fromKeyv, recordWorkloads } from '../workloads/records.js'

/** Gives each sample a new table, so that none inherits the dead rows of another. */
function onNewTable(open) {
  return async ({ shared: { url } }) => {
    const { query } = await import('@x/test-postgres')
    const table = `bench_${randomUUID().slice(0, 8)}`
    const store = await open(url, table)
    const close = async () => {
      await store.close()
      await query(url, `DROP TABLE ${table}`)
    }
    return { ...store, async: true, close }
  }
}

async function ours(url, table) {
  const { parray } = await import('@x/parray-core')
  const { PostgresStore } = await import('@x/postgres/parray')
  return fromArray(parray(new PostgresStore(url, { table })))
}

/** Named statements are planned once for each connection, which is state in the session. */
const handWritten = (named) => async (url, table) => {
  const { default: pg } = await import('pg')
  const pool = new pg.Pool({ connectionString: url })
  await pool.query(`CREATE TABLE ${table} (key text COLLATE "C" PRIMARY KEY, value text NOT NULL)`)
  const statement = (name, text) => (values) =>
    named ? pool.query({ name, text, values }) : pool.query(text, values)
  const upsert = (rows) =>
    `INSERT INTO ${table} ${rows} ON CONFLICT (key) DO UPDATE SET value = excluded.value`
  const set = statement('set', upsert('VALUES ($1, $2)'))
  const setAll = statement('setAll', upsert('SELECT * FROM unnest($1::text[], $2::text[])'))
  const get = statement('get', `SELECT value FROM ${table} WHERE key = $1`)
  return {
    set: (key, value) => set([key, JSON.stringify(value)]),
    get: async (key) => JSON.parse((await get([key])).rows[0].value),
    setAll: (pairs) =>
      setAll([pairs.map(([key]) => key), pairs.map(([, value]) => JSON.stringify(value))]),
    clear: () => pool.query(`DELETE FROM ${table}`),
    close: () => pool.end(),
  }
}

async function keyv(uri, table) {
  const { Keyv } = await import('keyv')
  const { default: KeyvPostgres } = await import('@keyv/postgres')
  return fromKeyv(new Keyv({ store: new KeyvPostgres({ uri, table }) }))
}

export default {
  packages: ['@x/parray-core', '@x/postgres'],
  async start() {
    const { startServer } = await import('@x/test-postgres')
    // Waiting for the disk would hide what the contenders differ in.
    const { url, stop } = await startServer({ fsync: 'off' })
    return { shared: { url }, stop }
  },
  contenders: {
    ours: { load: onNewTable(ours) },
    'hand-written': { role: 'hand-written', load: onNewTable(handWritten(false)) },
    keyv: { load: onNewTable(keyv) },
    prepared: { role: 'reference', load: onNewTable(handWritten(true)) },
  },
  workloads: recordWorkloads(500),
  targets: [{ against: 'hand-written', workloads: ['setv', 'getv', 'set'], floor: 0.8 }],
}
