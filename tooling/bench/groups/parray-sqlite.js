import { join } from 'node:path'
import {
  fromArray,
  fromKeyv,
  fromUnstorage,
  readWorkloads,
  recordWorkloads,
} from '../workloads/records.js'

// What our own connections default to. Every contender on SQLite gets the same.
const pragmas = [
  'PRAGMA journal_mode = WAL',
  'PRAGMA synchronous = NORMAL',
  'PRAGMA cache_size = -16000',
]

// As `@x/sqlite` chooses its driver.
const builtIn = () => process.getBuiltinModule?.('node:sqlite')

/** Puts a bulk call in one transaction, which none of these libraries does by itself. */
function transactional(store, execute) {
  return {
    ...store,
    async setAll(entries) {
      await execute('BEGIN')
      await store.setAll(entries)
      await execute('COMMIT')
    },
  }
}

const toPage = (rows) => ({ rows, cursor: rows.at(-1)?.key })

async function handWritten({ folder }) {
  const Database = builtIn()?.DatabaseSync ?? (await import('better-sqlite3')).default
  const db = new Database(join(folder, 'data.db'))
  for (const pragma of pragmas) db.exec(pragma)
  db.exec('CREATE TABLE kv (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID')
  const upsert = db.prepare(
    'INSERT INTO kv VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value',
  )
  const select = db.prepare('SELECT value FROM kv WHERE key = ?')
  const set = (key, value) => upsert.run(key, JSON.stringify(value))
  const selectMany = db.prepare(
    'SELECT kv.key, kv.value FROM json_each(?) AS wanted CROSS JOIN kv ON kv.key = wanted.value',
  )
  const selectPage = db.prepare('SELECT key, value FROM kv WHERE key > ? ORDER BY key LIMIT +?')
  // Each driver's fastest rows: no object for any, and from better-sqlite3 a lone value bare.
  for (const statement of [select, selectMany, selectPage]) {
    statement.raw?.()
    statement.setReturnArrays?.(true)
  }
  const plucks = Boolean(select.pluck?.())
  return {
    set,
    get: plucks ? (key) => JSON.parse(select.get(key)) : (key) => JSON.parse(select.get(key)[0]),
    getMany(keys) {
      const found = new Map(selectMany.all(JSON.stringify(keys)))
      return keys.map((key) => JSON.parse(found.get(key)))
    },
    page(cursor, limit) {
      const found = selectPage.all(cursor ?? '', limit)
      return toPage(found.map(([key, text]) => ({ key, value: JSON.parse(text) })))
    },
    setAll(pairs) {
      db.exec('BEGIN')
      for (const [key, value] of pairs) set(key, value)
      db.exec('COMMIT')
    },
    clear: () => db.exec('DELETE FROM kv'),
    close: () => db.close(),
  }
}

async function ours({ folder }) {
  const { parray } = await import('@x/parray-core')
  const { SqliteStore } = await import('@x/sqlite/parray')
  return fromArray(parray(new SqliteStore(join(folder, 'data.db'))))
}

async function enmap({ folder }) {
  const { default: Enmap } = await import('enmap')
  let map
  try {
    map = new Enmap({ name: 'kv', dataDir: folder })
  } catch (error) {
    if (error.code !== 'ERR_DLOPEN_FAILED') throw error
    return { unavailable: 'it needs better-sqlite3, which was compiled for another Node' }
  }
  for (const pragma of pragmas) map.db.exec(pragma)
  return {
    set: (key, value) => map.set(key, value),
    get: (key) => map.get(key),
    setAll: map.db.transaction((pairs) => {
      for (const [key, value] of pairs) map.set(key, value)
    }),
    clear: () => map.clear(),
  }
}

async function unstorage({ folder }) {
  const { createDatabase } = await import('db0')
  const { createStorage } = await import('unstorage')
  const { default: driver } = await import('unstorage/drivers/db0')
  const { default: connector } = await import(
    `db0/connectors/${builtIn() ? 'node-sqlite' : 'better-sqlite3'}`
  )
  const database = createDatabase(connector({ path: join(folder, 'data.db') }))
  for (const pragma of pragmas) await database.exec(pragma)
  // Silences its notice that the driver is experimental.
  globalThis.__unstorage_db0_experimental_warning__ = true
  const storage = createStorage({ driver: driver({ database }) })
  // Its `clear` removes key by key, each in a transaction of its own.
  const clear = () => database.exec('DELETE FROM unstorage')
  await storage.hasItem('creates the table')
  return transactional({ ...fromUnstorage(storage), clear }, (sql) => database.exec(sql))
}

async function keyv({ folder }) {
  const { Keyv } = await import('keyv')
  const { default: KeyvSqlite } = await import('@keyv/sqlite')
  const store = new KeyvSqlite(`sqlite://${join(folder, 'data.db')}`)
  for (const pragma of pragmas) await store.query(pragma)
  return transactional(fromKeyv(new Keyv({ store })), (sql) => store.query(sql))
}

async function lmdb({ folder }) {
  const { open } = await import('lmdb')
  // The nearest to `synchronous = NORMAL`: a commit reaches the system but does not wait for the disk.
  const db = open({ path: folder, noSync: true, sharedStructuresKey: Symbol.for('structures') })
  return {
    set: (key, value) => db.putSync(key, value),
    get: (key) => db.get(key),
    // Its own `getMany` reads ahead on another thread, which only slows what is in memory.
    getMany: (keys) => keys.map((key) => db.get(key)),
    page: (after, limit) =>
      toPage(db.getRange({ start: after ?? '', exclusiveStart: true, limit }).asArray),
    setAll(pairs) {
      db.transactionSync(() => {
        for (const [key, value] of pairs) db.putSync(key, value)
      })
    },
    clear() {
      // `clearSync` would also drop the shared structures.
      db.transactionSync(() => {
        for (const key of db.getKeys().asArray) db.removeSync(key)
      })
    },
    close: () => db.close(),
  }
}

const headline = ['setv', 'getv', 'set']

export default {
  packages: ['@x/parray-core', '@x/sqlite'],
  contenders: {
    ours: { load: ours },
    'hand-written': { role: 'hand-written', load: handWritten },
    enmap: { load: enmap },
    unstorage: { load: unstorage },
    keyv: { load: keyv },
    lmdb: { role: 'reference', load: lmdb },
  },
  workloads: {
    ...recordWorkloads(2000),
    ...readWorkloads({
      getMany: ['ours', 'hand-written', 'unstorage', 'keyv', 'lmdb'],
      page: ['ours', 'hand-written', 'lmdb'],
    }),
  },
  targets: [
    { against: 'hand-written', workloads: headline, floor: 0.8 },
    { against: 'hand-written', workloads: ['getv'], floor: 0.9 },
    { workloads: headline, floor: 1 },
  ],
}
