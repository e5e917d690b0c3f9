// The conformance suite runs this layer on every store, with and without the other layers.

import { MemoryStore, parray } from '@x/parray-core'
import { expect, test } from 'vitest'
import { multi } from '../src/index.js'

test('open gives an array of the kind passed in, and touches no storage', () => {
  const store = new MemoryStore()
  const base = parray(store)
  expect(multi(base).open('doc').constructor).toBe(base.constructor)
  expect(store.layout()).toBeUndefined()
})

test('the array of documents has no calls on single keys', () => {
  const docs = multi(parray(new MemoryStore()))
  expect([docs.setv, docs.set, docs.exists]).toEqual([undefined, undefined, undefined])
})

test('multi goes on once, and not on a document', () => {
  const docs = multi(parray(new MemoryStore()))
  expect(() => multi(docs)).toThrow('an array that has multi')
  expect(() => multi(docs.open('doc'))).toThrow('an array that has multi')
})
