import { expect, test, vi } from 'vitest'
import { batch, snapshot, tie, WebStorageSource } from '../src/index.js'
import { fault } from './helpers.js'

/** Node 20 has no localStorage. This one takes 40 characters of values. */
function storageOf(content) {
  const items = new Map(Object.entries(content))
  return {
    items,
    get length() {
      return items.size
    },
    key: (index) => [...items.keys()][index] ?? null,
    getItem: (name) => items.get(name) ?? null,
    removeItem: (name) => items.delete(name),
    setItem(name, text) {
      const size = [...new Map(items).set(name, text).values()].join('').length
      if (size > 40) throw new DOMException('over quota', 'QuotaExceededError')
      items.set(name, text)
    },
  }
}

test('WebStorageSource keeps one item a key, and leaves other items alone', () => {
  const storage = storageOf({ 'app:old': '1', other: 'text' })
  tie({ a: [1] }, new WebStorageSource(storage, 'app:'), { mode: 'save' }).a.push(2)
  expect(Object.fromEntries(storage.items)).toEqual({ 'app:a': '[1,2]', other: 'text' })
})

test('WebStorageSource takes back the half of a batch that fitted', () => {
  const storage = storageOf({ a: '1', b: '2' })
  const t = tie({}, new WebStorageSource(storage, ''))
  const edit = () => Object.assign(t, { a: 5, b: undefined, c: 'x'.repeat(50) })
  expect(() => batch(t, edit)).toThrow(fault('STORAGE', 'over quota'))
  expect(Object.fromEntries(storage.items)).toEqual({ a: '1', b: '2' })
  expect(snapshot(t)).toEqual({ a: 1, b: 2 })
})

test('WebStorageSource names an item that is not JSON, and refuses bad arguments', () => {
  const storage = storageOf({ 'app:a': 'dark' })
  expect(() => tie({}, new WebStorageSource(storage, 'app:'))).toThrow(fault('CORRUPT', 'app:a'))
  expect(() => new WebStorageSource(storage)).toThrow(fault('INVALID_ARGUMENT', 'prefix'))
  expect(() => new WebStorageSource(undefined, '')).toThrow(fault('INVALID_ARGUMENT'))
})

/** Shows its items as properties, as a browser's does: all but those named like its own members. */
function nativeStorageOf(content) {
  const storage = storageOf(content)
  vi.spyOn(storage, 'key')
  return new Proxy(Object.create(storage), {
    ownKeys: () => [...storage.items.keys()].filter((name) => !(name in storage)),
  })
}

test('WebStorageSource lists a native storage without key(i), which is O(i) in Node and Deno', () => {
  const storage = nativeStorageOf({ 'app:a': '1', 'app:b': '2', other: 'text' })
  expect(tie({}, new WebStorageSource(storage, 'app:'))).toEqual({ a: 1, b: 2 })
  expect(storage.key).not.toHaveBeenCalled()
})

test('WebStorageSource finds items that are named like members of the storage', () => {
  const storage = nativeStorageOf({ a: '1', key: '2', length: '3' })
  expect(snapshot(tie({}, new WebStorageSource(storage, '')))).toEqual({ a: 1, key: 2, length: 3 })
})
