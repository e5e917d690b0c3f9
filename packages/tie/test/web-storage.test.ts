import { describe, expect, test, vi } from 'vitest'
import { batch, snapshot, tie, untie, WebStorageSource } from '../src/index.js'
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

test('with onError, each unreadable item is reported and left alone, and the rest load', () => {
  const content = { a: 'dark', b: '1', c: '1e999' }
  const storage = storageOf(content)
  const onError = vi.fn()
  const source = new WebStorageSource(storage, '')
  expect(snapshot(tie({}, source, { onError }))).toEqual({ b: 1 })
  expect(onError.mock.calls).toEqual([[fault('CORRUPT', '"a"')], [fault('CORRUPT', '"c"')]])
  expect(Object.fromEntries(storage.items)).toEqual(content)
  expect(() => source.get()).toThrow(fault('CORRUPT'))
})

test.each([false, true])(
  'merge leaves an unreadable item until it is edited (shared: %s)',
  (shared) => {
    const storage = storageOf({ a: '{bad' })
    const open = (target) =>
      tie(target, new WebStorageSource(storage, ''), { merge: true, shared, onError() {} })
    const t = open({ a: [1], b: 2 })
    t.b++
    expect(snapshot(t)).toEqual({ a: [1], b: 3 })
    expect(Object.fromEntries(storage.items)).toEqual({ a: '{bad', b: '3' })
    t.a.push(2)
    expect(storage.getItem('a')).toBe('[1,2]')

    storage.items.set('a', '{bad')
    open({}).a = 5
    expect(storage.getItem('a')).toBe('5')
  },
)

describe('shared Web Storage', () => {
  const open = (storage, options) =>
    tie({}, new WebStorageSource(storage, ''), { shared: true, ...options })

  test('an edit keeps what another tab wrote, even before its event has come', async () => {
    const storage = storageOf({ list: '[1]', gone: '0' })
    const t = open(storage)
    storage.items.set('list', '[1,2]').delete('gone')
    t.list.push(3)
    expect(Object.fromEntries(storage.items)).toEqual({ list: '[1,2,3]' })
    expect(snapshot(t)).toEqual({ list: [1, 3], gone: 0 })
    await Promise.resolve()
    expect(snapshot(t)).toEqual({ list: [1, 2, 3] })
  })

  test('ties in one page follow each other, though they get no storage event', async () => {
    const storage = storageOf({})
    const [a, b] = [open(storage), open(storage)]
    a.n = 1
    await expect.poll(() => b.n).toBe(1)
    tie({}, new WebStorageSource(storage, '')).n = 2
    await expect.poll(() => [a.n, b.n]).toEqual([2, 2])
  })

  test('an item that becomes unreadable is reported once, and keeps its value in the object', () => {
    const storage = storageOf({ a: '1' })
    const onError = vi.fn()
    const t = open(storage, { onError })
    storage.items.set('a', '{')
    t.b = 1
    t.b = 2
    expect(onError.mock.calls).toEqual([[fault('CORRUPT', '"a"')]])
    expect(snapshot(t)).toEqual({ a: 1, b: 2 })
    expect(storage.getItem('a')).toBe('{')
  })

  test('a source serves one shared tie at a time', () => {
    const source = new WebStorageSource(storageOf({ a: '1' }), '')
    const first = tie({}, source, { shared: true })
    expect(() => tie({}, source)).toThrow(fault('CONFLICT'))
    untie(first)
    expect(tie({}, source).a).toBe(1)
    expect(() => tie({}, source, { shared: true })).toThrow(fault('CONFLICT'))
  })
})
