import { existsSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { parray } from '@x/parray-core'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { expect, onTestFinished, test, vi } from 'vitest'
import { SqliteStore } from '../src/parray.js'
import { Driver, failure, newPath, openDatabase, openStore } from './support.js'

const pragma = (database, name) => Object.values(database.prepare(`PRAGMA ${name}`).get())[0]

/** The connection that a store opens for itself. */
function connectionOf(options) {
  const exec = vi.spyOn(Driver.prototype, 'exec')
  onTestFinished(() => exec.mockRestore())
  openStore(newPath(), options)
  return exec.mock.contexts.at(-1)
}

test('our own connection has WAL and synchronous NORMAL, unless told otherwise', () => {
  const settings = (database) =>
    ['journal_mode', 'synchronous', 'checkpoint_fullfsync', 'fullfsync'].map((name) =>
      pragma(database, name),
    )
  expect(settings(connectionOf({}))).toEqual(['wal', 1, 1, 0])
  expect(settings(connectionOf({ durability: 'full' }))).toEqual(['wal', 2, 1, 1])
  expect(pragma(connectionOf({}), 'cache_size')).toBe(-16000)
})

test('data outlives the store, by path or by URL, and close ends the connection', () => {
  const path = newPath()
  const first = parray(new SqliteStore(path))
  first.setv('k', { n: 1 })
  first.close()
  expect(existsSync(`${path}-wal`)).toBe(false)
  expect(parray(openStore(pathToFileURL(path))).getv('k')).toEqual({ n: 1 })
})

test('memory must be asked for', () => {
  for (const source of [undefined, '', ' ', null, 7, {}, 'a\0b', new URL('data:,')]) {
    expect(() => new SqliteStore(source)).toThrow(failure('INVALID_ARGUMENT', "':memory:'"))
  }
  expect(parray(openStore(':memory:')).setv('k', 1)).toBe(1)
})

test.each([
  { tabel: 't' },
  { table: '' },
  { table: 7 },
  { table: 'a\0' },
  { table: 'SQLite_master' },
  { table: 'x_tables' },
  { durability: 'off' },
  { busyTimeout: -1 },
  { busyTimeout: '1; DROP TABLE t' },
  { readOnly: 'yes' },
])('the options %j are refused before a file is made', (options) => {
  const path = newPath()
  expect(() => new SqliteStore(path, options)).toThrow(failure('INVALID_ARGUMENT', 'SqliteStore: '))
  expect(existsSync(path)).toBe(false)
})

test('a table name is only a name, and tables in one file are apart', () => {
  const path = newPath()
  const names = ['b', 'a"; drop table b; --', 'names', 'k', 'main.t ?', 'select']
  const [other, ...odd] = names.map((table) => mtime(list(parray(openStore(path, { table })))))
  other.append('k', 'whole')
  for (const array of odd) {
    array.append('k', 'x')
    expect([...array.scan({ value: 'x', after: 0 })]).toMatchObject([{ key: 'k', value: ['x'] }])
    array.clear()
  }
  expect(other.getv('k')).toEqual(['whole'])
})

test('a shared database stays open, with its settings', () => {
  const database = openDatabase()
  database.defaultSafeIntegers?.(true)
  const array = mtime(parray(new SqliteStore(database)))
  array.setv('k', 1, 5)
  expect([array.size(), array.getTimev('k')]).toEqual([1, 5])
  array.close()
  expect(() => array.size()).toThrow(failure('CLOSED'))
  expect(pragma(database, 'journal_mode')).toBe('delete')
  expect(() => new SqliteStore(database, { readOnly: true })).toThrow(failure('INVALID_ARGUMENT'))
})

test('a shared database that its owner closed is CLOSED', () => {
  const database = openDatabase()
  const array = list(parray(new SqliteStore(database)))
  array.append('k', 1)
  database.close()
  expect(() => array.append('k', 2)).toThrow(failure('CLOSED', 'append: '))
  expect(() => array.exists('k')).toThrow(failure('CLOSED', 'exists: '))
})

test("calls join the owner's transaction, even the one that creates the table", () => {
  const database = openDatabase()
  const array = mtime(list(parray(new SqliteStore(database))))
  for (const end of ['ROLLBACK', 'ROLLBACK', 'COMMIT']) {
    database.exec('BEGIN')
    expect(array.size()).toBe(0)
    array.append('k', end)
    array.transaction((tx) => tx.append('k', 'nested'))
    database.exec(end)
  }
  expect(array.getv('k')).toEqual(['COMMIT', 'nested'])
})

test('an index that was rolled back is made again', () => {
  const database = openDatabase()
  const base = parray(new SqliteStore(database))
  base.setv('k', 1)
  const times = mtime(base)
  database.exec('BEGIN; SAVEPOINT mine')
  expect(times.after(0).size).toBe(1)
  database.exec('ROLLBACK TO mine')
  expect(times.after(0).size).toBe(1)
  database.exec('ROLLBACK')
  expect(times.after(0).size).toBe(1)
})

test("a transaction takes in the owner's statements and other stores on the connection", () => {
  const database = openDatabase()
  database.exec('CREATE TABLE mine (n)')
  const [a, b] = ['a', 'b'].map((table) => parray(new SqliteStore(database, { table })))
  const abandon = (tx) => {
    database.exec('INSERT INTO mine VALUES (1)')
    b.setv('k', 1)
    tx.getv('absent')
  }
  expect(() => a.transaction(abandon)).toThrow(failure('NOT_FOUND'))
  expect([b.size(), database.prepare('SELECT * FROM mine').all()]).toEqual([0, []])
})

test.each(['own', 'shared'])('closing inside a transaction undoes it (%s connection)', (whose) => {
  const path = newPath()
  const array = parray(new SqliteStore(whose === 'own' ? path : openDatabase(path)))
  const work = (tx) => {
    tx.setv('k', 1)
    array.close()
  }
  expect(() => array.transaction(work)).toThrow(failure('CLOSED', 'transaction: '))
  const again = parray(openStore(path, { busyTimeout: 0 }))
  again.setv('other', 1)
  expect(again.names()).toEqual(['other'])
})

test('a temporary table of the same name is left alone', () => {
  const database = openDatabase()
  database.exec('CREATE TEMP TABLE parray (n); INSERT INTO parray VALUES (1)')
  const array = list(parray(new SqliteStore(database)))
  array.append('k', 1)
  array.clear()
  expect(database.prepare('SELECT n FROM temp.parray').all()).toHaveLength(1)
})

test("a server's URL is refused without showing its password", () => {
  for (const url of ['postgres://user:secret@host/db', new URL('mysql://user:secret@host')]) {
    expect(() => new SqliteStore(url)).toThrow(/^SqliteStore: expected a path.* got "\w+:\/\/…"$/)
  }
})
