// What arrays do with a store is in the conformance suite, which runs on every store.

import { expect, test } from 'vitest'
import { copy, MemoryStore, parray } from '../src/index.js'

const failure = (code, text) =>
  expect.objectContaining({ code, message: expect.stringContaining(text) })

test('parray refuses what is no store, no option or no codec', () => {
  const store = new MemoryStore()
  for (const bad of [undefined, new Map(), MemoryStore, 'app.db', { table() {} }]) {
    expect(() => parray(bad)).toThrow(failure('INVALID_ARGUMENT', 'parray: expected a store'))
  }
  expect(() => parray(store, { codecs: JSON })).toThrow(failure('INVALID_ARGUMENT', '"codecs"'))
  for (const codec of [JSON, null, { encode: String }, { decode: String }]) {
    expect(() => parray(store, { codec })).toThrow(failure('INVALID_ARGUMENT', 'encode and decode'))
  }
})

test('copy rejects when given an array for a store', async () => {
  const store = new MemoryStore()
  await expect(copy(parray(store), store)).rejects.toEqual(failure('INVALID_ARGUMENT', 'a store'))
  await expect(copy(store, parray(store))).rejects.toEqual(failure('INVALID_ARGUMENT', 'a store'))
})

test('disposing of an array or of its store closes it', () => {
  for (const pick of [(array) => array, (_, store) => store]) {
    const store = new MemoryStore()
    const array = parray(store)
    pick(array, store)[Symbol.dispose]()
    expect(() => array.size()).toThrow(failure('CLOSED', 'size: the memory store is closed'))
    expect(() => store.layout()).toThrow(failure('CLOSED', 'closed'))
  }
})

test('a transaction whose store is closed under it does not report success', () => {
  const array = parray(new MemoryStore())
  expect(() => array.transaction(() => array.close())).toThrow(failure('CLOSED', 'transaction: '))
})

test('the error of a codec is the cause', () => {
  const cause = new Error('no')
  const refuse = () => {
    throw cause
  }
  const store = new MemoryStore()
  parray(store).setv('k', 'text')
  const array = parray(store, { codec: { encode: refuse, decode: refuse } })
  expect(() => array.setv('k', 1)).toThrow(
    expect.objectContaining({ code: 'INVALID_VALUE', cause }),
  )
  expect(() => array.getv('k')).toThrow(expect.objectContaining({ code: 'CORRUPT', cause }))
})

test('a page of lists counts their items, however short they are', () => {
  const table = new MemoryStore().table({ list: true, mtime: false, multi: false })
  const value = Array(3000).fill('1')
  for (let i = 0; i < 200; i++) table.write('', `k${i}`, value, 0)
  expect(table.pages({})().length).toBeLessThan(100)
})
