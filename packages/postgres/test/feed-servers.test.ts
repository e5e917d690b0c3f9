// The feed beyond one server: standbys, failovers, restores and poolers.

import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { long } from '@x/config/stress'
import { changedSince, eventually, record } from '@x/conformance/feed'
import { numbered } from '@x/conformance/store'
import {
  installedPgBouncer,
  postgresPrograms,
  query,
  startPgBouncer,
  startServer,
} from '@x/test-postgres'
import { expect, onTestFinished, test } from 'vitest'
import { connect, openFeed, testCommitOrders } from './feed-support.js'
import { failure, newTable, openArray, url } from './support.js'

const STALE = failure('STALE_CURSOR', 'restored')

async function stopping(starting) {
  const server = await starting
  onTestFinished(server.stop)
  return server
}

/** Uses up transaction ids. */
const burn = (server, count) =>
  query(
    server.url,
    `DO $$ BEGIN FOR i IN 1..${count} LOOP PERFORM pg_current_xact_id(); COMMIT; END LOOP; END $$`,
  )

test(
  'a standby serves the feed, however it lags, and its promotion makes cursors stale',
  long(8, 50),
  async () => {
    const primary = await stopping(startServer())
    const standby = await stopping(primary.startStandby())
    const [ahead, behind] = [await connect(primary.url), await connect(standby.url)]
    const settled = async () => {
      const [{ lsn }] = (await ahead.query('SELECT pg_current_wal_flush_lsn() AS lsn')).rows
      const replayed = 'SELECT WHERE pg_last_wal_replay_lsn() >= $1'
      await eventually(async () => (await behind.query(replayed, [lsn])).rowCount).toBe(1)
    }
    const [writer, reader] = [openFeed(primary.url, {}), openFeed(standby.url, {})]
    await openArray(primary.url, {}).setv('first', 1)
    await settled()
    expect(await reader.getv('first')).toBe(1)
    await expect(reader.cursor()).rejects.toEqual(failure('BAD_SCHEMA', 'on the primary'))
    await writer.cursor()
    await settled()
    await testCommitOrders({ source: primary.url, table: 'parray', reader, settled })

    // Cursors pass between the two servers.
    const heard = await record(reader)
    await behind.query('SELECT pg_wal_replay_pause()')
    await eventually(
      async () =>
        (await behind.query('SELECT pg_get_wal_replay_pause_state() AS state')).rows[0].state,
    ).toBe('paused')
    await writer.setv('a', 1)
    const ofPrimary = await writer.cursor()
    await writer.setv('b', 2)
    expect(await reader.changes(ofPrimary)).toEqual({ changes: [], cursor: ofPrimary })
    expect(await changedSince(writer, await reader.cursor())).toEqual({ a: 1, b: 2 })
    await behind.query('SELECT pg_wal_replay_resume()')
    await eventually(() => Object.fromEntries(heard.mirror)).toEqual({ a: 1, b: 2 })
    expect(await changedSince(reader, ofPrimary)).toEqual({ b: 2 })

    await standby.promote()
    await writer.setv('lost', 3)
    const beyond = await writer.cursor()
    for (let i = 0; i < 5; i++) await reader.setv('after', i)
    await expect(reader.changes(beyond)).rejects.toEqual(STALE)
    await eventually(() => heard.errors).toEqual([STALE])
    const renewed = await record(reader)
    await reader.setv('c', 4)
    await eventually(() => renewed.calls).toEqual([[{ key: 'c', value: 4 }]])
  },
)

test('a crash leaves a cursor good, and a snapshot of the disk makes a later one stale', async () => {
  const server = await stopping(startServer())
  const array = openFeed(server.url, {})
  await array.setv('kept', 1)
  // Ids of transactions that wrote nothing lasting may be given out again after a crash.
  const client = await connect(server.url)
  for (let i = 0; i < 10; i++) await client.query('BEGIN; SELECT pg_current_xact_id(); ROLLBACK')
  const early = await array.cursor()
  await server.crash()
  await server.resume()
  await eventually(() => array.setv('later', 2).catch(() => {})).toBe(2)
  expect(await changedSince(array, early)).toEqual({ later: 2 })

  const copy = await stopping(server.startCopy())
  await copy.crash()
  await burn(server, 10)
  await eventually(() => array.setv('lost', 3).catch(() => {})).toBe(3)
  const late = await array.cursor()
  await copy.resume()
  const restored = openFeed(copy.url, {})
  await expect(restored.changes(late)).rejects.toEqual(STALE)
  for (let i = 0; i < 30; i++) await restored.setv(`new ${i}`, i)
  await expect(restored.changes(late)).rejects.toEqual(STALE)
  expect((await restored.changes(early)).changes).toHaveLength(31)
})

test('a restored dump makes cursors stale, and shows nothing of the old cluster', async () => {
  const [source, target] = await Promise.all([1, 2].map(() => stopping(startServer())))
  const original = openFeed(source.url, {}, 1)
  await original.size()
  // The ids in the dump lie a little ahead of those in the new cluster, its horizon too.
  await burn(source, 60)
  for (const prefix of ['forgotten', 'removed']) {
    await original.set(numbered(40, prefix))
    await original.clear()
  }
  await original.setv('kept', 1)
  const cursor = await original.cursor()
  const tool = (name, ...args) => promisify(execFile)(join(postgresPrograms(), name), args)
  const { stdout: dump } = await tool('pg_dump', source.url)
  await query(source.url, 'CREATE DATABASE beside')

  for (const destination of [target.url, source.url.replace(/postgres$/, 'beside')]) {
    const restoring = tool('psql', '--set=ON_ERROR_STOP=1', destination)
    restoring.child.stdin.end(dump)
    await restoring
    const restored = openFeed(destination, {})
    await expect(restored.changes(cursor)).rejects.toEqual(STALE)
    const start = await restored.cursor()
    await restored.setv('before', 2)
    await burn(target, 100)
    await restored.setv('after', 3)
    expect(await changedSince(restored, start)).toEqual({ before: 2, after: 3 })
    expect(await restored.size()).toBe(3)
  }
})

test('a watch hears through PgBouncer in transaction mode', async ({ skip }) => {
  skip(!installedPgBouncer(), 'pgbouncer is not installed')
  const bouncer = await stopping(startPgBouncer(url))
  const options = newTable()
  const heard = await record(openFeed(bouncer.url, options))
  const writer = openFeed(bouncer.url, options)
  for (let n = 0; n < 3; n++) {
    await writer.transaction((tx) => tx.setv('n', n))
    await eventually(() => heard.mirror.get('n')).toBe(n)
  }
  expect(heard.errors).toEqual([])
})
