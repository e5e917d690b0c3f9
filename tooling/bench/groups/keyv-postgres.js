import { randomUUID } from 'node:crypto'
import {
  cacheOn,
  cacheWorkloads,
  concurrentWorkloads,
  ourCacheOn,
  packages,
} from '../workloads/keyv.js'
import postgres from './postgres.js'

/** Gives each sample a schema, which is dropped whole: an array with `expiry` is more than a table. */
function inNewSchema(open) {
  return async ({ shared: { url } }) => {
    const { query } = await import('@x/test-postgres')
    const schema = `bench_${randomUUID().slice(0, 8)}`
    await query(url, `CREATE SCHEMA ${schema}`)
    const cache = await open(url, schema)
    const close = async () => {
      await cache.close()
      await query(url, `DROP SCHEMA ${schema} CASCADE`)
    }
    return { ...cache, close }
  }
}

async function ours(url, schema) {
  const { PostgresStore } = await import('@x/postgres/parray')
  return ourCacheOn(new PostgresStore(url, { schema }))
}

async function theirs(uri, schema) {
  const { default: KeyvPostgres } = await import('@keyv/postgres')
  return cacheOn(new KeyvPostgres({ uri, schema }))
}

export default {
  packages: [...packages, '@x/postgres'],
  start: postgres.start,
  // Both have a pool of 10 connections.
  contenders: {
    ours: { load: inNewSchema(ours) },
    '@keyv/postgres': { load: inNewSchema(theirs) },
  },
  workloads: { ...cacheWorkloads(500), ...concurrentWorkloads },
  targets: [
    { workloads: ['set', 'get'], floor: 1 },
    { workloads: Object.keys(concurrentWorkloads), floor: 3 },
  ],
}
