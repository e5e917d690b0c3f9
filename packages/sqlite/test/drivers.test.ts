// Where drivers, runtimes and their versions differ. An older one is imitated on top of the real one.

import * as fs from 'node:fs'
import { join } from 'node:path'
import { reactive } from '@vue/reactivity'
import { parray } from '@x/parray-core'
import { list } from '@x/parray-list'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { SqliteAtom } from '../src/atom.js'
import { AsyncSqliteStore, SqliteStore } from '../src/parray.js'
import { BUILTIN, Driver, failure, newPath, openDatabase, openStore } from './support.js'

vi.mock('node:fs', { spy: true })

/** SQLite's GLOB cannot run this, so it needs our SQL function. */
const ODD_PATTERN = '*\uffff'

/** The database with only these of its methods, and none of its properties. */
const only = (database, ...methods) =>
  Object.fromEntries(methods.map((name) => [name, (...args) => database[name](...args)]))

describe.for([
  ['as it is', (database) => database],
  ['as on Node 22.13', (database) => only(database, 'prepare', 'exec', 'function')],
])('a shared database %s', ([, disguise]) => {
  test("is read inside the owner's iteration over a write, which loses nothing", () => {
    const path = newPath()
    const database = openDatabase(path)
    database.exec('CREATE TABLE mine (n)')
    const open = () => list(parray(new SqliteStore(disguise(database))))
    const [array, unused, atom] = [open(), open(), new SqliteAtom(disguise(database))]
    array.append('k', 1, 2)
    atom.id('k')
    const seen = []
    const insert = database.prepare('INSERT INTO mine VALUES (1), (2) RETURNING n')
    for (const _ of insert.iterate()) {
      seen.push([array.getv('k'), unused.get().size, [...array.scan()].length, atom.strs([0])])
      expect(() => atom.strs([7])).toThrow(failure('NOT_FOUND'))
      expect(() => array.append('k', 'refused')).toThrow(failure('BUSY', 'append: '))
      expect(() => array.transaction(() => {})).toThrow(failure('BUSY'))
      expect(() => atom.id('refused')).toThrow(failure('BUSY'))
    }
    expect(seen).toEqual(Array(2).fill([[1, 2], 1, 1, ['k']]))
    array.append('k', 3)
    expect(openDatabase(path).prepare('SELECT n FROM mine').all()).toEqual([{ n: 1 }, { n: 2 }])
    expect(list(parray(openStore(path))).getv('k')).toEqual([1, 2, 3])
  })

  test("joins the owner's transaction, and begins its own outside one", () => {
    const database = openDatabase()
    const atom = new SqliteAtom(disguise(database))
    atom.id('kept')
    database.exec('BEGIN')
    expect([atom.id('undone'), atom.inTransaction]).toEqual([1, true])
    database.exec('ROLLBACK')
    expect([atom.names(), atom.inTransaction]).toEqual([['kept'], false])
  })

  test('is CLOSED while its owner has it closed, and works once it is opened again', ({ skip }) => {
    skip(!BUILTIN, 'better-sqlite3 cannot open a database again')
    const database = openDatabase()
    const array = parray(new SqliteStore(disguise(database)))
    const reopen = () => {
      database.close()
      expect(() => array.setv('k', 2)).toThrow(failure('CLOSED', 'setv: '))
      expect(() => array.set({ k: 2 })).toThrow(failure('CLOSED', 'set: '))
      database.open()
    }
    array.set({ k: 1, 'k\uffff': 2 })
    expect(array.names(ODD_PATTERN)).toEqual(['k\uffff'])
    reopen()
    expect(array.names(ODD_PATTERN)).toEqual(['k\uffff'])
    // No call meets the closed database this time.
    database.close()
    database.open()
    array.unset(ODD_PATTERN)
    expect([array.names(), array.setv('k', 3)]).toEqual([['k'], 3])
    expect(() => array.transaction(() => database.close())).toThrow(failure('CLOSED'))
  })
})

test('a driver that gives rows only as objects, as on Node 22.13, has the same answers', () => {
  const answers = (source) => {
    const array = parray(new SqliteStore(source))
    array.set({ a: 1, b: [2], long: 'x'.repeat(10_000) })
    const some = array.getMany(['long', 'none', 'a'])
    return [array.getv('b'), array.size(), array.names(), some, array.page({ limit: 2 })]
  }
  const database = openDatabase()
  const prepare = (sql) => only(database.prepare(sql), 'run', 'get', 'all')
  expect(answers({ ...only(database, 'exec'), prepare })).toEqual(answers(openDatabase()))
})

test('without SQL functions, as on Deno 2.5, only a pattern that needs one fails', () => {
  const array = parray(new SqliteStore(only(openDatabase(), 'prepare', 'exec')))
  array.setv('k', 1)
  expect(() => array.names(ODD_PATTERN)).toThrow(failure('STORAGE', 'Deno has from 2.6'))
  expect(array.names('*k')).toEqual(['k'])
})

describe('where exec gives only a message, as on Deno', () => {
  function stripErrors(beforeThrowing = () => {}) {
    const { exec } = Driver.prototype
    const spy = vi.spyOn(Driver.prototype, 'exec').mockImplementation(function (sql) {
      try {
        return exec.call(this, sql)
      } catch ({ message }) {
        beforeThrowing()
        throw Object.assign(new Error(message), { code: 'ERR_SQLITE_ERROR' })
      }
    })
    onTestFinished(() => spy.mockRestore())
  }

  test('opening waits for a lock, and gives BUSY in the end', () => {
    const path = newPath()
    const holder = openDatabase(path)
    holder.exec('BEGIN EXCLUSIVE')
    let refusals = 0
    stripErrors(() => ++refusals === 4 && holder.exec('COMMIT'))
    expect(() => new SqliteStore(path, { busyTimeout: 0 })).toThrow(failure('BUSY'))
    expect(parray(openStore(path)).setv('k', 1)).toBe(1)
    expect(refusals).toBeGreaterThanOrEqual(4)
  })

  test('a file that is no database is CORRUPT', () => {
    const path = newPath()
    fs.writeFileSync(path, 'no database\n'.repeat(100))
    stripErrors()
    expect(() => new SqliteStore(path)).toThrow(failure('CORRUPT'))
  })
})

test('a runtime that forbids asking about permissions, as Deno may, gets no wrong reason', () => {
  const path = newPath()
  fs.mkdirSync(path)
  vi.mocked(fs.accessSync).mockImplementation(() => {
    throw Object.assign(new Error('Requires sys access to "uid"'), { name: 'NotCapable' })
  })
  onTestFinished(() => vi.mocked(fs.accessSync).mockReset())
  expect(() => new SqliteStore(path)).toThrow(failure('STORAGE', 'it is a folder'))
  expect(() => new SqliteStore(join(path, 'a.db'), { readOnly: true })).toThrow(
    failure('STORAGE', 'no such file'),
  )
  expect(fs.accessSync).toHaveBeenCalled()
})

test("stores and atoms work inside Vue's reactive", async () => {
  using atom = new SqliteAtom(':memory:')
  await using later = new AsyncSqliteStore(':memory:')
  const state = reactive({ store: openStore(':memory:'), later, atom })
  expect(await parray(state.later).setv('k', 2)).toBe(2)
  expect([parray(state.store).setv('k', 1), state.atom.id('a')]).toEqual([1, 0])
})
