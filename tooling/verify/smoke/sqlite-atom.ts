import { cached } from '@x/atom'
import { SqliteAtom } from '@x/sqlite/atom'
import { equal, fails, type Place } from './expect.js'

export async function smoke({ folder }: Place) {
  const atom = new SqliteAtom(`${folder}/atom.db`)
  equal(atom.ids(['a', '😀', 'a']), [0, 1, 0])
  atom.map('far', 2 ** 50)
  atom.close()

  using again = cached(new SqliteAtom(`${folder}/atom.db`))
  equal(again.strs([1, 2 ** 50]), ['😀', 'far'])
  await fails('CONFLICT', () => again.map('a', 5))
  return atom
}
