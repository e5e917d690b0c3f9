import { randomUUID } from 'node:crypto'
import {
  cacheOn,
  cacheWorkloads,
  concurrentWorkloads,
  ourCacheOn,
  packages,
} from '../workloads/keyv.js'
import postgres from './postgres.js'

/** Gives each sample a new table, so that none inherits the dead rows of another. */
function onNewTable(open) {
  return async ({ shared: { url } }) => {
    const { query } = await import('@x/test-postgres')
    const table = `bench_${randomUUID().slice(0, 8)}`
    const cache = await open(url, table)
    const close = async () => {
      await cache.close()
      await query(url, `DROP TABLE ${table}`)
    }
    return { ...cache, close }
  }
}

async function ours(url, table) {
  const { PostgresStore } = await import('@x/postgres/parray')
  return ourCacheOn(new PostgresStore(url, { table }))
}

async function theirs(uri, table) {
  const { default: KeyvPostgres } = await import('@keyv/postgres')
  return cacheOn(new KeyvPostgres({ uri, table }))
}

export default {
  packages: [...packages, '@x/postgres'],
  start: postgres.start,
  // Both have a pool of 10 connections.
  contenders: {
    ours: { load: onNewTable(ours) },
    '@keyv/postgres': { load: onNewTable(theirs) },
  },
  workloads: { ...cacheWorkloads(500), ...concurrentWorkloads },
  targets: [
    { workloads: ['set', 'get'], floor: 1 },
    { workloads: Object.keys(concurrentWorkloads), floor: 3 },
  ],
}
