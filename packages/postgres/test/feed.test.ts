import { setTimeout as sleep } from 'node:timers/promises'
import { long } from '@x/config/stress'
import { changedSince, eventually, record } from '@x/conformance/feed'
import { numbered } from '@x/conformance/store'
import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { feed } from '@x/parray-feed'
import { released } from '@x/released'
import { describe, expect, onTestFinished, test } from 'vitest'
import { PostgresStore } from '../src/parray.js'
import { connect, openFeed, testCommitOrders } from './feed-support.js'
import {
  closing,
  failure,
  newName,
  newTable,
  openArray,
  openPool,
  runScript,
  schema,
  sql,
  times,
  url,
  urlWith,
} from './support.js'

const nameOf = ({ table }, part = '') => `${schema}.${table}${part && `$${part}`}`

/** A new table with a feed: its array, options, name in SQL, and first cursor. */
async function newFeed(retain?) {
  const options = newTable()
  const array = openFeed(url, options, retain)
  return { array, options, name: (part?) => nameOf(options, part), start: await array.cursor() }
}

async function openReleased(source, options) {
  const { PostgresStore } = await import(released('@x/postgres/parray'))
  return closing(
    (await import(released('@x/parray-core'))).parray(new PostgresStore(source, options)),
  )
}

/** The URL of a new role with these rights on a table. */
async function roleWith(rights, table) {
  const role = newName()
  await sql(`CREATE ROLE ${role} LOGIN PASSWORD 'secret';
    GRANT USAGE ON SCHEMA ${schema} TO ${role}; GRANT ${rights} ON ${table} TO ${role}`)
  onTestFinished(() => sql(`DROP OWNED BY ${role}; DROP ROLE ${role}`))
  return urlWith({ username: role, password: 'secret' })
}

test(
  'gives each change once, in whatever order transactions commit and pages end',
  long(8, 100),
  async () => {
    const { array, name } = await newFeed()
    await testCommitOrders({ source: url, table: name(), reader: array })
  },
)

describe('creation', () => {
  test('is safe when many race for it, some of them inside transactions', async () => {
    const options = newTable()
    await openArray(url, options).size()
    const pool = openPool()
    const inside = (array) => openArray(pool).transaction(() => array.cursor())
    const cursors = await Promise.all(
      times(6, (i) => (i % 2 ? inside(openFeed(pool, options)) : openFeed(url, options).cursor())),
    )
    expect(new Set(cursors).size).toBe(1)
  })

  test('takes any name, under any settings', async () => {
    const settings = '-c standard_conforming_strings=off -c quote_all_identifiers=on'
    const table = `it's "$$" \\ %s $& ${'x'.repeat(32)}`
    const array = openFeed(urlWith({ parameters: { options: settings } }), { schema, table })
    const heard = await record(array)
    await array.set(numbered(40))
    await array.unset('k0000[1-9]')
    await eventually(() => heard.mirror).toEqual(await array.get())
    await sql(`TRUNCATE ${schema}."${table.replaceAll('"', '""')}"`)
    await eventually(() => heard.mirror.size).toBe(0)
  })
})

