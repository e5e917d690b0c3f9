import { MemoryStore, parray } from '@x/parray-core'
import { feed } from '@x/parray-feed'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const array = feed(parray<string>(new MemoryStore()))
  const start = array.cursor()
  array.setv('a', 'one')
  equal(array.changes(start).changes, [{ key: 'a', value: 'one' }])
  const heard = await new Promise((resolve) => {
    const stop = array.watch((changes) => {
      stop()
      resolve(changes[0]?.value)
    })
    array.setv('a', 'two')
  })
  equal(heard, 'two')
  await fails('STALE_CURSOR', () => feed(parray(new MemoryStore())).changes(start))
  return array
}
