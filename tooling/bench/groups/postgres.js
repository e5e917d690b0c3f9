import { randomUUID } from 'node:crypto'
import { expect, timed } from '../src/measure.js'
import { times } from '../src/random.js'
import { callerWorkloads, fromArray, fromKeyv, recordWorkloads } from '../workloads/records.js'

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
  const array = parray(new PostgresStore(url, { table }))
  return { ...fromArray(array), update: (key, change) => array.update(key, change) }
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
    async update(key, change) {
      const client = await pool.connect()
      try {
        await client.query('BEGIN')
        const { rows } = await client.query(
          `SELECT value FROM ${table} WHERE key = $1 FOR UPDATE`,
          [key],
        )
        const value = JSON.stringify(change(JSON.parse(rows[0].value)))
        await client.query(`UPDATE ${table} SET value = $2 WHERE key = $1`, [key, value])
        await client.query('COMMIT')
      } finally {
        client.release()
      }
    },
    clear: () => pool.query(`DELETE FROM ${table}`),
    close: () => pool.end(),
  }
}

async function keyv(uri, table) {
  const { Keyv } = await import('keyv')
  const { default: KeyvPostgres } = await import('@keyv/postgres')
  return fromKeyv(new Keyv({ store: new KeyvPostgres({ uri, table }) }))
}

/** `callers` at once add 1 to the same key, 400 times in all. */
const updates = (title, callers) => ({
  title,
  contenders: ['ours', 'hand-written'],
  async measure(store) {
    const operations = 400
    const caller = async () => {
      for (let i = 0; i < operations / callers; i++) await store.update('hits', (n) => n + 1)
    }
    return timed({
      operations,
      before: () => store.set('hits', 0),
      run: () => Promise.all(times(callers, caller)),
      verify: async () => expect(await store.get('hits'), operations, 'count'),
    })
  },
})

export default {
  packages: ['@x/parray-core', '@x/postgres'],
  async start() {
    const { startServer } = await import('@x/test-postgres')
    // Waiting for the disk would hide what the contenders differ in.
    const { url, stop } = await startServer({ fsync: 'off' })
    return { shared: { url }, stop }
  },
  // Each has a pool of 10 connections.
  contenders: {
    ours: { load: onNewTable(ours) },
    'hand-written': { role: 'hand-written', load: onNewTable(handWritten(false)) },
    keyv: { load: onNewTable(keyv) },
    prepared: { role: 'reference', load: onNewTable(handWritten(true)) },
  },
  workloads: {
    ...recordWorkloads(500),
    ...callerWorkloads,
    update: updates('add 1 to a key, against `SELECT … FOR UPDATE`', 1),
    'update-200': updates('the same, by 200 callers at once', 200),
  },
  targets: [
    { against: 'hand-written', workloads: ['setv', 'getv', 'insert'], floor: 0.85 },
    { against: 'hand-written', workloads: ['set'], floor: 0.8 },
    { workloads: ['setv', 'getv', 'insert'], floor: 1 },
    { against: 'hand-written', workloads: ['setv-200'], floor: 3 },
    { against: 'hand-written', workloads: ['getv-200'], floor: 5 },
    { against: 'hand-written', workloads: ['update-200'], floor: 1 },
  ],
}
