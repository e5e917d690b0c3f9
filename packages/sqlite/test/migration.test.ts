// Adding expiry to a table that release 1.0.0 wrote: from format version 1 to 2.

import { copyFileSync } from 'node:fs'
import { count, long } from '@x/config/stress'
import { KINDS, numbered, stack } from '@x/conformance/store'
import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { released } from '@x/released'
import { describe, expect, onTestFinished, test } from 'vitest'
import { expectIntact, race, start } from './processes.js'
import { failure, newPath, openDatabase, openStore } from './support.js'

const RELEASED = released('@x/sqlite/parray')
const { SqliteStore: ReleasedStore } = await import(RELEASED)
const [BASE, EVERYTHING] = [KINDS[0], KINDS.at(-1)]

function openReleased(path) {
  const store = new ReleasedStore(path)
  onTestFinished(() => store.close())
  return store
}

const keysOf = (root, kind) => (kind.multi ? root.open('doc') : root)
const withExpiry = (path, kind) => stack(openStore(path), { ...kind, expiry: true })
const lasting = (rows) => rows.map((row) => ({ ...row, expires: null }))
const registered = (path) => openDatabase(path).prepare('SELECT * FROM x_tables').get()

/** A closed file that release 1.0.0 wrote, and its rows. */
function written(kind, count = 3) {
  const path = newPath()
  const root = stack(openReleased(path), kind)
  keysOf(root, kind).set(numbered(count))
  const rows = [...root.scan()]
  root.close()
  return { path, rows }
}

test.each(KINDS)('$name keeps its rows, and ends as a new table would be', (kind) => {
  const { path, rows } = written(kind)
  expect([...withExpiry(path, kind).scan()]).toEqual(lasting(rows))

  const fresh = newPath()
  withExpiry(fresh, kind).size()
  const schemaOf = (file) =>
    openDatabase(file)
      .prepare('SELECT sql FROM sqlite_schema WHERE sql NOT NULL ORDER BY name')
      .all()
      .map(({ sql }) => sql.replace(/\s/g, ''))
  expect(schemaOf(path)).toEqual(schemaOf(fresh))
  expect(registered(path)).toEqual({ ...registered(fresh), version: 2 })
  const refusal = failure('BAD_SCHEMA', 'format version 2')
  expect(() => stack(openReleased(path), kind).size()).toThrow(refusal)
  expect(() => openReleased(path).layout()).toThrow(refusal)
})

test('a table without expiry stays at version 1 through every new call', () => {
  const { path } = written(BASE)
  const array = parray(openStore(path))
  array.update('n', () => 1)
  array.unsetMany(array.page({ limit: 2 }).rows.map((row) => row.key))
  expect(parray(openReleased(path)).names()).toEqual(['k00002', 'n'])
})

describe.each([BASE, EVERYTHING])('a $name handle that was open before the migration', (kind) => {
  const reads = [
    (array) => array.size(),
    (array) => array.names(),
    (array) => array.exists('k00000'),
    (array) => array.tryGetv('k00000'),
    (array) => array.get(),
    (array) => array.value('0'),
    (array) => [...array.scan()].map((row) => row.key),
  ]
  const writes = [
    (array) => array.setv('k00000', 9),
    (array) => array.setv('k00001', 9),
    (array) => array.set(numbered(60)),
    (array) => array.unsetv('k00001'),
    (array) => array.clear(),
    ...(kind.list
      ? [
          (array) => array.append('k00000', 9),
          (array) => array.remove('k00001', 1),
          (array) => array.setTimev('k00001', 9),
        ]
      : []),
  ]

  /** A handle for each call, since one that has failed checks the table again. */
  function migrateUnder(open, calls) {
    const { path } = written(kind)
    const handles = calls.map(() => keysOf(stack(open(path), kind), kind))
    for (const handle of handles) for (const read of reads) read(handle)
    const array = keysOf(withExpiry(path, kind), kind)
    array.setExpiry('k00000', 1)
    array.setExpiry('k00001', Date.now() + 3_600_000)
    return { array, stale: calls.map((call, i) => () => call(handles[i])) }
  }

  test('is BAD_SCHEMA to every call, if it is of this release', () => {
    const { array, stale } = migrateUnder(openStore, [...reads, ...writes])
    const before = [...array.scan()]
    for (const call of [...stale, ...stale]) expect(call).toThrow(failure('BAD_SCHEMA', 'expiry()'))
    expect([...array.scan()]).toEqual(before)
  })

  test('writes nothing, if it is of 1.0.0', () => {
    const { array, stale } = migrateUnder(openReleased, writes)
    const before = [...array.scan()]
    for (const call of stale) {
      expect(call).toThrow(failure('STORAGE'))
      expect(call).toThrow(failure('BAD_SCHEMA', 'format version 2'))
    }
    expect([...array.scan()]).toEqual(before)
  })

  test('shows no expired key, if it is of 1.0.0', () => {
    const { array, stale } = migrateUnder(openReleased, reads)
    for (const [i, call] of stale.entries()) {
      let outcome: unknown
      try {
        outcome = call()
      } catch (error) {
        outcome = error.code
      }
      expect([reads[i](array), 'STORAGE']).toContainEqual(outcome)
    }
  })
})

