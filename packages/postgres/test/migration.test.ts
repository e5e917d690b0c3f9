// Adding `expiry` to a table that release 1.0.0 wrote.

import { collect, KINDS, numbered, stack } from '@x/conformance/store'
import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { released } from '@x/released'
import { describe, expect, test } from 'vitest'
import { PostgresStore } from '../src/parray.js'
import {
  blocked,
  closing,
  failure,
  intercepted,
  newTable,
  openArray,
  openClient,
  openPool,
  roleWith,
  runScript,
  schema,
  signal,
  sql,
  times,
  url,
} from './support.js'

const { PostgresStore: OldStore } = await import(released('@x/postgres/parray'))

const openOld = (options) => closing(parray(new OldStore(url, options)))
const ROWS = new Map(numbered(50))

async function oldTable() {
  const options = newTable()
  await openOld(options).set(ROWS)
  return options
}

/** The record of a table, and its objects with their columns. */
async function stateOf({ table }) {
  const [state] = await sql(
    `SELECT version, layers, ARRAY(
      SELECT concat_ws(' ', replace(relname, $1, ''), relkind, attname, atttypid::regtype, attnotnull)
      FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0
      WHERE relnamespace = $2::regnamespace AND starts_with(relname, $1) ORDER BY relname, attnum
    ) AS objects FROM ${schema}.x_tables WHERE name = $1`,
    [table, schema],
  )
  return state
}

test.each(KINDS)('$name stays as 1.0.0 makes it, until it is migrated whole', async (kind) => {
  const [old, plain, fresh] = times(3, newTable)
  const open = (Store, options, more = {}) =>
    stack(closing(new Store(url, options)), { ...kind, ...more })
  const writer = open(OldStore, old)
  await (kind.multi ? writer.open('d') : writer).set({ a: [1, 2], b: [] })
  const rows = await collect(writer.scan())
  await open(PostgresStore, plain).size()
  expect(await stateOf(plain)).toEqual(await stateOf(old))

  const migrated = open(PostgresStore, old, { expiry: true })
  expect(await collect(migrated.scan())).toEqual(rows.map((row) => ({ ...row, expires: null })))
  await open(PostgresStore, fresh, { expiry: true }).size()
  expect(await stateOf(old)).toEqual({ ...(await stateOf(fresh)), version: 2 })
  await expect(open(OldStore, old).size()).rejects.toEqual(failure('BAD_SCHEMA', 'version 2'))
})

describe.each([
  ['of 1.0.0', OldStore],
  ['without the layer', PostgresStore],
])('a handle %s that was open during the migration', (_, Store) => {
  const row = { doc: 'd', key: 'k', mtime: 1 }
  const callsFor = (value) => [
    (table) => table.read('d', 'k'),
    (table) => table.write('d', 'k', value, 1),
    (table) => table.writeAll(['k', 'l'].map((key) => ({ ...row, key, value }))),
    (table) => table.delete('d', 'k'),
    (table) => table.deleteAll({}),
    (table) => table.countKeys('d'),
    (table) => table.countDocs(),
    (table) => table.keys('d', undefined),
    (table) => table.keys(undefined, undefined),
    (table) => table.rows({}),
    (table) => table.pages({})(),
    (table) => table.timeOf('d', 'k'),
    (table) => table.touch('d', 'k', 1),
    (table) => table.timesWithin('d', [{ from: 0, to: 9 }]),
    (table) => table.newest(undefined),
    (table) => table.transaction((tx) => tx.read('d', 'k')),
  ]
  const listCalls = [
    (table) => table.append('d', 'k', ['2'], 1),
    (table) => table.remove('d', 'k', ['1'], 1),
    (table) => table.length('d', 'k'),
    (table) => table.at('d', 'k', 0),
  ]

  test.each([false, true])('fails every call, and changes nothing (list: %s)', async (isList) => {
    const [pool, options] = [openPool(), newTable()]
    const kind = { list: isList, mtime: true, multi: true }
    const calls = isList ? [...callsFor(['2']), ...listCalls] : callsFor('2')
    const tables = calls.map(() => new Store(pool, options).table(kind))
    for (const table of tables) await table.write('d', 'k', isList ? ['1'] : '1', 5)
    const docs = stack(new PostgresStore(pool, options), { ...kind, expiry: true })
    await docs.open('d').setExpiry('k', 2 ** 50)
    const before = await collect(docs.scan())
    for (const [i, call] of calls.entries()) {
      await expect(call(tables[i]), String(call)).rejects.toEqual(failure('BAD_SCHEMA'))
      const reason = Store === OldStore ? 'version 2' : 'was made with expiry()'
      await expect(call(tables[i])).rejects.toEqual(failure('BAD_SCHEMA', reason))
    }
    expect(await collect(docs.scan())).toEqual(before)
  })

  test('commits the transaction that it is in, and fails a write that waited', async () => {
    const options = { ...(await oldTable()), busyTimeout: 60_000 }
    const [early, late] = times(2, () => closing(parray(new Store(url, options))))
    const array = expiry(openArray(url, options))
    await late.size()
    let [migration, write] = []
    await early.transaction(async (tx) => {
      await tx.setv('early', 1)
      migration = array.size()
      await blocked(options.table)
      write = late.setv('late', 1).catch((error) => error)
      await blocked(options.table, 2)
    })
    expect([await migration, await write]).toEqual([ROWS.size + 1, failure('BAD_SCHEMA')])
    expect(await array.get()).toEqual(new Map([['early', 1], ...ROWS]))
  })
})

