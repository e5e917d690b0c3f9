// What a write costs and frees with `expiry`. The conformance suite has what it means.

import { statSync } from 'node:fs'
import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { newPath, openDatabase, openStore } from './support.js'

beforeEach(() => vi.useFakeTimers({ toFake: ['Date'], now: 0 }))
afterEach(() => vi.useRealTimers())

function opened() {
  const database = openDatabase(':memory:')
  const array = expiry(parray(openStore(database)))
  const stored = () => database.prepare('SELECT count(*) AS n FROM parray$keys').get().n
  return { database, array, stored }
}

test('replacing a key that has no deadline, and gets none, writes one page', () => {
  const path = newPath()
  const array = expiry(parray(openStore(path)))
  array.setv('k', 1)
  const before = statSync(`${path}-wal`).size
  array.setv('k', 2)
  expect(Math.floor((statSync(`${path}-wal`).size - before) / 4096)).toBe(1)
})

test.each([null, 5])('a write of an expired key with ttl %o makes a new row', (ttl) => {
  const { database, array } = opened()
  array.withTtl(1).setv('k', 1)
  database.exec(`CREATE TRIGGER mine AFTER UPDATE ON parray$keys BEGIN
    SELECT raise(ABORT, 'the old row was kept');
  END`)
  vi.setSystemTime(1)
  array.withTtl(ttl).setv('k', 2)
  expect([array.getv('k'), array.getExpiry('k')]).toEqual([2, ttl && ttl + 1])
})

test('a steady flow of short-lived keys leaves few expired rows', () => {
  const { array, stored } = opened()
  for (let i = 0; i < 200; i++) {
    vi.setSystemTime(i)
    array.withTtl(1).setv(`k${i}`, i)
    expect(stored()).toBeLessThanOrEqual(16)
  }
})

test('each write frees a part of a backlog, once one has found it', () => {
  const { array, stored } = opened()
  array.withTtl(1).set(Array.from({ length: 340 }, (_, i) => [`k${i}`, i]))
  vi.setSystemTime(1)
  const sizes = Array.from({ length: 36 }, (_, i) => {
    array.setv('kept', i)
    return stored()
  })
  expect(sizes.at(-1)).toBe(1)
  expect(Math.max(...sizes.slice(1).map((size, i) => sizes[i] - size))).toBe(17)
})
