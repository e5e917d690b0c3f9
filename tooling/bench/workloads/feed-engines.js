import { randomUUID } from 'node:crypto'
import { join } from 'node:path'

export const sqlite = {
  packages: ['@x/sqlite'],
  stores({ folder }) {
    const store = {
      module: '@x/sqlite/parray',
      kind: 'SqliteStore',
      source: join(folder, 'data.db'),
    }
    return { store, durable: { ...store, options: { durability: 'full' } } }
  },
}

export const postgres = {
  packages: ['@x/postgres'],
  async start() {
    const { startPgBouncer, startServer } = await import('@x/test-postgres')
    const [store, durable] = await Promise.all([startServer(), startServer({ fsync: 'on' })])
    const pooled = await startPgBouncer(store.url)
    return {
      shared: { store: store.url, durable: durable.url, pooled: pooled.url },
      stop: () => Promise.all([pooled, store, durable].map((server) => server.stop())),
    }
  },
  stores({ shared }) {
    const options = { table: `bench_${randomUUID().slice(0, 8)}` }
    const at = (source) => ({
      module: '@x/postgres/parray',
      kind: 'PostgresStore',
      source,
      options,
    })
    return Object.fromEntries(Object.entries(shared).map(([name, url]) => [name, at(url)]))
  },
}
