// What else may happen on a database: its owner's statements, other stores, and maintenance.

import { createRequire } from 'node:module'
import { KINDS, numbered, stack } from '@x/conformance/store'
import { parray } from '@x/parray-core'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { expect, test } from 'vitest'
import { SqliteAtom } from '../src/atom.js'
import { SqliteStore } from '../src/parray.js'
import { failure, newPath, openDatabase, openStore } from './support.js'

const LARGE = 'x'.repeat(1e6)

test.each([
  ['another store', ({ other }) => expect(() => other.setv('k', LARGE)).toThrow('full')],
  ['the owner', ({ database }) => database.exec('ROLLBACK')],
])('when %s ends a transaction, no later write of its callback is kept', (_, end) => {
  const database = openDatabase()
  const [array, other] = ['a', 'b'].map((table) => parray(new SqliteStore(database, { table })))
  // This entry has its own copy of the code for connections.
  const atom = new (createRequire(import.meta.url)('../dist/atom.cjs').SqliteAtom)(database)
  const sizes = () => [array.size(), other.size(), atom.size()]
  sizes()
  database.exec('PRAGMA max_page_count = 30')
  const ended = failure('STORAGE', 'rolled this transaction back')
  const work = (tx) => {
    tx.setv('before', 1)
    end({ database, other })
    expect(() => tx.setv('after', 1)).toThrow(ended)
    expect(() => other.set({ after: 1 })).toThrow(ended)
    expect(() => atom.id('after')).toThrow(ended)
  }
  expect(() => array.transaction(work)).toThrow(ended)
  expect(sizes()).toEqual([0, 0, 0])
  expect(other.setv('later', 1)).toBe(1)
})

test('reads work while the owner iterates over a query, also as the first call', () => {
  const database = openDatabase()
  list(parray(new SqliteStore(database))).append('k', 1, 2)
  new SqliteAtom(database).id('k')
  const [array, atom] = [list(parray(new SqliteStore(database))), new SqliteAtom(database)]
  const query = database.prepare('SELECT id, string FROM atom')
  const seen = Array.from(query.iterate(), ({ id, string }) => [
    atom.strs([id]),
    atom.ids([string]),
    array.getv(string),
    [...array.scan({ value: '2' })],
  ])
  expect(seen).toEqual([[['k'], [0], [1, 2], [{ key: 'k', value: [1, 2] }]]])
  expect(array.append('k', 3)).toEqual([3])
})

test("a layer whose index would have another table's name is BAD_SCHEMA", () => {
  const database = openDatabase()
  const [array, other] = ['a', 'a$doctime'].map((table) =>
    parray(new SqliteStore(database, { table })),
  )
  array.setv('k', 1)
  other.setv('k', 2)
  expect(() => mtime(array).after(0)).toThrow(failure('BAD_SCHEMA', '"a$doctime", a name in use'))
  expect([array.getv('k'), other.getv('k')]).toEqual([1, 2])
})

test.each([KINDS[0], KINDS.at(-1)])(
  'a $name scan leaves out new keys that replace removed ones',
  (kind) => {
    const root = stack(openStore(':memory:'), kind)
    const array = kind.multi ? root.open('doc') : root
    array.set(numbered(1500, 'old'))
    const rows = array.scan()
    rows.next()
    root.clear()
    array.set(numbered(1500, 'replacement'))
    expect([...rows].filter(({ key }) => !key.startsWith('old'))).toEqual([])
    expect([...array.scan()]).toHaveLength(1500)
  },
)

test('VACUUM and ANALYZE by another connection change nothing, even during a scan', () => {
  const path = newPath()
  const array = mtime(list(parray(openStore(path))))
  using atom = new SqliteAtom(path)
  array.set(numbered(2500).map(([key, i]) => [key, [i, 'item']]))
  array.unset('k*7')
  atom.deserialize({ a: 5, b: 2 ** 50 })
  const before = [...array.scan()]
  const rows = array.scan()
  const first = rows.next().value
  openDatabase(path).exec('VACUUM; ANALYZE')
  expect([first, ...rows]).toEqual(before)
  expect([array.value('2499').size, atom.ids(['b', 'c'])]).toEqual([1, [2 ** 50, 0]])
})

test('statistics from a table of one key make no write read a whole table', () => {
  const database = openDatabase(':memory:')
  const statements = new Set<string>()
  const watched = {
    exec: (sql) => database.exec(sql),
    prepare: (sql) => statements.add(sql) && database.prepare(sql),
  }
  const docs = stack(new SqliteStore(watched, { table: 't' }), KINDS.at(-1))
  const doc = docs.open('d')
  doc.append('k', 1)
  database.exec('ANALYZE')
  doc.setv('k', [1, 2])
  doc.remove('k', 1)
  doc.size()
  doc.unset('k*')
  docs.unsetv('k')
  const { sql: trigger } = database
    .prepare("SELECT sql FROM sqlite_schema WHERE type = 'trigger'")
    .get()
  statements.add(/DELETE FROM.*(?=;)/.exec(trigger)[0].replace('OLD.id', '?'))
  const plans = [...statements]
    .filter((sql) => /^(SELECT|DELETE|UPDATE).* (main\.)?"t/.test(sql))
    .flatMap((sql) => database.prepare(`EXPLAIN QUERY PLAN ${sql}`).all(...sql.match(/\?/g)))
    .map((step) => step.detail)
  expect(plans.length).toBeGreaterThan(8)
  expect(plans.filter((step) => /^SCAN (k|main|t)\b/.test(step))).toEqual([])
})
