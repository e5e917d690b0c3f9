import { arraySourceConformance } from '@x/conformance/source'
import { parray } from '@x/parray-core'
import { batch, snapshot, tie } from '@x/tie'
import { expect, onTestFinished, test } from 'vitest'
import { SqliteStore } from '../src/parray.js'
import { failure, newPath, openDatabase } from './support.js'

arraySourceConformance('SqliteStore', () => new SqliteStore(newPath()))

test('a batch that SQLite refuses halfway changes neither the object nor the table', () => {
  const database = openDatabase()
  const array = parray(new SqliteStore(database, { table: 'settings' }))
  const tied = tie({ a: 1, b: 2 }, array, { mode: 'save' })
  database.exec(
    "create trigger keep before delete on settings begin select raise(abort, 'keep'); end",
  )
  const edit = () => Object.assign(tied, { a: 5, b: undefined })
  expect(() => batch(tied, edit)).toThrow(failure('STORAGE', 'keep'))
  expect([snapshot(tied), Object.fromEntries(array.get())]).toEqual(Array(2).fill({ a: 1, b: 2 }))
})

test('an edit is visible to another connection when the statement returns', () => {
  const path = newPath()
  const [ours, theirs] = [parray(new SqliteStore(path)), parray(new SqliteStore(path))]
  for (const array of [ours, theirs]) onTestFinished(() => array.close())
  tie({ recent: [] }, ours, { merge: true }).recent.push('a.txt')
  expect(theirs.getv('recent')).toEqual(['a.txt'])
})
