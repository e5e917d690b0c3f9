import { readFileSync, truncateSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { numbered } from '@x/conformance/store'
import { parray } from '@x/parray-core'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { expect, test } from 'vitest'
import { SqliteStore } from '../src/parray.js'
import { failure, newPath, openDatabase, openStore } from './support.js'

/** A closed file with a base array in it. */
function written(pairs = [['k', 1]]) {
  const path = newPath()
  const array = parray(new SqliteStore(path))
  array.set(pairs)
  array.close()
  return path
}

test('a missing folder, a folder and a missing read-only file are STORAGE', () => {
  const path = newPath()
  expect(() => new SqliteStore(join(path, 'a.db'))).toThrow(failure('STORAGE', 'no such folder'))
  expect(() => new SqliteStore(dirname(path))).toThrow(failure('STORAGE', 'it is a folder'))
  expect(() => new SqliteStore(path, { readOnly: true })).toThrow(
    failure('STORAGE', 'no such file'),
  )
})

test.each([{}, { readOnly: true }])('a file that is no database is CORRUPT (%j)', (options) => {
  const path = newPath()
  const text = 'Dear reader, this is no database.\n'.repeat(50)
  writeFileSync(path, text)
  expect(() => new SqliteStore(path, options)).toThrow(failure('CORRUPT', 'not a database'))
  expect(readFileSync(path, 'utf8')).toBe(text)
})

test('a truncated file is CORRUPT, and left as it is', () => {
  const path = written(numbered(5000))
  truncateSync(path, 40_960)
  const bytes = readFileSync(path)
  expect(() => parray(openStore(path)).setv('k', 1)).toThrow(failure('CORRUPT', 'malformed'))
  expect(readFileSync(path).equals(bytes)).toBe(true)
})

test('a read-only store reads, also with mtime added, and refuses to write', () => {
  const path = written()
  const array = mtime(parray(openStore(path, { readOnly: true })))
  expect([...array.after(0).keys()]).toEqual(['k'])
  expect(array.transaction((tx) => tx.getv('k'))).toBe(1)
  expect(() => array.setv('k', 2)).toThrow(failure('STORAGE', 'readonly'))
  const absent = parray(openStore(path, { readOnly: true, table: 'absent' }))
  expect(() => absent.size()).toThrow(failure('BAD_SCHEMA', 'does not exist'))
})

test('a lock held past the timeout is BUSY for writers, and no bar to readers', () => {
  const path = written()
  const holder = openDatabase(path)
  holder.exec('BEGIN IMMEDIATE')
  const array = parray(openStore(path, { busyTimeout: 20 }))
  expect(array.getv('k')).toBe(1)
  expect(() => array.setv('k', 2)).toThrow(failure('BUSY', 'setv: '))
  expect(() => array.transaction(() => {})).toThrow(failure('BUSY', 'locked'))
  holder.exec('COMMIT')
  expect(array.setv('k', 2)).toBe(2)
})

test('a full database is STORAGE, and a transaction cannot go on half undone', () => {
  const database = openDatabase(written())
  const array = parray(new SqliteStore(database))
  database.exec('PRAGMA max_page_count = 20')
  expect(() => array.set(numbered(5000))).toThrow(failure('STORAGE', 'full'))
  const carryOn = (tx) => {
    tx.setv('before', 1)
    expect(() => tx.setv('large', 'x'.repeat(1e6))).toThrow(failure('STORAGE', 'full'))
    tx.setv('after', 1)
  }
  expect(() => array.transaction(carryOn)).toThrow(
    failure('STORAGE', 'rolled this transaction back'),
  )
  array.setv('later', 1)
  expect(array.names()).toEqual(['k', 'later'])
})

test.each([
  ['CREATE TABLE t (id, doc, key, mtime)', 'was not made by @x/sqlite'],
  ['CREATE VIEW T AS SELECT 1', 'was not made by @x/sqlite'],
  ['CREATE TABLE "t$items" (n)', '"t$items", a name in use'],
  ['CREATE TABLE x_tables (n)', 'column name in "x_tables"'],
  ["PRAGMA encoding = 'UTF-16le'; CREATE TABLE other (n)", 'UTF-8'],
])("someone else's schema is BAD_SCHEMA and untouched: %s", (sql, cause) => {
  const database = openDatabase()
  database.exec(sql)
  const schema = () => database.prepare('SELECT * FROM sqlite_schema').all()
  const before = schema()
  const array = list(parray(new SqliteStore(database, { table: 't' })))
  expect(() => array.clear()).toThrow(failure('BAD_SCHEMA', cause))
  expect(schema()).toEqual(before)
})

test.each([
  ['UPDATE x_tables SET version = 2', 'format version 2'],
  ["UPDATE x_tables SET kind = 'atom'", 'holds an atom'],
  ["UPDATE x_tables SET name = 'PARRAY'", 'only in case'],
  ['DROP TABLE parray; CREATE TABLE parray (n)', 'column id'],
  ['DROP TABLE "parray$items"', '"parray$items"'],
])('a table of ours that has changed is BAD_SCHEMA: %s', (sql, cause) => {
  const database = openDatabase()
  list(parray(new SqliteStore(database))).append('k', 1)
  database.exec(sql)
  const array = list(parray(new SqliteStore(database)))
  expect(() => array.getv('k')).toThrow(failure('BAD_SCHEMA', cause))
})

test('a layer of a later release is BAD_SCHEMA, and stays on record', () => {
  const database = openDatabase(written())
  database.exec("UPDATE x_tables SET layers = 'future'")
  const store = new SqliteStore(database)
  for (const call of [() => mtime(parray(store)).getv('k'), () => store.layout()]) {
    expect(call).toThrow(failure('BAD_SCHEMA', 'the shared database has the layer "future"'))
  }
  expect(database.prepare('SELECT layers FROM x_tables').all()).toEqual([{ layers: 'future' }])
})

test('a dropped index or table is made again', () => {
  const database = openDatabase(written())
  database.exec('DROP INDEX "parray$address"')
  expect(parray(new SqliteStore(database)).names('k*')).toEqual(['k'])
  database.exec('DROP TABLE parray')
  expect(list(parray(new SqliteStore(database))).append('k', 1)).toEqual([1])
})

test('a value that was edited into nonsense is CORRUPT, and the others are readable', () => {
  const database = openDatabase(written(numbered(2)))
  database.exec("UPDATE parray SET value = '{broken' WHERE key = 'k00000'")
  const array = parray(new SqliteStore(database))
  expect(() => array.getv('k00000')).toThrow(failure('CORRUPT', '"k00000"'))
  expect(array.getv('k00001')).toBe(1)
})
