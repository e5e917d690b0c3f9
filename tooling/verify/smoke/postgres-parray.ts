import { parray } from '@x/parray-core'
import { PostgresStore } from '@x/postgres/parray'
import { equal, fails, type Place } from './expect.js'

export async function smoke({ postgresUrl, table }: Place) {
  const open = () => parray<number>(new PostgresStore(postgresUrl, { table }))
  const array = open()
  await array.set({ a: 1, B: 2 })
  await array.transaction(async (tx) => tx.setv('a', (await tx.getv('a')) + 1))
  await array.close()

  await using again = open()
  equal(await again.names(), ['B', 'a'])
  equal(await again.getv('a').then(String), '2')
  equal(await again.update('a', (n = 0) => n + 1), 3)
  equal([...(await again.getMany(['a', 'absent']))], [['a', 3]])
  await fails('NOT_FOUND', () => again.getv('absent'))
  return array
}
