import { MemoryStore, parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { expect, test } from 'vitest'
import {
  blocked,
  failure,
  newTable,
  openArray,
  openClient,
  openPool,
  schema,
  sql,
  times,
  url,
  watchedPool,
} from './support.js'

const outcome = async (call) => {
  try {
    return await call()
  } catch (error) {
    return error.code
  }
}

/** Holds the lock of the key `locked`, and gives the function that lets go. */
async function lock({ table }) {
  const holder = await openClient()
  await holder.query(`BEGIN; SELECT FROM ${schema}.${table} WHERE key = 'locked' FOR UPDATE`)
  return () => holder.query('ROLLBACK')
}

const WRITES = [
  (doc, key, n) => doc.setv(key, [n]),
  (doc, key, n) => doc.withTtl(1e9).setv(key, [n, n]),
  (doc, key) => doc.tryUnsetv(key),
  (doc, key, n) => doc.update(key, (old = []) => [...old, n]),
  (doc, key, n) => doc.update(key, (old) => (old ? [n, ...old] : old)),
  (doc, key) => doc.setExpiry(key, null),
  (doc, key, n) => doc.set({ [key]: [n], a0: [-n] }),
  (doc, key) => doc.unsetMany([key, 'b1']),
  (doc, key, n) => (n % 3 ? doc.unset(`${key[0]}*`) : doc.clear()),
  (_, key, n, docs) => (n % 2 ? docs.setRows([{ doc: 'd0', key, value: [n] }]) : docs.unset('*1')),
]
const LIST_WRITES = [(doc, key, n) => doc.append(key, n), (doc, key, n) => doc.remove(key, n - 7)]

test.each([
  ['values', (array) => array, WRITES],
  ['lists', list, [...WRITES, ...LIST_WRITES]],
])('writes of %s that are not awaited act as if they were', async (_, layer, writes) => {
  const layered = (array) => multi(expiry(mtime(layer(array))))
  const [docs, reference] = [layered(openArray()), layered(parray(new MemoryStore()))]
  let seed = 1
  const random = (below) => {
    seed = (seed * 48_271) % 2_147_483_647
    return seed % below
  }
  for (let round = 0; round < 8; round++) {
    const steps = times(50, (n) => {
      const write = writes[random(writes.length)]
      const [name, key] = [`d${random(2)}`, `${'ab'[random(2)]}${random(3)}`]
      return (array) => outcome(() => write(array.open(name), key, n, array))
    })
    const play = async (array) => [
      await Promise.all(steps.map((step) => step(array))),
      await array.open('d0').get(),
      await array.open('d1').get(),
    ]
    expect(await play(docs)).toEqual(await play(reference))
  }
})

test('writes wait only for earlier ones that cover their key', async () => {
  const options = newTable()
  const array = openArray(openPool({ max: 2 }), options)
  await array.set({ locked: 0, other: 0 })
  const unlock = await lock(options)
  const waiting = [array.setv('locked', 1), array.unset('lo*'), array.setv('long', 2)]
  await blocked(options.table)
  await Promise.all([array.set({ a: 1, b: 1 }), array.unset('o*'), array.unsetv('a')])
  expect(await array.names()).toEqual(['b', 'locked'])
  await unlock()
  await Promise.all(waiting)
  expect(await array.names()).toEqual(['b', 'long'])
})

test('the writes of a locked key wait out two timeouts, and not one each', async () => {
  const [options, { pool, sent }] = [newTable(), watchedPool({ lock_timeout: 50 })]
  const array = openArray(pool, options)
  await array.set({ locked: 0 })
  const unlock = await lock(options)
  sent.length = 0
  const calls = times(50, (i) => (i % 2 ? array.unsetv('locked') : array.setv('locked', i)))
  expect(await Promise.all(calls.map((call) => call.catch((error) => error)))).toEqual(
    times(50, () => failure('BUSY', 'lock timeout')),
  )
  expect(sent).toHaveLength(2)
  await unlock()
  expect(await array.setv('locked', 1)).toBe(1)
})

test('a write that waited for a failed one is still made, unless it needs the same locks', async () => {
  const options = newTable()
  const array = openArray(url, { ...options, busyTimeout: 200 })
  await array.set({ locked: 0 })
  await sql(`ALTER TABLE ${schema}.${options.table} ADD CHECK (value <> '13')`)
  await lock(options)
  const calls = [
    () => array.setv('free', 1),
    () => array.setv('free', 13),
    () => array.set({ free: 2, locked: 2 }),
    () => array.clear(),
    () => array.update('free', (n) => n + 2),
  ]
  const answers = await Promise.all(calls.map(outcome))
  expect(answers).toEqual([1, 'STORAGE', 'BUSY', 'BUSY', 3])
})

test('of updates that share a write, only the one that a constraint refuses fails', async () => {
  const options = newTable()
  const array = openArray(url, options)
  await array.setv('seats', 3)
  await sql(`ALTER TABLE ${schema}.${options.table} ADD CHECK (value::int >= 0)`)
  const take = (count) => outcome(() => array.update('seats', (n) => n - count))
  expect(await Promise.all([1, 1, 5, 1].map(take))).toEqual([2, 1, 'STORAGE', 0])
})
