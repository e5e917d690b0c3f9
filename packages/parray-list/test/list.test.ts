// The conformance suite runs this layer on every store, with and without the other layers.

import { MemoryStore, parray } from '@x/parray-core'
import { expect, test } from 'vitest'
import { list } from '../src/index.js'

test('list leaves the array under it as it is, and shares a class between arrays', () => {
  const base = parray(new MemoryStore())
  const lists = list(base)
  expect(base.append).toBeUndefined()
  expect(lists.constructor).toBe(list(parray(new MemoryStore())).constructor)
  expect(lists.setv('k', 'one')).toEqual(['one'])
})

test('list refuses a store, a list and a transaction', () => {
  const base = parray(new MemoryStore())
  expect(() => list(new MemoryStore())).toThrow('list: expected an array made by parray()')
  expect(() => list(list(base))).toThrow('list: cannot go on an array that has list')
  expect(() => base.transaction(list)).toThrow('list: cannot go on a transaction')
})

test('a codec encodes each item by itself', () => {
  const codec = { encode: (date) => date.toISOString(), decode: (text) => new Date(text) }
  const lists = list(parray(new MemoryStore(), { codec }))
  lists.append('k', new Date(1), new Date(2))
  lists.remove('k', new Date(1))
  expect(lists.at('k', 0)).toEqual(new Date(2))
})