test('a migration that is killed at any statement is whole or absent', async () => {
  const script = `
    const real = new (require('pg').Pool)({ connectionString: url, application_name: input.options.table })
    let sent = 0
    real.on('connect', (client) => {
      const query = client.query.bind(client)
      client.query = (...args) => {
        const answer = query(...args)
        if (++sent === input.fatal) process.kill(process.pid, 'SIGKILL')
        return answer
      }
    })
    await require('@x/parray-expiry').expiry(parray(new PostgresStore(real, input.options))).size()
    await real.end()`
  const versions = []
  for (let fatal = 1, killed = true; killed; fatal++) {
    const options = await oldTable()
    const before = await stateOf(options)
    const outcome = await runScript(script, { options, fatal }).catch(
      (error) => error.signal ?? error,
    )
    killed = outcome === 'SIGKILL'
    if (!killed) expect(outcome).toBeNull()
    const sessions = 'SELECT FROM pg_stat_activity WHERE application_name = $1'
    await expect.poll(() => sql(sessions, [options.table]), { timeout: 60_000 }).toEqual([])
    const state = await stateOf(options)
    versions.push(state.version)
    if (state.version === 1) expect([state, await openOld(options).get()]).toEqual([before, ROWS])
    expect(await expiry(openArray(url, options)).get()).toEqual(ROWS)
    if (state.version === 2) expect(await stateOf(options)).toEqual(state)
  }
  expect(versions.join('')).toMatch(/^1{6,}2{2,}$/)
})

test('handles that open and write during a migration lose nothing', async () => {
  for (let round = 0; round < 3; round++) {
    const options = { ...newTable(), busyTimeout: 60_000, maxConnections: 1 }
    const acknowledged = []
    const started = signal()
    const writeUntilRefused = async (writer) => {
      const array = writer % 2 ? mtime(list(openOld(options))) : list(openOld(options))
      for (let n = writer; ; n += 4) {
        await array.append('log', n)
        if (acknowledged.push(n) === 2 + round * 10) started.send()
      }
    }
    const old = times(4, (writer) => writeUntilRefused(writer).catch((error) => error))
    await started.received
    const fresh = times(6, () => expiry(list(openArray(url, options))))
    await Promise.all(fresh.map((array, i) => array.append('log', -1 - i)))
    expect(await Promise.all(old)).toEqual(times(4, () => failure('BAD_SCHEMA')))
    const expected = [...acknowledged, ...times(6, (i) => -1 - i)]
    expect((await fresh[0].getv('log')).toSorted()).toEqual(expected.toSorted())
  }
})

test('a handle opens a table that is migrated between its first two reads', async () => {
  const options = await oldTable()
  const pool = intercepted(openPool(), async (query, client) => {
    if (query.text.includes('x_tables')) await expiry(openArray(url, options)).size()
    return client.query(query)
  })
  expect(await expiry(openArray(pool, options)).get()).toEqual(ROWS)
})

test('a migration is undone with its transaction, and one from before a migration runs again', async () => {
  const [pool, options] = [openPool(), await oldTable()]
  const [other, array] = [openArray(pool), expiry(openArray(pool, options))]
  const before = await stateOf(options)
  const undone = other.transaction(() => array.size().then((size) => Promise.reject(size)))
  await expect(undone).rejects.toBe(ROWS.size)
  expect(await stateOf(options)).toEqual(before)

  const seen = await other.transaction(async (tx) => {
    await tx.size()
    await expiry(openArray(url, options)).size()
    return array.get()
  })
  expect(seen).toEqual(ROWS)
})

test('a migration that cannot be made changes nothing, and says why', async () => {
  const [options, holder] = [await oldTable(), await openClient()]
  const before = await stateOf(options)
  const role = await roleWith('SELECT, INSERT, UPDATE, DELETE', [options.table])
  const fails = (source, code, text) =>
    expect(expiry(openArray(source, { ...options, busyTimeout: 100 })).size()).rejects.toEqual(
      failure(code, text),
    )
  await fails(role, 'BAD_SCHEMA', 'must be migrated to format version 2 by its owner')
  await holder.query(`BEGIN; TABLE ${schema}.${options.table}`)
  await fails(url, 'BUSY', 'lock timeout')
  await holder.query('ROLLBACK')
  for (const part of ['keys', 'expires']) {
    await sql(`CREATE TABLE ${schema}."${options.table}$${part}" ()`)
    await fails(url, 'BAD_SCHEMA', `$${part}", a name in use`)
    await sql(`DROP TABLE ${schema}."${options.table}$${part}"`)
  }
  expect(await stateOf(options)).toEqual(before)

  await expiry(openArray(url, options)).size()
  const granted = expiry(openArray(role, options))
  await granted.withTtl(60_000).setv('new', 1)
  expect([await granted.size(), await granted.sweep()]).toEqual([ROWS.size + 1, 0])
})
