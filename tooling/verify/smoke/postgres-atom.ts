import { cached } from '@x/atom'
import { PostgresAtom } from '@x/postgres/atom'
import { equal, fails, type Place } from './expect.js'

export async function smoke({ postgresUrl, table }: Place) {
  const open = () => new PostgresAtom(postgresUrl, { table: `${table}_atom` })
  const atom = open()
  equal(await atom.ids(['a', '😀', 'a']), [0, 1, 0])
  await atom.close()

  await using again = cached(open())
  equal(await again.str(1), '😀')
  await fails('CONFLICT', () => again.map('a', 5))
  return atom
}