describe('other writers', () => {
  test('release 1.0.0 is seen, even if it opened first, and needs no new rights', async () => {
    const options = newTable()
    await openArray(url, options).set({ a: 1, b: 2 })
    const old = await openReleased(
      await roleWith('SELECT, INSERT, UPDATE, DELETE', nameOf(options)),
      options,
    )
    await old.size()
    const array = openFeed(url, options)
    const start = await array.cursor()
    await old.unsetv('a')
    await (await openReleased(url, options)).setv('c', 3)
    expect(await changedSince(array, start)).toStrictEqual({ a: undefined, c: 3 })
    const registry = `SELECT version, layers FROM ${schema}.x_tables WHERE name = $1`
    expect(await sql(registry, [options.table])).toEqual([{ version: 1, layers: '' }])
  })

  test('plain SQL is seen, or refused', async () => {
    const { array, name } = await newFeed()
    await array.set({ a: 1, b: 2 })
    const start = await array.cursor()
    await sql(`UPDATE ${name()} SET key = 'moved' WHERE key = 'a'`)
    expect(await changedSince(array, start)).toStrictEqual({ a: undefined, moved: 1 })
    const cursor = await array.cursor()
    const serializable = `BEGIN ISOLATION LEVEL SERIALIZABLE; TRUNCATE ${name()}; COMMIT`
    await expect(sql(serializable)).rejects.toThrow('READ COMMITTED')
    await sql(`TRUNCATE ${name()}`)
    expect(await changedSince(array, cursor)).toStrictEqual({ b: undefined, moved: undefined })
  })

  test('a cursor outlasts the migration to expiry, and a handle without that does not', async () => {
    const { array, options, name, start } = await newFeed()
    const migrated = closing(feed(expiry(parray(new PostgresStore(url, options)))))
    await migrated.setv('a', 1)
    await expect(array.changes(start)).rejects.toEqual(failure('BAD_SCHEMA', 'expiry'))
    expect(await changedSince(migrated, start)).toEqual({ a: 1 })
    await sql(`TRUNCATE ${name('keys')}`)
    expect(await changedSince(migrated, start)).toStrictEqual({ a: undefined })
  })
})

test('the log is bounded, by writers without the layer too', async () => {
  const { array, options, name, start } = await newFeed(1)
  const old = await openReleased(url, options)
  const rows = async () => (await sql(`SELECT FROM ${name('changes')}`)).length
  for (let i = 0; i < 20; i++) await old.set(numbered(100))
  expect(await rows()).toBe(100)
  // Any transaction that is open on the server puts off the forgetting.
  let round = 0
  const churn = async () => {
    await old.clear()
    await old.set(numbered(100, `${round++}.`))
    return round > 5 && (await rows())
  }
  await eventually(churn).toBe(200)
  await sql(`UPDATE ${name('feed')} SET retain = 1e9`)
  await expect(array.changes(start)).rejects.toEqual(failure('STALE_CURSOR', 'too old'))
  expect((await array.changes(await array.cursor())).changes).toEqual([])
})

describe('a role', () => {
  test('that may not create the feed is told so, and reads it once it exists', async () => {
    const options = newTable()
    await openArray(url, options).setv('a', 1)
    const reader = openFeed(await roleWith('SELECT', nameOf(options)), options, 5000)
    expect(await reader.getv('a')).toBe(1)
    await expect(reader.cursor()).rejects.toEqual(failure('BAD_SCHEMA', 'cannot be created'))
    await expect(reader.watch(() => {})).rejects.toEqual(failure('BAD_SCHEMA', 'its owner'))

    const owner = openFeed(url, options)
    await owner.setv('b', 2)
    const heard = await record(reader)
    await owner.setv('c', 3)
    await eventually(() => heard.calls).toEqual([[{ key: 'c', value: 3 }]])
  })

  test('that came later writes with the layer, and reads the feed only if it is granted', async () => {
    const { array, options, name, start } = await newFeed()
    const source = await roleWith('SELECT, INSERT, UPDATE', name())
    const later = openFeed(source, options, 5000)
    await later.setv('a', 1)
    expect(await changedSince(array, start)).toEqual({ a: 1 })
    await expect(later.cursor()).rejects.toEqual(failure('STORAGE', 'permission denied'))
    await sql(`GRANT SELECT ON ${name('feed')}, ${name('changes')} TO ${new URL(source).username}`)
    expect(await changedSince(later, start)).toEqual({ a: 1 })
  })
})

