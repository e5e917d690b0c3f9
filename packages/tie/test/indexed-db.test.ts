// On fake-indexeddb. What only a browser can show is in tooling/verify/test/browser-tie.test.js.
import { forceCloseDatabase, IDBFactory, IDBKeyRange, IDBObjectStore } from 'fake-indexeddb'
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { flush, IndexedDbSource, snapshot, tie, untie } from '../src/index.js'
import fixture from './fixtures/indexed-db-v1.json'
import { fault } from './helpers.js'

beforeEach(() => {
  Object.assign(globalThis, { indexedDB: new IDBFactory(), IDBKeyRange })
})

const resultOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })

async function restore({ version, store, records }) {
  const request = indexedDB.open('app', version)
  request.onupgradeneeded = () => {
    const objectStore = request.result.createObjectStore(store)
    for (const [key, value] of new Map(records)) {
      if (value !== undefined) objectStore.put(value, key)
    }
  }
  ;(await resultOf(request)).close()
}

async function dump() {
  const database = await resultOf(indexedDB.open('app'))
  const [store] = database.objectStoreNames
  const objectStore = database.transaction(store).objectStore(store)
  const requests = [objectStore.getAllKeys(), objectStore.getAll()]
  const [keys, values] = await Promise.all(requests.map(resultOf))
  database.close()
  return { version: database.version, store, records: keys.map((key, i) => [key, values[i]]) }
}

function newSource() {
  const source = new IndexedDbSource('app')
  onTestFinished(() => source.destroy())
  return source
}

const open = (options) => tie({}, newSource(), options)

describe('the format', () => {
  test('version 1 opens, and can be written', async () => {
    await restore(fixture)
    const t = await open()
    const content = '{"todos":["b","a","é😀"],"__proto__":1,"a/b~":{"n":null}}'
    expect(JSON.stringify(t)).toBe(content)
    t.todos.length = 0
    await flush(t)
    expect(snapshot(await open())).toEqual({ ...JSON.parse(content), todos: [] })
  })

  test('a write is one record, and compaction makes a snapshot', async () => {
    const source = newSource()
    await source.setv('theme', 'light')
    const first = [fixture.records[0], ['head', { start: 0, end: 46, size: 0 }]]
    expect(await dump()).toEqual({ ...fixture, records: first })
    const long = 'x'.repeat(200_000)
    await source.setv('theme', long)
    const records = [
      ['head', { start: 200_087, end: 200_087, size: 200_012 }],
      ['snapshot', `{"theme":"${long}"}`],
    ]
    expect(await dump()).toEqual({ ...fixture, records })
  })

  test('rewriting a key does not make the database grow', async () => {
    const source = newSource()
    for (let i = 0; i < 200; i++) await source.setv('a', String(i).padEnd(10_000))
    expect(JSON.stringify(await dump()).length).toBeLessThan(250_000)
    expect(await source.getv('a')).toBe('199'.padEnd(10_000))
  })

  const damaged = (...records) => ({ ...fixture, records: [...fixture.records, ...records] })
  test.each([
    ['BAD_SCHEMA', 'a newer version', { ...fixture, version: 2 }],
    ['BAD_SCHEMA', "another program's database", { ...fixture, store: 'notes' }],
    ['CORRUPT', 'a bad head', damaged(['head', 'text'])],
    ['CORRUPT', 'no head', damaged(['head', undefined])],
    ['CORRUPT', 'no snapshot', damaged(['snapshot', undefined])],
    ['CORRUPT', 'a snapshot that is no object', damaged(['snapshot', '[]'])],
    ['CORRUPT', 'a patch that does not fit', damaged(['snapshot', '{}'])],
    ['CORRUPT', 'a missing patch', damaged([137, undefined])],
    ['CORRUPT', 'a patch that is no text', damaged([137, null])],
    ['CORRUPT', 'a patch that is not JSON', damaged([137, '?'.repeat(92)])],
  ])('%s, and nothing is written: %s', async (code, _, database) => {
    await restore(database)
    const before = await dump()
    const opening = tie({ a: 1 }, newSource(), { mode: 'save' })
    await expect(opening).rejects.toEqual(fault(code, '"app"'))
    expect(await dump()).toEqual(before)
  })
})

test('a reader that is a little behind gets patches, and one far behind gets the content', async () => {
  const [writer, near, far] = [newSource(), newSource(), newSource()]
  await Promise.all([near.get(), far.get()])
  const long = 'x'.repeat(131_000)
  await writer.setv('long', long)
  await near.pull()
  const patch = [{ op: 'add', path: '/short', value: 'y'.repeat(100) }]
  await writer.exchange(() => ({ patch }))
  expect((await dump()).records.at(-1)[0]).toBe('snapshot')

  expect(await near.pull()).toEqual([{ patch }])
  const content = new Map(Object.entries({ long, short: patch[0].value }))
  expect(await far.pull()).toEqual([{ content }])
  expect(await Promise.all([writer.pull(), near.pull(), far.pull()])).toEqual([[], [], []])
})

