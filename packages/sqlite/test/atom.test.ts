import { readFileSync, writeFileSync } from 'node:fs'
import { cached } from '@x/atom'
import { describe, expect, test } from 'vitest'
import { SqliteAtom } from '../src/atom.js'
import { failure, newPath, openDatabase } from './support.js'

const rows = (database, sql) => database.prepare(sql).all().map(Object.values)

describe('the table', () => {
  test('is plain integers and text, which an application can join and refer to', () => {
    const database = openDatabase()
    const atom = new SqliteAtom(database)
    atom.deserialize({ 7: 0, b: 2 ** 50 })
    database.exec(`CREATE TABLE uses (word INTEGER REFERENCES atom (id), n INTEGER);
      INSERT INTO uses VALUES (0, 10), (${2 ** 50}, 20)`)
    const join = 'SELECT string, typeof(id), n FROM uses JOIN atom ON id = word ORDER BY n'
    expect(rows(database, join)).toEqual([
      ['7', 'integer', 10],
      ['b', 'integer', 20],
    ])
    expect(() => atom.clear()).toThrow(failure('STORAGE', 'FOREIGN KEY'))
    expect(atom.size()).toBe(2)
    const [plan] = rows(database, "EXPLAIN QUERY PLAN SELECT id FROM atom WHERE string = 'b'")
    expect(plan.at(-1)).toMatch(/SEARCH atom USING COVERING INDEX/)
  })

  test('takes rows added by SQL, but no id that a number cannot hold', () => {
    const database = openDatabase()
    const atom = new SqliteAtom(database)
    atom.id('a')
    database.exec("INSERT INTO atom (string) VALUES ('b'), ('c')")
    expect(atom.ids(['d', 'c'])).toEqual([3, 2])
    for (const id of [-1, 2 ** 53]) {
      expect(() => database.exec(`INSERT INTO atom VALUES (${id}, 'e')`)).toThrow(/CHECK/)
    }
  })

  test('does not give out again a fresh id whose row was deleted by SQL', () => {
    const database = openDatabase()
    const atom = new SqliteAtom(database)
    atom.ids(['a', 'b'])
    database.exec('DELETE FROM atom WHERE id = 1')
    expect(atom.id('c')).toBe(2)
  })

  test.each(['a', 'b'])('may be named %s, like an alias in its queries', (table) => {
    const atom = new SqliteAtom(openDatabase(), { table })
    atom.deserialize({ x: 0, y: 1, z: 3 })
    expect(atom.ids(['v', 'w'])).toEqual([2, 4])
  })

  test('gives long strings in their place among the entries', () => {
    using atom = new SqliteAtom(':memory:')
    const strings = ['a', 'b'.repeat(4096), 'c'.repeat(4097), 'd', '\u20ac'.repeat(2000)]
    atom.ids(strings)
    expect([...atom.entries()]).toEqual(strings.map((string, id) => [string, id]))
  })

  test('ends a loop over entries that interns a new string at each step', () => {
    using atom = new SqliteAtom(':memory:')
    atom.ids(['a', 'b'])
    for (const [string] of atom.entries()) atom.id(`${string}!`)
    expect(atom.names()).toEqual(['a', 'b', 'a!', 'b!'])
  })
})

describe("the caller's transaction", () => {
  test('is joined, and its rollback leaves no stale id in cached', () => {
    const database = openDatabase()
    const atom = cached(new SqliteAtom(database))
    atom.id('kept')
    database.exec('BEGIN')
    expect([atom.id('undone'), atom.ids(['too']), atom.inTransaction]).toEqual([1, [2], true])
    atom.map('forced', 9)
    expect([atom.str(1), atom.lookup('too'), atom.strs([9])]).toEqual(['undone', 2, ['forced']])
    database.exec('ROLLBACK')
    expect(atom.inTransaction).toBe(false)
    expect(['undone', 'too', 'forced'].filter((string) => atom.exists(string))).toEqual([])
    expect([1, 2, 9].filter((id) => atom.existsId(id))).toEqual([])
    expect(atom.ids(['other', 'undone', 'kept'])).toEqual([1, 2, 0])
  })

  test('may roll back to a savepoint, or roll back a load', () => {
    const database = openDatabase()
    const atom = cached(new SqliteAtom(database))
    atom.id('a')
    database.exec('SAVEPOINT mine')
    atom.load({ b: 0 })
    expect([atom.str(0), atom.lookup('a')]).toEqual(['b', undefined])
    database.exec('ROLLBACK TO mine')
    expect([atom.str(0), atom.lookup('b'), atom.id('c')]).toEqual(['a', undefined, 1])
    database.exec('RELEASE mine')
    expect(atom.serialize()).toEqual({ a: 0, c: 1 })
  })

  test('may roll back the creation of the table, again and again', () => {
    const database = openDatabase()
    const atom = cached(new SqliteAtom(database))
    for (const string of ['a', 'b']) {
      database.exec('BEGIN')
      expect(atom.id(string)).toBe(0)
      database.exec('ROLLBACK')
    }
    expect([atom.size(), atom.id('c')]).toEqual([0, 0])
  })

  test('survives a call that fails, with its earlier work', () => {
    const database = openDatabase()
    const atom = new SqliteAtom(database)
    database.exec('BEGIN')
    atom.id('a')
    expect(() => atom.load({ b: 1, c: 1 })).toThrow(failure('CONFLICT', 'load: cannot'))
    expect(() => atom.deserialize({ b: 1, c: 0 })).toThrow(failure('CONFLICT'))
    atom.close()
    database.exec('COMMIT')
    expect(rows(database, 'SELECT * FROM atom')).toEqual([[0, 'a']])
  })
})