test('your own queries go on working and see no expired key, and your triggers stay', () => {
  const database = openDatabase(written(BASE).path)
  database.exec(`CREATE TABLE audit (key);
    CREATE TRIGGER mine AFTER INSERT ON parray BEGIN INSERT INTO audit VALUES (NEW.key); END`)
  const array = expiry(parray(openStore(database)))
  array.withTtl(3_600_000).setv('new', 1)
  array.setExpiry('k00001', Date.now() - 1000)
  const keys = (sql) => Array.from(database.prepare(sql).all(), (row) => row.key)
  expect(keys('SELECT key FROM parray ORDER BY key')).toEqual(['k00000', 'k00002', 'new'])
  expect(keys('SELECT key FROM audit')).toEqual(['new'])
})

test("a migration falls with its owner's transaction, and is made again", () => {
  const { path, rows } = written(EVERYTHING)
  const database = openDatabase(path)
  const docs = withExpiry(database, EVERYTHING)
  database.exec('BEGIN')
  docs.open('doc').setExpiry('k00000', 1)
  database.exec('ROLLBACK')
  expect([...stack(openReleased(path), EVERYTHING).scan()]).toEqual(rows)
  expect([...docs.scan()]).toEqual(lasting(rows))
})

test('a read-only store cannot migrate, and reads once a writer has', () => {
  const { path } = written(BASE)
  const reader = expiry(parray(openStore(path, { readOnly: true })))
  expect(() => reader.size()).toThrow(failure('BAD_SCHEMA', 'yet to be migrated'))
  withExpiry(path, BASE).setExpiry('k00000', 1)
  expect(reader.size()).toBe(2)
})

test.each(['parray$keys', 'parray$expires'])('a table named %s stops the migration', (table) => {
  const { path } = written(BASE)
  parray(openStore(path, { table })).setv('k', 1)
  expect(() => withExpiry(path, BASE).size()).toThrow(failure('BAD_SCHEMA', 'a name in use'))
  expect(parray(openReleased(path)).size()).toBe(3)
})

test('a migration that is killed after any of its statements is whole or absent', async () => {
  const original = written(EVERYTHING, 2000)
  const body = `
    const { createRequire } = await import('node:module')
    const Driver = process.getBuiltinModule?.('node:sqlite')?.DatabaseSync
      ?? createRequire(import.meta.url)('better-sqlite3')
    const { prepare } = Driver.prototype
    let left = statements
    Driver.prototype.prepare = function (sql) {
      const statement = prepare.call(this, sql)
      if (!/^(ALTER|CREATE|REPLACE)/.test(sql)) return statement
      // Unfinished work has to reach the file.
      this.exec('PRAGMA cache_size = 1')
      const run = (...parameters) => {
        const result = statement.run(...parameters)
        if (--left === 0) stop('within')
        return result
      }
      return { run }
    }
    const stop = (where) => [say(where), sleep(Infinity)]
    multi(expiry(mtime(list(parray(new SqliteStore(path)))))).size()
    stop('after')`
  const versions = []
  for (let statements = 1, where = ''; where !== 'after'; statements++) {
    const path = newPath()
    copyFileSync(original.path, path)
    const migrator = start(body, { path, statements })
    await migrator.ready
    migrator.go()
    await migrator.speaks()
    ;[where] = await migrator.kill()

    versions.push(registered(path).version)
    if (where === 'within') {
      expect([...stack(openReleased(path), EVERYTHING).scan()]).toEqual(original.rows)
    }
    expect([...withExpiry(path, EVERYTHING).scan()]).toEqual(lasting(original.rows))
    expectIntact(path)
  }
  expect(versions).toEqual([1, 1, 1, 1, 1, 2])
})

test(
  'while some processes migrate and those of 1.0.0 write, no acknowledged write is lost',
  long(1, 20, 'races'),
  async () => {
    const body = `
    if (me % 2) {
      const array = parray(new (await import(RELEASED)).SqliteStore(path))
      let count = 0
      const { code } = outcome(() => {
        for (; ; sleep(1)) {
          array.setv(me + ':' + count, count)
          count++
        }
      })
      say({ count, code })
    } else {
      const waiting = parray(new SqliteStore(path))
      while (outcome(() => waiting.getv('1:20')).code === 'NOT_FOUND') sleep(1)
      await expiry(parray(new (me ? AsyncSqliteStore : SqliteStore)(path))).setv(me + ':0', 0)
      say({ count: 1 })
    }`
    for (let round = 0; round < count(); round++) {
      const { path } = written(BASE, 5000)
      const said = (await race(6, body, { path, RELEASED })).flat()
      const array = withExpiry(path, BASE)
      for (const [me, { count: writes, code }] of said.entries()) {
        expect(array.names(`${me}:*`)).toHaveLength(writes)
        expect(me % 2 ? ['STORAGE', 'BAD_SCHEMA'] : [undefined]).toContain(code)
      }
      expect(array.names('k*')).toHaveLength(5000)
      expectIntact(path)
    }
  },
)
