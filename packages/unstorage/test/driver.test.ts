import { MemoryStore, parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { createStorage, prefixStorage, restoreSnapshot, snapshot } from 'unstorage'
import { describe, expect, test, vi } from 'vitest'
import parrayDriver from '../src/index.js'
import { stopClock, storageOn, stores } from './support.js'

const fails = (call, code) => expect(call).rejects.toMatchObject({ code })
const itemsOf = (keys) => keys.map((key, value) => ({ key, value }))
const EVERY_BYTE = Uint8Array.from({ length: 256 }, (_, i) => i)

describe.each(Object.entries(stores))('on %s', (_, newStore) => {
  const plain = () => storageOn(parray(newStore()))

  test("answers as unstorage's memory driver does", async () => {
    async function answers(storage) {
      const seen = []
      for (const value of ['text', '', '12', 0, false, null, { a: [1] }, '\0\ud800', new Date(0)]) {
        await storage.setItem('a/b', value)
        seen.push(await storage.getItem('a:b'), await storage.hasItem('a:b'))
      }
      await storage.setItems(itemsOf(['a:c:d', 'ab', 'z', 'ab']))
      await storage.setMeta('z', { owner: 'ada' })
      seen.push(await storage.getItems(['z', 'none', 'ab', 'z']), await storage.getItems([]))
      seen.push(await storage.getMeta('z'), await storage.getMeta('none'))
      seen.push(await storage.getKeys(), await storage.getKeys('a'), await storage.getKeys('none'))
      seen.push(
        await storage.getKeys('', { maxDepth: 1 }),
        await prefixStorage(storage, 'a').keys(),
      )
      await restoreSnapshot(storage, await snapshot(storage, 'a'), 'copy')
      await storage.removeItem('none')
      await storage.removeItem('z', { removeMeta: true })
      seen.push(await snapshot(storage, ''), await storage.getMeta('z'), await storage.hasItem('z'))
      await storage.clear()
      return [...seen, await storage.getKeys(), await storage.getItemRaw('ab')]
    }
    expect(await answers(plain())).toEqual(await answers(createStorage()))
  })

  test('takes no key and no base for a pattern', async () => {
    const storage = plain()
    const { driver } = storage.getMount()
    const bases = ['*', 'u[1]', 'u1', '[', '%', '_', 'U1', "'"]
    await storage.setItems(itemsOf(bases.flatMap((base) => [base, `${base}:key`])))
    for (const [i, base] of bases.entries()) {
      expect(await storage.getItem(base)).toBe(2 * i)
      expect(await driver.getKeys(`${base}:`)).toEqual([`${base}:key`])
      await storage.removeItem(base)
      await driver.clear(`${base}:`)
      expect(await storage.getKeys()).toHaveLength(2 * (bases.length - i - 1))
    }
  })

  test('refuses to write a key that no array holds, and finds nothing under it', async () => {
    const storage = plain()
    for (const key of ['a\0b', '\ud800', 'k'.repeat(2049)]) {
      await fails(storage.setItem(key, 1), 'INVALID_KEY')
      await fails(storage.setItems(itemsOf(['fine', key])), 'INVALID_KEY')
      await storage.removeItem(key)
      expect(await storage.getItems([key])).toEqual([{ key, value: null }])
      expect([await storage.hasItem(key), await storage.getKeys(key)]).toEqual([false, []])
    }
    expect(await storage.getKeys()).toEqual([])
  })

  test('keeps bytes and text apart', async () => {
    const storage = plain()
    await storage.setItemRaw('bytes', EVERY_BYTE)
    expect(await storage.getItemRaw('bytes')).toEqual(Buffer.from(EVERY_BYTE))
    for (const text of ['base64:AAAA', '{"$base64":"AAAA"}']) {
      await storage.setItemRaw('text', text)
      expect(await storage.getItemRaw('text')).toBe(text)
    }
    await storage.setItem('object', { $base64: 'AAAA' })
    await storage.setItemRaw('json', Buffer.from('["é"]'))
    expect(await storage.getItems(['object', 'json'])).toEqual([
      { key: 'object', value: { $base64: 'AAAA' } },
      { key: 'json', value: ['é'] },
    ])
    await fails(storage.setItemRaw('object', { a: 1 }), 'INVALID_VALUE')
  })

  test('takes a ttl in seconds on every kind of write', async () => {
    const pass = stopClock()
    const storage = storageOn(expiry(parray(newStore()), { ttl: 4000 }))
    await storage.setItem('a', 1, { ttl: 0.5 })
    await storage.setItemRaw('b', EVERY_BYTE, { ttl: 1 })
    await storage.setItems(
      [
        { key: 'c', value: 1 },
        { key: 'd', value: 1, options: { ttl: 3 } },
        { key: 'x', value: 1, options: { ttl: 0 } },
      ],
      { ttl: 2 },
    )
    await storage.setItem('e', 1)
    await storage.setItems([{ key: 'f', value: 1 }])
    await storage.setItem('y', 1, { ttl: 0 })
    const left = []
    for (const step of [499, 1, 500, 1000, 1000, 1000]) {
      pass(step)
      left.push((await storage.getKeys()).join(''))
    }
    expect(left).toEqual(['abcdefxy', 'bcdefxy', 'cdefxy', 'defxy', 'efxy', 'xy'])
    expect([await storage.getItem('a'), await storage.hasItem('a')]).toEqual([null, false])
  })

  test('refuses a ttl without expiry', async () => {
    const storage = plain()
    await storage.setItem('a', 1, { ttl: 0 })
    await expect(storage.setItem('a', 2, { ttl: 1 })).rejects.toThrow(/ttl needs expiry\(array\)/)
    await fails(storage.setItemRaw('a', EVERY_BYTE, { ttl: 1 }), 'INVALID_ARGUMENT')
    await fails(storage.setItems(itemsOf(['a']), { ttl: 1 }), 'INVALID_ARGUMENT')
    expect(await storage.getItem('a')).toBe(1)
  })

  test('has the time and the ttl as metadata', async () => {
    const pass = stopClock()
    const storage = storageOn(expiry(mtime(parray(newStore()))))
    const written = new Date()
    await storage.setItem('brief', 1, { ttl: 60 })
    await storage.setItem('lasting', 1)
    await storage.setMeta('lasting', { owner: 'ada' })
    pass(20_500)
    expect(await storage.getMeta('brief')).toEqual({ mtime: written, ttl: 40 })
    expect(await storage.getMeta('lasting')).toEqual({ mtime: written, owner: 'ada' })
    pass(39_500)
    expect(await storage.getMeta('brief')).toEqual({})
  })

  test('leaves the array open, and fails once its owner has closed it', async () => {
    const array = parray(newStore())
    const storage = storageOn(array)
    await storage.setItem('a', 1)
    await storage.dispose()
    expect(await array.size()).toBe(1)
    await array.close()
    await fails(storage.getItem('a'), 'CLOSED')
  })
})

const memory = () => parray(new MemoryStore())

test.each(['with', 'without'])('stores just the bytes of a view, %s Buffer', async (how) => {
  const storage = storageOn(memory())
  const large = new Uint8Array(300_000).fill(200)
  const cases = [
    [EVERY_BYTE.buffer, EVERY_BYTE],
    [EVERY_BYTE.subarray(254), [254, 255]],
    [new Uint16Array(EVERY_BYTE.buffer, 2, 1), [2, 3]],
    [new DataView(EVERY_BYTE.buffer, 9, 1), [9]],
    [new Uint8Array(), []],
    [large, large],
  ]
  for (const [given, bytes] of cases) {
    if (how === 'without') vi.stubGlobal('Buffer', undefined)
    await storage.setItemRaw('key', given)
    const read = await storage.getItemRaw('key')
    vi.unstubAllGlobals()
    expect(Buffer.isBuffer(read)).toBe(how === 'with')
    expect(Buffer.from(bytes).equals(read)).toBe(true)
  }
})

test('the stored format', async () => {
  const array = memory()
  const storage = storageOn(array)
  await storage.setItem('a/b', { n: 1 })
  await storage.setItemRaw('c', new Uint8Array([1, 2, 3]))
  expect(Object.fromEntries(array.get())).toEqual({ 'a:b': '{"n":1}', c: { $base64: 'AQID' } })
})

test('each layer gives its own metadata', async () => {
  stopClock()
  const arrays = [memory(), mtime(memory()), expiry(memory(), { ttl: 1000 })]
  const answers = []
  for (const array of arrays) {
    const driver = parrayDriver({ array })
    await driver.setItem('a', '1')
    answers.push([await driver.getMeta('a'), await driver.getMeta('none'), driver.flags.ttl])
  }
  expect(answers).toEqual([
    [{}, null, false],
    [{ mtime: new Date() }, null, false],
    [{ ttl: 1 }, null, true],
  ])
})

test('documents are mounts of their own', async () => {
  const documents = multi(memory())
  const storage = createStorage()
  for (const doc of ['a', 'b']) storage.mount(doc, parrayDriver({ array: documents.open(doc) }))
  await storage.setItems(itemsOf(['a:key', 'b:key']))
  await storage.clear('a')
  expect(await storage.getItems(['a:key', 'b:key'])).toEqual([
    { key: 'a:key', value: null },
    { key: 'b:key', value: 1 },
  ])
  expect(documents.names()).toEqual(['b'])
})

test('unstorage passes on no clear of a base within a mount', async () => {
  const array = memory()
  const storage = storageOn(array)
  await storage.setItem('users:1', 1)
  await storage.clear('users')
  expect(array.names()).toEqual(['users:1'])
})

test.each([-1, '60', Number.NaN])('%o is no ttl', async (ttl) => {
  const storage = storageOn(expiry(memory()))
  await fails(storage.setItem('a', 1, { ttl }), 'INVALID_ARGUMENT')
  await fails(storage.setItems(itemsOf(['a']), { ttl }), 'INVALID_ARGUMENT')
})

test.each([
  ['no options', undefined],
  ['no array', {}],
  ['an option of another driver', { array: memory(), ttl: 60 }],
  ['an array of documents', { array: multi(memory()) }],
  ['an array of lists', { array: list(memory()) }],
])('%s is refused', (_, options) => {
  expect(() => parrayDriver(options)).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' }))
})
