// The package does not bring keyv, so this makes the calls that keyv would.

import { KeyvParray } from '@x/keyv'
import { MemoryStore, parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const array = expiry(parray(new MemoryStore()))
  const store = new KeyvParray(array)
  store.namespace = '*'
  await store.set('a', 'one', 3_600_000)
  await store.setMany([{ key: 'b', value: 'two' }])
  equal(await store.getMany<string>(['b', 'a']), ['two', 'one'])
  await new KeyvParray(array).clear()
  equal((await store.iterator<string>().next()).value, ['a', 'one'])
  await fails('INVALID_KEY', () => store.set('k'.repeat(3000), 'three'))
  return store
}
