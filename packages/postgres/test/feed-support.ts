import { count } from '@x/config/stress'
import { apply } from '@x/conformance/feed'
import { parray } from '@x/parray-core'
import { feed } from '@x/parray-feed'
import fc from 'fast-check'
import pg from 'pg'
import { expect, onTestFinished } from 'vitest'
import { PostgresStore } from '../src/parray.js'
import { closing, newTable, url } from './support.js'

export const openFeed = (source = url, options = newTable(), retain = undefined) =>
  closing(feed(parray(new PostgresStore(source, options)), { retain }))

/** A connection of its own, which outlasts a stop of its server. */
export async function connect(source = url) {
  const client = new pg.Client(source).on('error', () => {})
  await client.connect()
  onTestFinished(() => client.end())
  return client
}

/**
 * Three transactions write and end in any order, while `reader` pages through the changes. No key is
 * written twice but one for each transaction, so that nothing makes up for a miss. `settled` waits until
 * the reader's server has what is committed.
 */
export async function testCommitOrders({ source, table, reader, settled = async () => {} }) {
  const clients = await Promise.all([0, 1, 2].map(() => connect(source)))
  const step = fc.oneof(
    fc.record({ who: fc.nat(2), keys: fc.integer({ min: 1, max: 3 }) }),
    fc.record({ who: fc.nat(2), end: fc.constantFrom('COMMIT', 'COMMIT', 'ROLLBACK') }),
    fc.record({ limit: fc.constantFrom(1, 2, 3, 100) }),
  )
  let serial = 0
  const follows = fc.asyncProperty(
    fc.array(step, { minLength: 40, maxLength: 40 }),
    async (steps) => {
      let cursor = await reader.cursor()
      const mirror = await reader.get()
      const read = async (limit) => {
        await settled()
        const found = await reader.changes(cursor, { limit })
        for (const { key } of found.changes)
          expect(mirror.has(key) && !/hot/.test(key), key).toBe(false)
        apply(mirror, found.changes)
        cursor = found.cursor
        return found.changes.length
      }
      for (const client of clients) await client.query('BEGIN')
      for (const { who, keys, end, limit } of steps) {
        if (limit) await read(limit)
        else if (end) await clients[who].query(`${end}; BEGIN`)
        else {
          const names = [`hot ${who}`, serial++, serial++].slice(-keys)
          await clients[who].query(
            `INSERT INTO ${table} (doc, key, mtime, value) SELECT '', unnest($1::text[]), 0, $2
          ON CONFLICT (doc, key) DO UPDATE SET value = excluded.value`,
            [names, serial],
          )
        }
      }
      for (const client of clients) await client.query('COMMIT')
      while ((await read(5)) > 0);
      expect(mirror).toEqual(await reader.get())
    },
  )
  await fc.assert(follows, { numRuns: count(), endOnFailure: true })
}