describe('bad surroundings', () => {
  test('a missing path is refused: memory must be asked for', () => {
    for (const path of [undefined, null, '']) {
      expect(() => new SqliteAtom(path)).toThrow(failure('INVALID_ARGUMENT', 'SqliteAtom: '))
    }
  })

  test("another writer's lock holds up new strings only, and gives BUSY", () => {
    const path = newPath()
    using atom = new SqliteAtom(path, { busyTimeout: 10 })
    atom.id('a')
    const other = openDatabase(path)
    other.exec('BEGIN IMMEDIATE')
    expect([atom.id('a'), atom.ids(['a', 'a']), atom.strs([0])]).toEqual([0, [0, 0], ['a']])
    expect(() => atom.id('b')).toThrow(failure('BUSY', 'id: '))
    other.exec('ROLLBACK')
    expect(atom.id('b')).toBe(1)
  })

  test('read-only gives the ids that exist, and refuses a new string', () => {
    const path = newPath()
    using writer = new SqliteAtom(path)
    writer.id('a')
    using reader = new SqliteAtom(path, { readOnly: true })
    expect([reader.id('a'), reader.ids(['a'])]).toEqual([0, [0]])
    expect(() => reader.ids(['a', 'b'])).toThrow(failure('STORAGE', 'readonly'))
    expect([writer.id('c'), reader.str(1)]).toEqual([1, 'c'])
  })

  test('a full database fails a batch whole, and cached keeps none of it', () => {
    const database = openDatabase()
    const atom = cached(new SqliteAtom(database))
    atom.id('kept')
    database.exec('PRAGMA max_page_count = 20')
    const strings = ['small', 'x'.repeat(200_000)]
    const full = failure('STORAGE', 'full')
    expect(() => atom.ids(strings)).toThrow(full)
    expect(() => atom.load(strings.map((string, id) => [string, id]))).toThrow(full)
    expect([atom.names(), atom.lookup('small'), atom.id('next')]).toEqual([['kept'], undefined, 1])
  })

  test('a file that is no database is CORRUPT, and is left alone', () => {
    const [path, text] = [newPath(), 'not a database\n'.repeat(100)]
    writeFileSync(path, text)
    expect(() => new SqliteAtom(path)).toThrow(failure('CORRUPT'))
    expect(readFileSync(path, 'utf8')).toBe(text)
  })

  test("someone else's table under our name is BAD_SCHEMA, and is left alone", () => {
    const database = openDatabase()
    database.exec("CREATE TABLE atom (id, string); INSERT INTO atom VALUES (1, 'theirs')")
    expect(() => new SqliteAtom(database).clear()).toThrow(failure('BAD_SCHEMA', 'clear: '))
    expect(rows(database, 'SELECT * FROM atom')).toEqual([[1, 'theirs']])
  })

  test.each([
    ['version = 2', 'version 2'],
    ["kind = 'array'", 'holds an array'],
  ])('a table recorded with %s is BAD_SCHEMA', (change, message) => {
    const database = openDatabase()
    new SqliteAtom(database).id('a')
    database.exec(`UPDATE x_tables SET ${change}`)
    expect(() => new SqliteAtom(database).id('a')).toThrow(failure('BAD_SCHEMA', message))
  })

  test('a trigger that drops new rows is BAD_SCHEMA, not an id that was never stored', () => {
    const database = openDatabase()
    const atom = new SqliteAtom(database)
    atom.id('a')
    database.exec('CREATE TRIGGER veto BEFORE INSERT ON atom BEGIN SELECT RAISE(IGNORE); END')
    expect(() => atom.id('b')).toThrow(failure('BAD_SCHEMA', 'trigger'))
    expect(() => atom.map('b', 5)).toThrow(failure('BAD_SCHEMA', 'trigger'))
  })

  test('a shared database that its owner has closed is CLOSED', () => {
    const database = openDatabase()
    const atom = new SqliteAtom(database)
    atom.id('a')
    database.close()
    expect(atom.inTransaction).toBe(false)
    expect(() => atom.id('a')).toThrow(failure('CLOSED', 'id: '))
    expect(() => atom.ids(['a'])).toThrow(failure('CLOSED', 'ids: '))
  })
})
