import { list } from '@x/parray-list'
import { installedPgBouncer, query, startPgBouncer, startServer } from '@x/test-postgres'
import pg from 'pg'
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { openRelay } from './relay.js'
import {
  failure,
  newTable,
  openArray,
  openAtom,
  openClient,
  schema,
  slowTable,
  times,
  url,
} from './support.js'

beforeEach(({ skip }) => skip(!installedPgBouncer(), 'pgbouncer is not installed'))

async function bouncer(settings = {}, target = url) {
  const { url, stop } = await startPgBouncer(target, settings)
  onTestFinished(stop)
  return url
}

describe.each([
  ['refuses', {}],
  ['ignores', { ignore_startup_parameters: 'lock_timeout' }],
])('a pooler that %s lock_timeout at login', (_, settings) => {
  test('keeps busyTimeout for single calls, batches and transactions', async () => {
    const [pooled, options, holder] = [await bouncer(settings), newTable(), await openClient()]
    const table = `${schema}.${options.table}`
    await list(openArray(url, options)).setv('k', [1])
    const array = list(openArray(pooled, { ...options, busyTimeout: 50 }))
    for (const lock of [`SELECT FROM ${table} FOR UPDATE`, `LOCK ${table}`]) {
      await holder.query(`BEGIN; ${lock}`)
      for (const call of [
        () => array.append('k', 2),
        () => array.set({ k: [2], other: [] }),
        () => array.transaction((tx) => tx.size().then(() => tx.append('k', 2))),
      ]) {
        await expect(call()).rejects.toEqual(failure('BUSY', 'lock timeout'))
      }
      await holder.query('ROLLBACK')
    }
    expect(await array.get()).toEqual(new Map([['k', [1]]]))
  })

  test('takes batches, in which a locked key holds up no other', async () => {
    const [pooled, options, holder] = [await bouncer(settings), newTable(), await openClient()]
    const array = openArray(pooled, { ...options, busyTimeout: 60_000 })
    await array.setv('9', 'old')
    await holder.query(`BEGIN; SELECT FROM ${schema}.${options.table} FOR UPDATE`)
    const calls = times(30, (i) => array.setv(String(i), i))
    await Promise.all(calls.toSpliced(9, 1))
    await holder.query('ROLLBACK')
    expect(await Promise.all(calls)).toEqual(
      await Promise.all(times(30, (i) => array.getv(`${i}`))),
    )
  })

  test('serves many callers on one server connection, and leaves no setting there', async () => {
    const pooled = await bouncer({ ...settings, default_pool_size: 1 })
    const [array, atom] = [list(openArray(pooled)), openAtom(pooled)]
    await Promise.all(
      times(40, async (i) => {
        const id = await atom.id(`s${i}`)
        await (i % 2 ? array.append('k', id) : array.transaction((tx) => tx.append('k', id)))
      }),
    )
    expect((await array.getv('k')).toSorted((a, b) => a - b)).toEqual(times(40, (i) => i))
    expect(await atom.size()).toBe(40)
    const other = await openClient(pooled)
    expect((await other.query('SHOW lock_timeout')).rows).toEqual([{ lock_timeout: '0' }])
  })
})

test('nothing is prepared behind a pooler, even where the lock timeout is as we ask', async () => {
  const server = await startServer({ lock_timeout: '5000' })
  onTestFinished(server.stop)
  const settings = { ignore_startup_parameters: 'lock_timeout', default_pool_size: 1 }
  const pooled = await bouncer(settings, server.url)
  const array = openArray(pooled, {})
  expect(await array.setv('k', 1)).toBe(await array.getv('k'))
  expect(await query(pooled, 'SELECT FROM pg_prepared_statements')).toEqual([])
})

test('a pooler with no connection to spare is BUSY', async () => {
  const pooled = await bouncer({ max_client_conn: 1, ignore_startup_parameters: 'lock_timeout' })
  const other = new pg.Client(pooled)
  await other.connect()
  const array = openArray(pooled)
  await expect(array.setv('k', 1)).rejects.toEqual(failure('BUSY', 'max_client_conn'))
  await other.end()
  await expect.poll(() => array.size(), { timeout: 60_000 }).toBe(0)
})

test('a server that goes silent behind a pooler fails the calls in flight and in the queue', async () => {
  const relay = await openRelay()
  const options = { ...newTable(), connectTimeout: 1000, maxConnections: 1 }
  const array = openArray(await bouncer({}, relay.url), options)
  await array.setv('k', 1)
  relay.state.silent = true
  const [first, ...rest] = await Promise.all(times(50, () => array.getv('k').catch((it) => it)))
  expect(first).toEqual(failure('STORAGE', 'the server has stopped answering'))
  expect(rest).toEqual(times(49, () => failure('STORAGE', 'timeout')))
})

test("a call fails when the pooler's old connection is silent and its new ones answer", async () => {
  const relay = await openRelay()
  const array = openArray(await bouncer({}, relay.url), { ...newTable(), connectTimeout: 1000 })
  await array.setv('k', 1)
  relay.strand('silent')
  await expect(array.getv('k')).rejects.toEqual(failure('STORAGE', 'stopped answering'))
  expect(await array.getv('k')).toBe(1)
})

test('a slow statement behind a pooler is not taken for silence', async () => {
  const array = openArray(await bouncer(), { ...(await slowTable(3.2)), connectTimeout: 1000 })
  expect(await array.setv('k', 1)).toBe(1)
})
