// What arrays do with a store is in the conformance suite, which runs on every store.

import { reactive } from '@vue/reactivity'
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
  for (const options of [7, { codec: 7 }]) expect(() => parray(store, options)).toThrow(/^parray: /)
  for (const codec of [JSON, null, { encode: String }, { decode: String }]) {
    expect(() => parray(store, { codec })).toThrow(failure('INVALID_ARGUMENT', 'encode and decode'))
  }
})

test('copy rejects when given an array for a store', async () => {
  const store = new MemoryStore()
  await expect(copy(parray(store), store)).rejects.toEqual(failure('INVALID_ARGUMENT', 'a store'))
  await expect(copy(store, parray(store))).rejects.toEqual(failure('INVALID_ARGUMENT', 'a store'))
})

test('an error of copy starts with its name', async () => {
  const [open, closed] = [new MemoryStore(), new MemoryStore()]
  closed.close()
  await expect(copy(7, open)).rejects.toThrow(/^copy: expected a store/)
  await expect(copy(open, 7)).rejects.toThrow(/^copy: expected a store/)
  await expect(copy(closed, open)).rejects.toThrow(/^copy: the memory store is closed/)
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

test.each([
  ['names', 7],
  ['get', 7],
  ['value', 7],
  ['unset', 7],
  ['exists', 7],
  ['getv', 7],
  ['tryGetv', 7],
  ['unsetv', 7],
  ['setv', 7, 1],
  ['check', 7, 1],
  ['set', 7],
  ['set', { '\0': 1 }],
  ['set', { k: 1n }],
  ['scan', { key: 7 }],
  ['scan', { value: 7 }],
  ['transaction', 7],
])('an error of %s starts with its name (%#)', (name, ...args) => {
  expect(() => parray(new MemoryStore())[name](...args)).toThrow(new RegExp(`^${name}: `))
})

test('an error of the store starts with the name of the call', () => {
  const array = parray(new MemoryStore())
  array.close()
  for (const name of ['names', 'exists', 'get', 'value', 'unset', 'unsetv']) {
    expect(() => array[name]('k')).toThrow(`${name}: the memory store is closed`)
  }
  expect(() => array.clear()).toThrow('clear: the memory store is closed')
})

test('what an iterable throws comes out of set untouched, even if it is no error', async () => {
  const array = parray(new MemoryStore())
  const pairs = {
    [Symbol.iterator]() {
      throw null
    },
  }
  await expect((async () => array.set(pairs))()).rejects.toBeNull()
})

test('stored text that is no JSON is CORRUPT', () => {
  const store = new MemoryStore()
  const array = parray(store)
  array.setv('k', 1)
  store.table(store.layout()).write('', 'k', '{', 0)
  expect(() => array.getv('k')).toThrow(failure('CORRUPT', 'getv: the stored value of key "k"'))
  expect(() => array.getv('k')).toThrow(/^getv: the stored/)
  expect(() => [...array.scan()]).toThrow(failure('CORRUPT', 'scan: the stored value of key "k"'))
})

test('a page of lists counts their items, however short they are', () => {
  const table = new MemoryStore().table({ list: true, mtime: false, multi: false })
  const value = Array(3000).fill('1')
  for (let i = 0; i < 200; i++) table.write('', `k${i}`, value, 0)
  expect(table.pages({})().length).toBeLessThan(100)
})

test("an array and its store work inside Vue's reactive", () => {
  const store = new MemoryStore()
  const state = reactive({ store, array: parray(store), prefs: { theme: 'dark' } })
  state.array.setv('prefs', state.prefs)
  expect(state.array.transaction((tx) => reactive({ tx }).tx.size())).toBe(1)
  expect([...parray(state.store).scan()]).toEqual([{ key: 'prefs', value: { theme: 'dark' } }])
})

test('update names the cause when its function is async', () => {
  const array = parray(new MemoryStore())
  expect(() => array.update('n', async () => 1)).toThrow('it returned a promise')
})
