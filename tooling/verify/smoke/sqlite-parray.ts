import { parray } from '@x/parray-core'
import { AsyncSqliteStore, SqliteStore } from '@x/sqlite/parray'
import { equal, fails, type Place } from './expect.js'

export async function smoke({ folder }: Place) {
  const open = () => parray<number>(new SqliteStore(`${folder}/array.db`))
  const array = open()
  array.set({ b: 2, a: 1, é: 3 })
  await fails('NOT_FOUND', () => array.transaction((tx) => tx.setv('a', 9) + tx.getv('absent')))
  array.close()
  await fails('CLOSED', () => array.size())

  using again = open()
  equal(again.names('[b-é]'), ['b', 'é'])
  equal(again.value('1'), new Map([['a', 1]]))
  await fails('STORAGE', () => new SqliteStore(`${folder}/absent/array.db`))

  await using later = parray<number>(new AsyncSqliteStore(`${folder}/array.db`))
  await later.transaction(async (tx) => later.setv('a', (await tx.getv('a')) + 1))
  equal(again.getv('a'), 2)
  return array
}
