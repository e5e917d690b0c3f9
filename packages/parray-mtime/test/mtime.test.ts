// The conformance suite runs this layer on every store, with and without the other layers.

import { runInNewContext } from 'node:vm'
import { MemoryStore, parray } from '@x/parray-core'
import { expect, test } from 'vitest'
import { mtime } from '../src/index.js'

test('mtime knows the times of keys that were written through the array under it', () => {
  const base = parray(new MemoryStore())
  const start = Date.now()
  base.setv('k', 1)
  expect(mtime(base).getTimev('k')).toBeGreaterThanOrEqual(start)
  expect(base.getTimev).toBeUndefined()
})

test('a time may be a Date from another realm, and -0 is 0', () => {
  const times = mtime(parray(new MemoryStore()))
  times.setv('k', 1, runInNewContext('new Date(5)'))
  expect(times.getTimev('k')).toBe(5)
  expect(times.setTimev('k', -0)).toBe(0)
})

test('mtime goes on once', () => {
  expect(() => mtime(mtime(parray(new MemoryStore())))).toThrow('an array that has mtime')
})
