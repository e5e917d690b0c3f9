import { copy, escapeGlob, MemoryStore, matchGlob, parray } from '@x/parray-core'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const [store, backup] = [new MemoryStore(), new MemoryStore()]
  const array = parray<number>(store)
  array.set({ b: 2, a: 1, ab: 3 })
  equal(array.names('a*'), ['a', 'ab'])
  await fails('NOT_FOUND', () => array.transaction((tx) => tx.setv('a', 9) + tx.getv('absent')))
  // @ts-expect-error it holds numbers
  await fails('INVALID_VALUE', () => array.setv('a', new Date()))
  equal(await copy(store, backup), 3)
  equal(parray(backup).getv('a'), 1)
  equal(matchGlob(`${escapeGlob('[a]')}?`, '[a]b'), true)
  return array
}
