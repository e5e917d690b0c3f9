import { long } from '@x/config/stress'
import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import pg from 'pg'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { PostgresAtom } from '../src/atom.js'
import { PostgresStore } from '../src/parray.js'
import { intercepted, schema, sql, url } from './support.js'

const LARGE = long(50_000, 1_000_000, 'rows')
const ROWS = LARGE.meta.count

/** The rows that the scans of a plan have read, whether they kept them or not. */
function rowsRead(node) {
  const read = node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)
  const isScan = node['Relation Name'] && node['Node Type'].endsWith('Scan')
  const own = isScan ? read * node['Actual Loops'] : 0
  return (node.Plans ?? []).reduce((sum, child) => sum + rowsRead(child), own)
}

let read: number | undefined
const real = new pg.Pool({ connectionString: url, max: 1 })
const pool = intercepted(real, async (query, client) => {
  if (read !== undefined && query.values) {
    const within = client.getTransactionStatus() === 'T'
    await client.query(within ? 'SAVEPOINT plan' : 'BEGIN')
    const { rows } = await client.query(
      `EXPLAIN (ANALYZE, FORMAT JSON) ${query.text}`,
      query.values,
    )
    await client.query(within ? 'ROLLBACK TO plan' : 'ROLLBACK')
    read += rowsRead(rows[0]['QUERY PLAN'][0].Plan)
  }
  return client.query(query)
})
afterAll(() => real.end())

const flat = mtime(parray(new PostgresStore(pool, { schema, table: 'flat' })))
const docs = multi(mtime(list(parray(new PostgresStore(pool, { schema, table: 'docs' })))))
const doc = docs.open('d00200')
const expiring = (table) => expiry(mtime(parray(new PostgresStore(pool, { schema, table }))))
/** All keys but 100 have expired; and none has, but all have one time. */
const [stale, fresh] = [expiring('stale'), expiring('fresh')]
const atom = new PostgresAtom(pool, { schema })

beforeAll(async () => {
  await Promise.all([flat.size(), docs.size(), stale.size(), fresh.size(), atom.size()])
  await sql(`SET search_path = ${schema};
    CREATE TEMP VIEW numbers AS SELECT generate_series(0, ${ROWS - 1}) AS i;
    INSERT INTO flat (doc, key, mtime, value) SELECT '', 'k' || lpad(i::text, 7, '0'), i, i FROM numbers;
    INSERT INTO "stale$keys" (doc, key, mtime, value, expires) SELECT doc, key, mtime, value,
      CASE WHEN mtime % ${ROWS / 100} = 0 THEN 9e12 ELSE mtime END FROM flat;
    INSERT INTO "fresh$keys" (doc, key, mtime, value, expires) SELECT doc, key, 5, value, 9e12 + mtime FROM flat;
    INSERT INTO docs (doc, key, mtime, length) SELECT 'd' || lpad((i / 100)::text, 5, '0'),
      CASE WHEN i % 100 = 99 THEN 'rare' || i / 1000 || '.' ELSE 'k' || i % 100 END, i, 1 FROM numbers;
    INSERT INTO "docs$items" SELECT id, 0, '"v' || id / 10 || '."' FROM docs;
    INSERT INTO atom SELECT i, 's' || i FROM numbers; INSERT INTO "atom$fresh" VALUES (1, ${ROWS})`)
  await docs.open('long').setv('k', Array(5000).fill(0))
  await sql(
    `SET search_path = ${schema}; ANALYZE flat, "stale$keys", "fresh$keys", docs, "docs$items", atom`,
  )
}, 600_000)

/** Reads into the second page. */
async function twoPages(rows) {
  for (let i = 0; i < 1500; i++) await rows.next()
}

/** Reads a page, and the one after it. */
async function nextPage(array, query) {
  const { cursor } = await array.page({ ...query, limit: 1 })
  expect((await array.page({ ...query, limit: 20, cursor })).rows).toHaveLength(20)
}

const LATEST = { by: 'time', reverse: true }

const within = (most, calls) => calls.map((call) => [String(call).slice(6), most, call])

test.each([
  ...within(20, [
    () => flat.getv('k0020000'),
    () => flat.unsetv('k0000001'),
    () => doc.getv('k1'),
    () => doc.setv('k3', ['a']),
    () => doc.remove('k2', 'x'),
    () => doc.unsetv('k6'),
    () => docs.open('long').append('k', 1),
    () => docs.open('long').at('k', -1),
    () => docs.open('long').length('k'),
    () => flat.getMany(['k0020000', 'k0040000']),
    () => flat.unsetMany(['k0000002', 'k0040001']),
    () => flat.update('k0020000', (n) => n + 1),
    () => doc.unsetMany(['k7', 'k8']),
    () => stale.getv('k0020000'),
    () => stale.getMany(['k0020000', 'k0020001']),
    () => fresh.getExpiry('k0020000'),
    () => fresh.sweep(),
    () => atom.id('s500'),
    () => atom.id('new'),
    () => atom.ids(['s1', 'newer']),
    () => atom.strs([1, 2]),
  ]),
  ...within(100, [
    () => nextPage(flat, { from: 'k0040000' }),
    () => nextPage(flat, { key: 'k*', to: 'k0010000', reverse: true }),
    () => nextPage(flat, LATEST),
    () => nextPage(flat, { ...LATEST, key: 'k*', before: 10_000 }),
    () => nextPage(docs, { ...LATEST, before: ROWS }),
    () => nextPage(docs, { doc: 'd*', reverse: true }),
    () => nextPage(fresh, { from: 'k0040000' }),
    () => nextPage(fresh, LATEST),
  ]),
  ...within(1000, [
    () => fresh.names('k00200*'),
    () => flat.get('k00200*'),
    () => flat.names('k00200?[0-3]'),
    () => flat.unset('k00300*'),
    () => flat.between(1000, 1100),
    () => doc.get(),
    () => doc.after(20_050),
    () => docs.names('d001*'),
    () => docs.getv('rare20.'),
    () => twoPages(docs.scan({ key: 'rare20*' })),
    () => twoPages(docs.scan({ value: 'v2000.' })),
    () => twoPages(docs.scan({ value: 'v2000*' })),
    () => twoPages(docs.scan({ after: 20_000, before: 20_100 })),
  ]),
  ...within(10_000, [
    () => stale.size(),
    () => stale.names('k*'),
    () => nextPage(stale, {}),
    () => nextPage(stale, LATEST),
    () => stale.setv('new', 1),
    () => twoPages(fresh.scan()),
    () => twoPages(flat.scan()),
    () => twoPages(flat.scan({ after: 20_000 })),
    () => twoPages(docs.scan()),
    () => twoPages(docs.scan({ key: 'k5' })),
    () => twoPages(docs.scan({ after: 20_000 })),
    () => twoPages(atom.entries()),
  ]),
])('%s reads at most %i rows', LARGE, async (_, most, call) => {
  read = 0
  await call()
  expect(read).toBeLessThanOrEqual(most)
})
