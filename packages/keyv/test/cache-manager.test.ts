import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { createCache } from 'cache-manager'
import { Keyv } from 'keyv'
import { expect, onTestFinished, test, vi } from 'vitest'
import { KeyvParray } from '../src/index.js'
import { stores } from './stores.js'

test.each(stores)('cache-manager has its second tier on %s', async (_, newStore) => {
  vi.useFakeTimers({ toFake: ['Date'] })
  const array = expiry(parray(newStore()))
  onTestFinished(() => {
    vi.useRealTimers()
    return array.close()
  })
  const start = () =>
    createCache({ ttl: 1000, stores: [new Keyv(), new Keyv({ store: new KeyvParray(array) })] })
  const load = vi.fn(async () => ({ name: 'Ada' }))

  const first = start()
  expect(await first.wrap('user', load)).toEqual({ name: 'Ada' })
  await first.mset([
    { key: 'a', value: 1, ttl: 5000 },
    { key: 'b', value: 2, ttl: 5000 },
    { key: 'c', value: 3 },
  ])
  await first.disconnect()

  const restarted = start()
  expect(await restarted.wrap('user', load)).toEqual({ name: 'Ada' })
  expect(load).toHaveBeenCalledTimes(1)
  expect(await restarted.ttl('a')).toBe(Date.now() + 5000)

  vi.setSystemTime(Date.now() + 1001)
  expect(await array.size()).toBe(2)
  await restarted.mdel(['b'])
  expect(await restarted.mget(['a', 'b', 'c'])).toEqual([1, undefined, undefined])
  await restarted.wrap('user', load)
  expect(load).toHaveBeenCalledTimes(2)

  await restarted.clear()
  expect(await array.size()).toBe(0)
})