describe('a feed that was tampered with', () => {
  test.each([
    ['a trigger', (name, table) => `DROP TRIGGER ${table}$inserted ON ${name()}`],
    [
      'every part',
      (name) =>
        `DROP FUNCTION ${name('log')} CASCADE; DROP TABLE ${name('feed')}, ${name('changes')}`,
    ],
  ])('starts over if %s is gone, and tells its watches', async (_, damage) => {
    const { array, options, name } = await newFeed()
    const heard = await record(array)
    await sql(damage(name, options.table))
    await eventually(() => heard.errors.at(-1)).toEqual(failure('STALE_CURSOR'))
    const start = await array.cursor()
    await array.setv('seen', 2)
    expect(await changedSince(array, start)).toEqual({ seen: 2 })
  })

  test('is refused while its triggers are disabled, and is stale after', async () => {
    const { array, name, start } = await newFeed()
    await sql(`ALTER TABLE ${name()} DISABLE TRIGGER USER`)
    await expect(array.changes(start)).rejects.toEqual(failure('BAD_SCHEMA', 'disabled'))
    await sql(`ALTER TABLE ${name()} ENABLE TRIGGER USER`)
    await expect(array.changes(start)).rejects.toEqual(failure('STALE_CURSOR'))
  })

  test('is refused if it is newer, or if its names are in use', async () => {
    const { options, name } = await newFeed()
    const other = newTable()
    await sql(
      `UPDATE ${name('feed')} SET version = 2; CREATE TABLE ${nameOf(other, 'changes')} (mine int)`,
    )
    await expect(openFeed(url, options).cursor()).rejects.toEqual(
      failure('BAD_SCHEMA', 'version 2'),
    )
    await expect(openFeed(url, other).cursor()).rejects.toEqual(failure('BAD_SCHEMA', 'in use'))
    expect(await sql(`SELECT mine FROM ${nameOf(other, 'changes')}`)).toEqual([])
  })
})

describe('watches', () => {
  const backends = (name) =>
    sql('SELECT pid FROM pg_stat_activity WHERE application_name = $1', [name])

  test('are notified after the commit, even by a writer that closes at once', async () => {
    const { array, options } = await newFeed()
    const listener = await connect()
    let notified = 0
    listener.on('notification', ({ payload }) => payload.includes(options.table) && notified++)
    await listener.query('LISTEN x_feed')
    await array.transaction(async (tx) => {
      await tx.setv('a', 1)
      await sleep(50)
      expect(notified).toBe(0)
    })
    await array.close()
    await eventually(() => notified).toBe(1)
  })

  test('share one connection outside a pool of one, and outlast its loss', async () => {
    const name = newName()
    const pool = openPool({ max: 1, application_name: name }).on('error', () => {})
    const arrays = times(3, () => openFeed(pool))
    const watches = await Promise.all(times(30, (i) => record(arrays[i % 3])))
    const allHear = async (value) => {
      await Promise.all(arrays.map((array) => array.transaction((tx) => tx.setv('a', value))))
      await eventually(() => watches.every((heard) => heard.mirror.get('a') === value)).toBe(true)
      await eventually(() => backends(name)).toHaveLength(2)
    }
    await allHear(1)
    for (const { pid } of await backends(name))
      await sql('SELECT pg_terminate_backend($1, 60000)', [pid])
    await allHear(2)

    await Promise.all(arrays.map((array) => array.close()))
    await eventually(() => backends(name)).toHaveLength(1)
  })

  test('poll through a pool that cannot give them a connection of their own', async () => {
    const pool = openPool()
    const array = openFeed({ connect: () => pool.connect(), totalCount: 0 })
    const heard = await record(array)
    await array.setv('a', 1)
    await eventually(() => heard.mirror.get('a')).toBe(1)
  })

  test.each([
    ['until the store is closed', 'url', '{}', 'array.close()'],
    ['until the pool is ended', 'pool', '{}', 'pool.end()'],
    ['not at all with keepAlive: false', 'url', '{ keepAlive: false }', undefined],
    ['nor by keeping a pool from going idle', 'pool', '{ keepAlive: false }', undefined],
  ])('keep the process alive %s', async (_, source, options, end) => {
    const script = `
      const pool = new (require('pg').Pool)({ connectionString: url, idleTimeoutMillis: 700 })
      const array = require('@x/parray-feed').feed(parray(new PostgresStore(${source}, input)))
      await array.watch(() => {}, ${options})
      ${end ? `await new Promise((resume) => setTimeout(resume, 1000).unref()); await ${end}` : ''}
      return 'ended'`
    expect(await runScript(script, newTable())).toBe('ended')
  })
})