test('a bad name, and a runtime without IndexedDB, are refused clearly', async () => {
  expect(() => new IndexedDbSource()).toThrow(fault('INVALID_ARGUMENT', 'name'))
  const { indexedDB } = globalThis
  globalThis.indexedDB = undefined
  const source = newSource()
  await expect(tie({}, source)).rejects.toEqual(fault('STORAGE', 'no IndexedDB'))
  globalThis.indexedDB = indexedDB
  expect(snapshot(await tie({}, source))).toEqual({})
})

describe('a full quota', () => {
  const big = 'x'.repeat(2000)

  /** Refuses a long value. As in Chromium, it then refuses every `put` until something is deleted. */
  function limitQuota({ stale }) {
    const { put, delete: remove } = IDBObjectStore.prototype
    let counted = false
    vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(function (value, key) {
      if (!counted && !(value.length > 1000)) return put.call(this, value, key)
      counted = stale
      throw new DOMException('full', 'QuotaExceededError')
    })
    vi.spyOn(IDBObjectStore.prototype, 'delete').mockImplementation(function (range) {
      counted = false
      return remove.call(this, range)
    })
    onTestFinished(() => vi.restoreAllMocks())
  }

  describe.each([
    { shared: true, stale: false },
    { shared: true, stale: true },
    { shared: false, stale: true },
  ])('%o', ({ shared, stale }) => {
    test.each([
      ['a key', (t) => (t.big = big), (t) => delete t.big],
      ['a property', (t) => (t.user.big = big), (t) => delete t.user.big],
      ['a value', (t) => (t.user.name = big), (t) => (t.user.name = 'a')],
      ['an item', (t) => t.list.push(big), (t) => t.list.splice(1, 1)],
    ])('saving goes on once %s that did not fit is gone', async (_, add, remove) => {
      limitQuota({ stale })
      const t = await open({ shared, onError() {} })
      Object.assign(t, { list: ['a'], user: { name: 'a' } })
      await flush(t)
      add(t)
      t.list.push('b')
      await expect(flush(t)).rejects.toEqual(fault('STORAGE', 'Quota'))
      remove(t)
      await flush(t)
      expect(snapshot(await open())).toEqual({ list: ['a', 'b'], user: { name: 'a' } })
    })
  })

  test('what another tab wrote meanwhile stays, and it hears of the edits that fit', async () => {
    limitQuota({ stale: false })
    const options = { shared: true, defaults: { list: [] }, onError() {} }
    const [t, other] = [await open(options), await open(options)]
    t.list.push({ id: 1 })
    await flush(t)
    await flush(other)
    t.list.push({ id: 2, big })
    t.list[0].done = true
    await expect(flush(t)).rejects.toEqual(fault('STORAGE', 'Quota'))
    other.list.unshift({ id: 0 })
    await flush(other)
    delete t.list.at(-1).big
    await flush(t)
    await flush(other)
    const list = [{ id: 0 }, { id: 1, done: true }, { id: 2 }]
    expect([t, other, await open()].map(snapshot)).toEqual([{ list }, { list }, { list }])
  })
})

test('a source is CLOSED after untie', async () => {
  const source = newSource()
  await untie(await tie({}, source))
  await expect(source.setv('a', 1)).rejects.toEqual(fault('CLOSED'))
})

test('a database that the browser closes is CLOSED', async () => {
  const opened = vi.spyOn(indexedDB, 'open')
  const t = await open({ onError() {} })
  forceCloseDatabase(opened.mock.results[0].value.result)
  t.a = 1
  await expect(flush(t)).rejects.toEqual(fault('CLOSED', 'by the browser'))
})

test('a tie does not block the deletion of its database, nor bring it back', async () => {
  const t = await open({ onError() {} })
  await resultOf(indexedDB.deleteDatabase('app'))
  t.a = 1
  await expect(flush(t)).rejects.toEqual(fault('CLOSED', 'deleted'))
  expect(await indexedDB.databases()).toEqual([])
})

test('a source serves one tie at a time', async () => {
  const source = newSource()
  await tie({}, source)
  await expect(tie({}, source)).rejects.toEqual(fault('CONFLICT'))
})

test('a shared tie hears of writes and reads made directly on its source', async () => {
  const source = newSource()
  const t = await tie({ list: [] }, source, { shared: true, merge: true })
  await Promise.all([source.setv('list', [1]), source.get()])
  await expect.poll(() => t.list.length).toBe(1)
  t.list.push(2)
  await flush(t)
  expect(await source.getv('list')).toEqual([1, 2])
})

test('a shared tie hears of a tie that is not shared', async () => {
  const [shared, plain] = [await open({ shared: true }), await open()]
  plain.a = [1]
  await expect.poll(() => snapshot(shared)).toEqual({ a: [1] })
})
