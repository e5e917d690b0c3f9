import { copyFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { changedSince, eventually, record } from '@x/conformance/feed'
import { numbered } from '@x/conformance/store'
import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { feed } from '@x/parray-feed'
import { released } from '@x/released'
import { describe, expect, onTestFinished, test } from 'vitest'
import { AsyncSqliteStore } from '../src/parray.js'
import { run } from './processes.js'
import { failure, newPath, openDatabase, openStore } from './support.js'

const open = (source, options?, retain?) => feed(parray(openStore(source, options)), { retain })
const count = (database, table) => database.prepare(`SELECT count(*) AS n FROM ${table}`).get().n

async function openReleased(source) {
  const { SqliteStore } = await import(released('@x/sqlite/parray'))
  const array = (await import(released('@x/parray-core'))).parray(new SqliteStore(source))
  onTestFinished(() => array.close())
  return array
}

describe('other writers', () => {
  test('release 1.0.0 is seen, even if it opened first, and leaves the registry alone', async () => {
    const path = newPath()
    const old = await openReleased(path)
    old.set({ a: 1, b: 2 })
    const registry = () => openDatabase(path).prepare('SELECT * FROM x_tables').all()
    const before = registry()
    const array = open(path)
    const start = array.cursor()
    old.unsetv('a')
    ;(await openReleased(path)).setv('c', 3)
    expect(await changedSince(array, start)).toStrictEqual({ a: undefined, c: 3 })
    expect(registry()).toEqual(before)
  })

  test('plain SQL is seen, whatever its conflict clause', async () => {
    const database = openDatabase()
    const array = open(database)
    array.set({ a: 1, b: 2, c: 3 })
    const start = array.cursor()
    database.exec(`UPDATE OR IGNORE parray SET key = 'moved' WHERE key = 'a';
      REPLACE INTO parray (doc, key, mtime, value) VALUES ('', 'b', 0, '5')`)
    expect(await changedSince(array, start)).toStrictEqual({ a: undefined, moved: 1, b: 5 })
    const { cursor } = array.changes(start)
    database.exec('DELETE FROM parray')
    expect(Object.keys(await changedSince(array, cursor)).sort()).toEqual(['b', 'c', 'moved'])
  })

  test('a cursor outlasts the migration to expiry', async () => {
    const path = newPath()
    const start = open(path).cursor()
    const migrated = expiry(parray(openStore(path)))
    migrated.setv('a', 1)
    expect(await changedSince(feed(migrated), start)).toEqual({ a: 1 })
  })

  test('a table without the layer gets no trigger', () => {
    const database = openDatabase()
    open(database, { table: 'it\'s "fed"' }).setv('a', 1)
    parray(openStore(database)).setv('a', 1)
    expect(count(database, "sqlite_schema WHERE name LIKE 'parray%'")).toBe(2)
  })
})

describe('the log is bounded, by writers without the layer too', () => {
  test('however often keys are rewritten', async () => {
    const database = openDatabase()
    const array = open(database)
    const start = array.cursor()
    const old = await openReleased(database)
    for (let i = 0; i < 10; i++) old.set(numbered(3000))
    old.transaction((tx) => {
      for (let i = 0; i < 30_000; i++) tx.setv('hot', i)
    })
    expect(count(database, 'parray$changes')).toBeLessThan(3001 + 2048)
    expect(count(database, 'parray$pauses')).toBeLessThan(120)
    expect(await changedSince(array, start)).toEqual(Object.fromEntries(array.get()))
  })

  test('however many keys come and go', async () => {
    const database = openDatabase()
    const array = open(database, {}, 1)
    const start = array.cursor()
    const old = await openReleased(database)
    for (let i = 0; i < 10; i++) {
      old.set(numbered(2000, `${i}`))
      old.clear()
    }
    await sleep(5)
    const recent = array.cursor()
    for (let i = 0; i < 5; i++) old.set(numbered(1000))
    expect(count(database, 'parray$changes WHERE removed')).toBe(0)
    expect(() => array.changes(start)).toThrow(failure('STALE_CURSOR', 'too old'))
    expect(array.changes(recent).changes).toHaveLength(1000)
  })
})

describe('a file that is restored', () => {
  test.each([0, 3, 50, 5000])('makes a later cursor stale, after %i new writes', async (writes) => {
    const [path, backup] = [newPath(), newPath()]
    const original = open(path)
    original.setv('hot', 0)
    const early = original.cursor()
    original.close()
    copyFileSync(path, backup)
    const continued = open(path)
    continued.set({ lost: 1, hot: 2, too: 3 })
    const late = continued.cursor()
    continued.close()

    await sleep(200)
    copyFileSync(backup, path)
    const restored = open(path)
    restored.transaction((tx) => {
      for (let i = 1; i <= writes; i++) tx.setv('hot', i)
    })
    expect(() => restored.changes(late)).toThrow(failure('STALE_CURSOR', 'restored'))
    expect(await changedSince(restored, early)).toEqual(writes ? { hot: writes } : {})
  })
})

describe('a shared database', () => {
  test("shows a watch nothing of its owner's open transaction", async () => {
    const database = openDatabase()
    const array = open(database)
    const heard = await record(array)
    array.setv('committed', 1)
    database.exec('BEGIN')
    array.setv('undone', 2)
    const doomed = array.cursor()
    await sleep(100)
    database.exec('ROLLBACK')
    array.setv('after', 3)
    await eventually(() => Object.fromEntries(heard.mirror)).toEqual({ committed: 1, after: 3 })
    expect(() => array.changes(doomed)).toThrow(failure('STALE_CURSOR'))
  })

  test('gets its feed again after a rollback took it away', () => {
    const database = openDatabase()
    parray(openStore(database)).setv('a', 1)
    const array = open(database)
    database.exec('BEGIN')
    const doomed = array.cursor()
    database.exec('ROLLBACK; BEGIN')
    expect(() => array.changes(doomed)).toThrow(failure('STALE_CURSOR'))
    database.exec('COMMIT')
  })
})

test('a read-only database says that it has no feed, and reads one that it has', async () => {
  const path = newPath()
  parray(openStore(path)).setv('a', 1)
  const reader = open(path, { readOnly: true }, 5000)
  expect(reader.transaction((tx) => tx.getv('a'))).toBe(1)
  expect(() => reader.cursor()).toThrow(failure('BAD_SCHEMA', 'read-only'))

  const writer = open(path)
  writer.setv('b', 2)
  const heard = await record(reader)
  writer.setv('c', 3)
  await eventually(() => heard.calls).toEqual([[{ key: 'c', value: 3 }]])
})

describe('a feed that was tampered with', () => {
  test('starts over if a trigger is gone, and tells its watches', async () => {
    const path = newPath()
    const array = open(path)
    const heard = await record(array)
    openDatabase(path).exec('DROP TRIGGER parray$inserted')
    array.setv('unseen', 1)
    await eventually(() => heard.errors).toEqual([failure('STALE_CURSOR')])
    const start = array.cursor()
    array.setv('seen', 2)
    expect(await changedSince(array, start)).toEqual({ seen: 2 })
  })

  test('starts over if its row was deleted', () => {
    const path = newPath()
    const start = open(path).cursor()
    openDatabase(path).exec('DELETE FROM parray$feed')
    expect(() => open(path).changes(start)).toThrow(failure('STALE_CURSOR'))
  })

  test('is refused if it is newer, or if its names are in use', () => {
    const database = openDatabase()
    open(database).cursor()
    database.exec('UPDATE parray$feed SET version = 2; CREATE TABLE other$changes (mine)')
    expect(() => open(database).cursor()).toThrow(failure('BAD_SCHEMA', 'version 2'))
    expect(() => open(database, { table: 'other' }).cursor()).toThrow(
      failure('BAD_SCHEMA', 'in use'),
    )
    expect(count(database, "pragma_table_info('other$changes') WHERE name = 'mine'")).toBe(1)
  })
})

test('a listener on an async store joins no transaction', async () => {
  const array = feed(parray(new AsyncSqliteStore(newPath())))
  onTestFinished(() => array.close())
  await array.watch(() => array.setv('heard', true), { key: 'a' })
  await array.setv('a', 1)
  const undone = array.transaction(async () => {
    await sleep(100)
    throw new Error('undo')
  })
  await expect(undone).rejects.toThrow('undo')
  await eventually(() => array.exists('heard')).toBe(true)
})

test.each([
  ['{}', ['alive']],
  ['{ keepAlive: false }', []],
])('a watch with %s keeps the process alive, or not, until the close', async (options, said) => {
  const script = `
    const array = (await import('@x/parray-feed')).feed(parray(new SqliteStore(path)))
    array.watch(() => {}, ${options})
    setTimeout(() => { say('alive'); array.close() }, said.length ? 100 : 100_000).unref()`
  expect(await run(script, { path: newPath(), said })).toEqual(said)
})
