import { numbered } from '@x/conformance/store'
import { expiry } from '@x/parray-expiry'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { expect, onTestFinished, test, vi } from 'vitest'
import {
  newTable,
  openArray,
  openClient,
  openPool,
  roleWith,
  schema,
  sql,
  times,
  url,
  watchedPool,
} from './support.js'

/** The number of rows in a part of a table, expired or not. */
const stored = async ({ table }, part = 'keys') =>
  Number((await sql(`SELECT count(*) FROM ${schema}."${table}$${part}"`))[0].count)

/** A table with this many keys, all expired and none freed. */
async function expired(count, layer = (array) => array) {
  const options = newTable()
  await layer(openArray(url, options)).set(numbered(count).map(([key]) => [key, [1, 2]]))
  await expiry(layer(openArray(url, options))).size()
  await sql(`UPDATE ${schema}."${options.table}$keys" SET expires = id`)
  return options
}

test('scripts that each write one key free more than they add', async () => {
  const options = await expired(300, list)
  for (const key of ['a', 'b', 'c']) await expiry(list(openArray(url, options))).setv(key, [1])
  expect([await stored(options), await stored(options, 'items')]).toEqual([3, 3])
})

test('after finding nothing to free, writes look again in 100 ms or 1,024 keys', async () => {
  const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now())
  onTestFinished(() => now.mockRestore())
  const { pool, sent } = watchedPool()
  const array = expiry(openArray(pool))
  const stepsAfter = async (count) => {
    await array.set(numbered(count))
    return sent.filter(({ text }) => text.includes('SKIP LOCKED')).length
  }
  expect([await stepsAfter(1), await stepsAfter(1023), await stepsAfter(1)]).toEqual([1, 1, 2])
  now.mockReturnValue(Date.now() + 100)
  expect([await stepsAfter(31), await stepsAfter(1)]).toEqual([2, 3])
})

test('a transaction frees keys only once it has committed, on a pool of one too', async () => {
  const options = await expired(100)
  const array = expiry(openArray(openPool({ max: 1 }), options))
  await array.transaction(async (tx) => {
    await tx.setv('a', 1)
    const unlocked = `SELECT FROM ${schema}."${options.table}$keys" FOR UPDATE SKIP LOCKED`
    expect(await sql(unlocked)).toHaveLength(100)
  })
  expect(await stored(options)).toBe(1)
})

test.each([
  ['values', (array) => array],
  ['lists', list],
])('sweeping %s passes over a key that is being renewed', async (_, layer) => {
  const [options, holder] = [await expired(10_010, layer), await openClient()]
  const array = expiry(layer(openArray(url, options)))
  const keys = `${schema}."${options.table}$keys"`
  await holder.query(`BEGIN; UPDATE ${keys} SET expires = DEFAULT WHERE key = 'k00003'`)
  expect(await array.sweep()).toBe(10_009)
  await holder.query('COMMIT')
  expect(await array.get()).toEqual(new Map([['k00003', [1, 2]]]))
})

test('a write stands when its role may not free keys', async () => {
  const options = await expired(5)
  const role = await roleWith('SELECT, INSERT, UPDATE', [`${options.table}$keys`])
  const array = expiry(openArray(role, options))
  await array.setv('a', 1)
  expect([await array.getv('a'), await stored(options)]).toEqual([1, 6])
})

test('racing appends to an expired list start it anew once', async () => {
  const options = await expired(1, list)
  const array = expiry(list(openArray(url, options)))
  await Promise.all(times(30, (i) => array.append('k00000', i)))
  expect((await array.getv('k00000')).toSorted((a, b) => a - b)).toEqual(times(30, (i) => i))
  expect(await stored(options, 'items')).toBe(30)
})

// Below 1,000 live keys, a statement finds them by their deadlines.
test.each([999, 1000, 1001])(
  '%i live keys among many expired ones give the same answers',
  async (live) => {
    const [options, plain] = [newTable(), multi(mtime(list(openArray())))]
    const docs = multi(expiry(mtime(list(openArray(url, options)))))
    const rowOf = (i) => ({ doc: `d${i % 7}${i % 2}`, key: `k${i}`, value: [i % 5], mtime: i % 13 })
    await plain.setRows(times(live, (i) => rowOf(i * 2)))
    await docs.setRows(times(2400, rowOf))
    const keys = `${schema}."${options.table}$keys"`
    await sql(
      `UPDATE ${keys} SET expires = 1 WHERE substr(key, 2)::int % 2 = 1 OR substr(key, 2)::int >= ${live * 2}`,
    )
    const answers = async (array) => {
      const doc = array.open('d30')
      const query = { by: 'time', reverse: true, value: '3', limit: 5 }
      const { rows } = await array.page({ ...query, cursor: (await array.page(query)).cursor })
      return Promise.all([
        rows.map((row) => row.key),
        ...[array.size(), array.names('d[1-3]*'), array.keys('k1*'), array.getv('k10')],
        ...[doc.size(), doc.names(), doc.get('k2*'), doc.value('4'), doc.between(3, 5)],
      ])
    }
    expect(await answers(docs)).toEqual(await answers(plain))
  },
)
