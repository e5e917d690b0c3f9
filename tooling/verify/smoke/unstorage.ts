// The package does not bring unstorage, so this makes the calls that a storage would.

import { MemoryStore, parray } from '@x/parray-core'
import { feed } from '@x/parray-feed'
import parrayDriver from '@x/unstorage'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const driver = parrayDriver({ array: feed(parray(new MemoryStore())) })
  let hear = (_key: string) => {}
  const heard = new Promise<string>((resolve) => {
    hear = resolve
  })
  await driver.watch?.((_, key) => hear(key))
  await driver.setItemRaw('files:a', new Uint8Array([0xc3, 0xa9]))
  equal(await heard, 'files:a')
  equal([...((await driver.getItemRaw('files:a')) as Uint8Array)], [0xc3, 0xa9])
  equal(await driver.getItem('files:a'), 'é')
  equal(await driver.getKeys('files:'), ['files:a'])
  await fails('INVALID_ARGUMENT', () => driver.setItem('b', 'two', { ttl: 60 }))
  driver.dispose()
  return driver
}
