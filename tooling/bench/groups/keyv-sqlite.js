import { join } from 'node:path'
import { cacheOn, cacheWorkloads, ourCacheOn, packages } from '../workloads/keyv.js'

const ours =
  (options) =>
  async ({ folder }) => {
    const { SqliteStore } = await import('@x/sqlite/parray')
    return ourCacheOn(new SqliteStore(join(folder, 'data.db')), options)
  }

async function theirs({ folder }) {
  const { default: KeyvSqlite } = await import('@keyv/sqlite')
  const adapter = new KeyvSqlite(`sqlite://${join(folder, 'data.db')}`)
  // What our own connections default to. With its own defaults, each write waits for the disk.
  await adapter.query('PRAGMA journal_mode = WAL')
  await adapter.query('PRAGMA synchronous = NORMAL')
  await adapter.query('PRAGMA cache_size = -16000')
  return cacheOn(adapter)
}

export default {
  packages: [...packages, '@x/sqlite'],
  contenders: {
    ours: { load: ours() },
    '@keyv/sqlite': { load: theirs },
    'ours without expiry': { role: 'reference', load: ours({ expires: false }) },
  },
  workloads: cacheWorkloads(2000),
  targets: [{ workloads: ['set', 'get'], floor: 5 }],
}
