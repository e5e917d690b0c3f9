import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { changedSince } from '@x/conformance/feed'
import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { feed } from '@x/parray-feed'
import { list } from '@x/parray-list'
import { multi } from '@x/parray-multi'
import { expect, onTestFinished, test } from 'vitest'
import { cursorAt, positionAt } from '../src/feed/position.js'
import { PostgresStore } from '../src/parray.js'
import { openFeed } from './feed-support.js'
import { closing, failure, newName, schema, sql, url } from './support.js'

const DUMP = readFileSync(new URL('./fixtures/feed-v1.sql', import.meta.url), 'utf8')

/** Taken while the fixture was written, in the midst of a transaction's changes. */
const CURSOR = 'ZgBwZ2ZkNjY3NWQ1YjMwMmMyZjYANzM4ADE3OTc4MjQzMjc2NzgAADczOABkAGEAMWszZGt5MQ'

function openBoth(schema) {
  const layered = expiry(list(parray(new PostgresStore(url, { schema, table: 'all "layers"' }))))
  return [openFeed(url, { schema, table: 'plain' }), closing(multi(feed(layered)))]
}

async function restore() {
  const schema = newName()
  await sql(DUMP.replaceAll('x_feed_1', schema))
  onTestFinished(() => sql(`DROP SCHEMA ${schema} CASCADE`))
  return schema
}

/** The definitions of a schema's columns, indexes, functions and triggers. */
async function objectsOf(schema) {
  const rows = await sql(
    `SELECT concat_ws(' ', table_name, ordinal_position, column_name, udt_name, collation_name, is_nullable) AS text
      FROM information_schema.columns WHERE table_schema = $1
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = $1
    UNION ALL SELECT pg_get_functiondef(oid) FROM pg_proc WHERE pronamespace = $2::regnamespace
    UNION ALL SELECT pg_get_triggerdef(t.oid) FROM pg_trigger t JOIN pg_class c ON c.oid = tgrelid
      WHERE relnamespace = $2::regnamespace`,
    [schema, schema],
  )
  return rows.map(({ text }) => text.replaceAll(schema, 'schema')).sort()
}

test('feed-v1.sql is never regenerated', () => {
  const digest = createHash('sha256').update(DUMP).digest('hex')
  expect(digest).toBe('6e4eae7318c7f02f6b265bda80a28f33b10991727f91417af8f9876eba80ea23')
})

test('version 1 of the feed goes on recording', async () => {
  const restored = await restore()
  const [plain, layered] = openBoth(restored)
  await expect(layered.changes(CURSOR)).rejects.toEqual(failure('STALE_CURSOR'))
  const [first, second] = [await plain.cursor(), await layered.cursor()]
  await plain.unsetv('same')
  await layered.open('d').append('a', 3)
  expect(await changedSince(plain, first)).toStrictEqual({ same: undefined })
  expect(await changedSince(layered, second)).toEqual({ a: [1, 'two', 3] })
  expect(await sql(`SELECT FROM ${restored}.plain$changes`)).toHaveLength(4)
})

test('a new feed has the objects of version 1', async () => {
  for (const array of openBoth(schema)) await array.cursor()
  expect(await objectsOf(schema)).toEqual(await objectsOf(await restore()))
})

test('cursors keep their format', () => {
  const position = { origin: 'pgfd6675d5b302c2f6', xid: 738, time: 1797824327678, pending: [] }
  expect(positionAt(CURSOR)).toEqual({ ...position, partial: { xid: 738, doc: 'd', key: 'a' } })
  const fields = Buffer.from(cursorAt({ ...position, pending: [700, 737] }), 'base64url')
  expect(String(fields).split('\0', 5)).toEqual([
    'f',
    position.origin,
    '738',
    '1797824327678',
    '38 1',
  ])
})
