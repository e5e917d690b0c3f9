// What deadlines do on a store is in the conformance suite.

import { MemoryStore, parray } from '@x/parray-core'
import { afterEach, expect, test, vi } from 'vitest'
import { expiry } from '../src/index.js'

const failure = (code) => expect.objectContaining({ code })
afterEach(() => vi.useRealTimers())

test('the ttl of the array is the default, which withTtl overrides and leaves as it was', () => {
  vi.useFakeTimers({ now: 1000 })
  const array = expiry(parray(new MemoryStore()), { ttl: 50 })
  const ttls = [0.2, 70, 1e300, Number.POSITIVE_INFINITY, null]
  for (const [i, ttl] of ttls.entries()) array.withTtl(ttl).setv(`k${i}`, 0)
  array.setv('plain', 0)
  const deadlines = Array.from(array.scan(), (row) => row.expires)
  expect(deadlines).toEqual([1001, 1070, Number.MAX_SAFE_INTEGER, null, null, 1050])
  expect(vi.getTimerCount()).toBe(0)
})

test('withTtl(undefined) keeps the present ttl', () => {
  vi.useFakeTimers({ now: 1000 })
  const array = expiry(parray(new MemoryStore()), { ttl: 50 })
  array.withTtl(undefined).setv('a', 0)
  array.withTtl(70).withTtl(undefined).setv('b', 0)
  expect([array.getExpiry('a'), array.getExpiry('b')]).toEqual([1050, 1070])
})

test('a ttl that is no positive number is refused, and so is an unknown option', () => {
  const base = parray(new MemoryStore())
  for (const ttl of [0, -1, Number.NaN, '5', new Date()]) {
    expect(() => expiry(base, { ttl })).toThrow(failure('INVALID_ARGUMENT'))
    expect(() => expiry(base).withTtl(ttl)).toThrow(failure('INVALID_ARGUMENT'))
  }
  expect(() => expiry(base, { maxAge: 5 })).toThrow('"maxAge"')
})

test('withTtl gives the same array: it ends with its transaction, and closes its store', () => {
  const array = expiry(parray(new MemoryStore()))
  const escaped = array.transaction((tx) => tx.withTtl(5))
  expect(() => escaped.size()).toThrow(failure('CLOSED'))
  escaped.close()
  expect(array.size()).toBe(0)
  array.withTtl(5).close()
  expect(() => array.size()).toThrow(failure('CLOSED'))
})

test('only an array of lists has append', () => {
  expect(expiry(parray(new MemoryStore())).append).toBeUndefined()
})
