import { AsyncLocalStorage } from 'node:async_hooks'
import { list } from '@x/parray-list'
import { describe, expect, test } from 'vitest'
import {
  failure,
  intercepted,
  newTable,
  openArray,
  openClient,
  openPool,
  runScript,
  schema,
  times,
  url,
} from './support.js'

const increment = (n = 0) => n + 1

describe.each([
  ['values', false],
  ['lists', true],
])('on %s', (_, isList) => {
  const open = (...args) => (isList ? list(openArray(...args)) : openArray(...args))

  test('four processes with 50 callers each are given every count once', async () => {
    const options = { ...newTable(), busyTimeout: 60_000 }
    // Each tenth count removes the key, so that its creation is raced too.
    const script = `
      const base = parray(new PostgresStore(url, input.options))
      const array = input.isList ? list(base) : base
      const next = ([n] = [0]) => (n === 9 ? undefined : [n + 1])
      const hit = (i) => (i % 50 ? array.update('n', next) : array.transaction((tx) => tx.update('n', next)))
      const counts = Array(10).fill(0)
      await Promise.all(Array.from({ length: 50 }, async (_, caller) => {
        for (let i = 0; i < 10; i++) counts[(await hit(caller))?.[0] ?? 0]++
      }))
      return counts`
    const counts = await Promise.all(times(4, () => runScript(script, { options, isList })))
    expect(times(10, (n) => counts.reduce((sum, own) => sum + own[n], 0))).toEqual(
      times(10, () => 200),
    )
    expect(await open(url, options).size()).toBe(0)
  })

  test('a key that is created between the read and the write is not overwritten', async () => {
    const options = newTable()
    const other = open(url, options)
    const pool = intercepted(openPool(), async (query, client) => {
      if (query.text.includes('DO NOTHING')) await other.setv('k', ['theirs'])
      return client.query(query)
    })
    const added = await open(pool, options).update('k', (old = []) => [...old, 'ours'])
    expect([added, await other.getv('k')]).toEqual(times(2, () => ['theirs', 'ours']))
  })
})

test.each([
  ['replaced', (other) => other.setv('k', 10), 11],
  ['removed', (other) => other.unsetv('k'), 1],
])(
  'a key that is %s between the read and the write is read again',
  async (_, overtake, expected) => {
    const options = newTable()
    const other = openArray(url, options)
    await other.setv('k', 5)
    const pending = [overtake]
    const pool = intercepted(openPool(), async (query, client) => {
      if (query.text.startsWith('UPDATE')) await pending.pop()?.(other)
      return client.query(query)
    })
    expect(await openArray(pool, options).update('k', increment)).toBe(expected)
    expect(await other.getv('k')).toBe(expected)
  },
)

test('callers of one key share round trips, yet keep their order, errors and async context', async () => {
  let trips = 0
  const pool = intercepted(openPool(), (query, client) => {
    trips++
    return client.query(query)
  })
  const [array, context] = [openArray(pool), new AsyncLocalStorage()]
  await array.size()
  trips = 0
  const add = (seen = []) => {
    if (context.getStore() % 3 === 0) throw context.getStore()
    return [...seen, context.getStore()]
  }
  const calls = times(200, (i) => context.run(i, () => array.update('k', add).catch((it) => it)))
  const kept = (last) => times(last + 1, (i) => i).filter((i) => i % 3)
  expect(await Promise.all(calls)).toEqual(times(200, (i) => (i % 3 ? kept(i) : i)))
  expect(trips).toBeLessThanOrEqual(4)
  expect(await array.getv('k')).toEqual(kept(199))
})

test('a locked key fails all of its callers with BUSY, and holds up no other key', async () => {
  const [options, holder] = [newTable(), await openClient()]
  const array = openArray(url, { ...options, busyTimeout: 100 })
  await array.set({ locked: 0, free: 0 })
  await holder.query(
    `BEGIN; SELECT FROM ${schema}.${options.table} WHERE key = 'locked' FOR UPDATE`,
  )
  const calls = times(50, () => array.update('locked', increment).catch((error) => error))
  expect(await array.update('free', increment)).toBe(1)
  expect(await Promise.all(calls)).toEqual(times(50, () => failure('BUSY', 'lock timeout')))
  await holder.query('ROLLBACK')
  expect(await array.update('locked', increment)).toBe(1)
})
