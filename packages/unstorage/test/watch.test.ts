import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { MemoryStore, parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { feed } from '@x/parray-feed'
import { describe, expect, test, vi } from 'vitest'
import parrayDriver from '../src/index.js'
import { newPlace, stopClock, storageOn, stores } from './support.js'

const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 5 })

/** What a storage or a driver reports from now on. A feed may report a key twice, in any order. */
async function listen(source) {
  const heard = new Set()
  const unwatch = await source.watch((event, key) => heard.add(`${event} ${key}`))
  const hears = (...events) => until(() => expect(heard).toEqual(new Set(events)))
  return { heard, hears, unwatch }
}

test.each(['SQLite', 'async SQLite', 'PostgreSQL'])('hears another process on %s', async (kind) => {
  const place = newPlace()
  const storage = storageOn(feed(parray(stores[kind](place))))
  await storage.setItem('removed', 1)
  const { hears } = await listen(storage)
  const writer = fileURLToPath(new URL('writer.js', import.meta.url))
  await promisify(execFile)(process.execPath, [writer, JSON.stringify({ kind, ...place })])
  await hears('update added', 'remove removed')
})

describe.each(Object.entries(stores))('on %s', (_, newStore) => {
  test('hears its own writes of every kind, and an expired key once it is freed', async () => {
    const array = feed(expiry(parray(newStore())))
    const storage = storageOn(array)
    const { heard, hears } = await listen(storage)
    await storage.setItem('a', null)
    await storage.setItemRaw('b', new Uint8Array(1))
    await storage.setItems([{ key: 'c/d', value: 1 }])
    await hears('update a', 'update b', 'update c:d')
    heard.clear()
    await array.setExpiry('a', 0)
    await array.sweep()
    await storage.clear()
    await until(() => {
      expect([...heard]).toEqual(expect.arrayContaining(['remove a', 'remove b', 'remove c:d']))
    })
  })

  test('is silent after unwatch and dispose, even one that comes while it starts', async () => {
    const array = feed(parray(newStore()))
    const storage = storageOn(array)
    const [first, second, third] = [1, 2, 3].map(() => parrayDriver({ array }))
    const ended = [await listen(first), await listen(second)]
    ended[0].unwatch()
    second.dispose()
    const starting = listen(third)
    third.dispose()
    ended.push(await starting)

    const { hears } = await listen(storage)
    await storage.setItem('a', 1)
    await hears('update a')
    expect(ended.map(({ heard }) => heard.size)).toEqual([0, 0, 0])
  })
})

test('without feed, a storage reports its own writes', async () => {
  const storage = storageOn(parray(new MemoryStore()))
  const { hears } = await listen(storage)
  await storage.setItem('a', 1)
  await storage.removeItem('a')
  await hears('update a', 'remove a')
})

test('a listener that throws is logged, and still hears the other keys', async () => {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {})
  const array = feed(parray(new MemoryStore()))
  await storageOn(array).watch((_, key) => {
    throw key
  })
  array.set({ a: 1, b: 2 })
  await until(() => expect(logged.mock.calls.map(([, key]) => key).sort()).toEqual(['a', 'b']))
})

test('a watch that has lost its place says so, and goes on', async () => {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {})
  const pass = stopClock()
  const array = feed(parray(new MemoryStore()), { retain: 1 })
  const { hears } = await listen(storageOn(array))
  // The watch cannot run before these removals have been forgotten.
  for (let i = 0; i < 3000; i++) {
    array.setv(`${i}`, 1)
    array.unsetv(`${i}`)
    pass(10)
  }
  await until(() => expect(logged.mock.calls[0]?.[1]).toMatchObject({ code: 'STALE_CURSOR' }))
  array.setv('later', 1)
  await hears('update later')
})
