// keyv 6 asks for Node 22.19. This version of it also runs on Node 20, and `pnpm verify adapters`
// runs these tests again on Node 24.

import { MemoryStore, parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { list } from '@x/parray-list'
import { multi } from '@x/parray-multi'
import { released } from '@x/released'
import { Keyv as Keyv5 } from 'keyv'
import { Keyv as Keyv6 } from 'keyv6'
import { afterAll, afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { KeyvParray } from '../src/index.js'
import { stores } from './stores.js'

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['Date'] })
  vi.spyOn(console, 'error').mockImplementation(() => {})
})
afterEach(() => {
  vi.useRealTimers()
  vi.restoreAllMocks()
})

const pass = (milliseconds) => vi.setSystemTime(Date.now() + milliseconds)
const failure = (code, message = /./) => ({ code, message: expect.stringMatching(message) })

async function entriesOf(keyv) {
  const entries = []
  for await (const entry of keyv.iterator()) entries.push(entry)
  return entries
}

const PATTERNS = ['*', '?', 'u[1]', 'u1', '[', '\\', '\\*', '%', '_']
const PUNCTUATED = ['a', 'a:', 'a:b', 'a::b', 'A', '"', 'a":"b', ' ', "'; --", '__proto__']
const UNSTORABLE = ['\0', 'a\0b', '\\u0000', '\ud800', '\udc00', '\ufffd', '😀']
const NAMES = [...PATTERNS, ...PUNCTUATED, ...UNSTORABLE]

describe.each([
  [5, Keyv5],
  [6, Keyv6],
])('keyv %i', (version, Keyv) => {
  // With no listener for errors, keyv 6 throws them by itself.
  const open = (array, options = {}) =>
    new Keyv({ store: new KeyvParray(array), throwOnErrors: true, ...options })

  describe.each(stores)('on %s', (_, newStore) => {
    const array = expiry(parray(newStore()))
    beforeEach(() => array.clear())
    afterAll(() => array.close())

    test('gives values back as they were set', async () => {
      const keyv = open(array)
      const values = [0, false, null, '', ':text', '\0\ud800', { a: [1] }, Buffer.from([0, 255])]
      for (const value of values) {
        expect(await keyv.set('key', value)).toBe(true)
        expect(await keyv.get('key')).toEqual(value)
        expect(await keyv.has('key')).toBe(true)
      }
      expect([await keyv.delete('key'), await keyv.delete('key')]).toEqual([true, false])
      expect([await keyv.get('key'), await keyv.has('key')]).toEqual([undefined, false])
    })

    test('answers for many keys in the order asked', async () => {
      const keyv = open(array)
      const entries = ['b', 'a', 'b'].map((key, value) => ({ key, value }))
      expect(await keyv.setMany(entries)).toEqual([true, true, true])
      expect(await keyv.getMany(['b', 'none', 'a', 'b'])).toEqual([2, undefined, 1, 2])
      expect(await keyv.hasMany(['none', 'a'])).toEqual([false, true])
      expect(await keyv.deleteMany(['none', 'a', 'a'])).toEqual(
        version === 5 ? true : [false, true, false],
      )
      expect(await keyv.deleteMany(['a'])).toEqual(version === 5 ? false : [false])
      expect(await entriesOf(keyv)).toEqual([['b', 2]])
      expect([await keyv.getMany([]), await keyv.setMany([])]).toEqual([[], []])
    })

    test('takes any characters in a key, and none as a pattern', async () => {
      const keyv = open(array)
      await keyv.setMany(NAMES.map((key, value) => ({ key, value })))
      expect(new Map(await entriesOf(keyv))).toEqual(new Map(NAMES.map((key, i) => [key, i])))
      for (const [i, key] of NAMES.entries()) {
        expect(await keyv.get(key)).toBe(i)
        expect(await keyv.delete(key)).toBe(true)
        expect(await array.size()).toBe(NAMES.length - i - 1)
      }
    })

    test('refuses to write a key that is too long, and finds nothing under it', async () => {
      const keyv = open(array)
      const [fits, long] = ['k'.repeat(2000), 'k'.repeat(2049)]
      await keyv.set(fits, 1)
      await expect(keyv.set(long, 2)).rejects.toMatchObject(failure('INVALID_KEY'))
      const entries = [fits, long].map((key) => ({ key, value: 3 }))
      await expect(keyv.setMany(entries)).rejects.toMatchObject(failure('INVALID_KEY'))
      expect(await keyv.getMany([fits, long])).toEqual([1, undefined])
      expect([await keyv.has(long), await keyv.delete(long)]).toEqual([false, false])
    })

    test.each(version === 5 ? [true, false] : [false])(
      'keeps namespaces apart, whatever they hold (keyv prefixes keys: %s)',
      async (useKeyPrefix) => {
        await array.setv('not of keyv', 1)
        const all = [undefined, ...NAMES].map((namespace) =>
          open(array, { namespace, useKeyPrefix }),
        )
        // Joined by a colon, `a` with `b:c` would be `a:b` with `c`.
        const keys = ['b:c', 'c']
        for (const [value, keyv] of all.entries()) {
          await keyv.setMany(keys.map((key) => ({ key, value })))
        }
        for (const [i, keyv] of all.entries()) {
          expect(await keyv.getMany(keys)).toEqual([i, i])
          const entries = await entriesOf(keyv)
          // keyv 5 cuts each key at the first colon, even if that is not where its prefix ends.
          if (useKeyPrefix && (!keyv.namespace || keyv.namespace.includes(':'))) {
            expect(entries.map(([, value]) => value)).toEqual([i, i])
          } else expect(entries).toEqual(keys.map((key) => [key, i]))
          await keyv.clear()
          expect(await array.size()).toBe(1 + 2 * (all.length - i - 1))
        }
      },
    )

    test('iterates past a page while the loop deletes', async () => {
      const keyv = open(array)
      await keyv.setMany(Array.from({ length: 1100 }, (_, value) => ({ key: `${value}`, value })))
      const met = new Set()
      for await (const [key, value] of keyv.iterator()) {
        met.add(value)
        if (value % 100 === 0) await keyv.delete(key)
      }
      expect([met.size, await array.size()]).toEqual([1100, 1089])
    })

    test('gives each ttl to the array, which enforces it', async () => {
      const keyv = open(array, { ttl: 3000, checkExpired: false })
      await keyv.set('brief', 1, 999.5)
      await keyv.set('usual', 1)
      await keyv.set('renewed', 1, 1000)
      await keyv.set('renewed', 1, 0)
      await keyv.setMany([
        { key: 'many', value: 1, ttl: 2000 },
        { key: 'long', value: 1, ttl: 1e300 },
        { key: 'endless', value: 1, ttl: Number.POSITIVE_INFINITY },
      ])
      const sizes = []
      for (const step of [999, 1, 1000, 1000]) {
        pass(step)
        sizes.push(await array.size())
      }
      expect(sizes).toEqual([6, 5, 4, 3])
      expect(await keyv.has('brief')).toBe(false)
      expect(await keyv.hasMany(['many', 'usual', 'renewed'])).toEqual([false, false, true])
    })

    test('refuses a ttl without expiry, and works without one', async () => {
      const plain = parray(newStore())
      onTestFinished(() => plain.close())
      const keyv = open(plain)
      await keyv.set('a', 1, Number.POSITIVE_INFINITY)
      const refusal = failure('INVALID_ARGUMENT', /expiry\(array\)/)
      await expect(keyv.set('a', 2, 1000)).rejects.toMatchObject(refusal)
      const entries = [
        { key: 'a', value: 2 },
        { key: 'b', value: 2, ttl: 1000 },
      ]
      await expect(keyv.setMany(entries)).rejects.toMatchObject(refusal)
      expect(await entriesOf(keyv)).toEqual([['a', 1]])
    })

    test('leaves the array open for others, and fails once its owner has closed it', async () => {
      const own = parray(newStore())
      const [first, second] = ['a', 'b'].map((namespace) => open(own, { namespace }))
      await first.disconnect()
      expect(await second.set('key', 1)).toBe(true)
      await own.close()
      await expect(second.get('key')).rejects.toMatchObject(failure('CLOSED'))
    })
  })

  const memory = (options?) => expiry(parray(new MemoryStore()), options)

  test("a write with no ttl has the array's own", async () => {
    const keyv = open(memory({ ttl: 1000 }))
    await keyv.set('a', 1)
    await keyv.setMany([{ key: 'b', value: 1 }])
    await keyv.set('c', 1, 2000)
    pass(1000)
    expect(await entriesOf(keyv)).toEqual([['c', 1]])
  })

  test('a negative ttl means what it does on a Map', async () => {
    for (const keyv of [new Keyv(), open(memory())]) {
      await keyv.set('a', 1)
      await keyv.set('a', 2, -5)
      await keyv.setMany([{ key: 'b', value: 2, ttl: -5 }])
      expect(await keyv.hasMany(['a', 'b'])).toEqual([version === 6, version === 6])
    }
  })

  test('a refused ttl is heard of with the default options', async () => {
    const keyv = new Keyv(new KeyvParray(parray(new MemoryStore())))
    const set = () => keyv.set('a', 1, 1000).catch((error) => error.code)
    expect([await set(), await set()]).toEqual(
      version === 5 ? [false, false] : ['INVALID_ARGUMENT', 'INVALID_ARGUMENT'],
    )
    expect(console.error.mock.calls).toEqual(
      version === 5 ? [['@x/keyv:', expect.stringMatching(/ttl needs expiry/)]] : [],
    )
  })

  test('follows a change of namespace', async () => {
    const keyv = open(memory(), { namespace: 'a' })
    await keyv.set('key', 1)
    keyv.namespace = 'b'
    await keyv.set('key', 2)
    await keyv.clear()
    keyv.namespace = 'a'
    expect(await keyv.get('key')).toBe(1)
  })

  test('works without serialization, and on a document', async () => {
    const documents = multi(memory())
    const keyv = open(documents.open('cache'), {
      serialization: false,
      serialize: undefined,
      deserialize: undefined,
    })
    await keyv.set('key', { a: 1 }, 1000)
    expect(await keyv.get('key')).toEqual({ a: 1 })
    pass(1000)
    expect(documents.size()).toBe(0)
  })

  test('one adapter for two namespaces never reads or clears the wrong one', async () => {
    const array = memory()
    const store = new KeyvParray(array)
    const first = new Keyv({ store, namespace: 'a', throwOnErrors: true })
    await first.set('key', 1)
    const second = new Keyv({ store, namespace: 'b', throwOnErrors: true })
    const refusal = failure('INVALID_ARGUMENT', /an adapter of its own/)
    if (version === 5) {
      await second.set('key', 2)
      expect([await first.get('key'), await second.get('key')]).toEqual([1, 2])
      expect(await open(array, { namespace: 'b' }).get('key')).toBe(2)
    } else await expect(second.set('a:key', 2)).rejects.toMatchObject(refusal)
    await expect(first.clear()).rejects.toMatchObject(refusal)
    expect(await open(array, { namespace: 'a' }).get('key')).toBe(1)
  })

  test('one adapter may serve one namespace twice', async () => {
    const store = new KeyvParray(memory())
    const [first, second] = [1, 2].map(() => new Keyv({ store, namespace: 'a' }))
    await first.set('key', 1)
    await second.clear()
    expect(await first.has('key')).toBe(false)
  })
})

test('the stored format', async () => {
  const array = parray(new MemoryStore())
  await new Keyv5(new KeyvParray(array)).set('a', 1)
  await new Keyv6(new KeyvParray(array)).set('a', 2)
  await new Keyv6(new KeyvParray(array), { namespace: 'n\0' }).set('"', 3)
  expect([...array.get()]).toEqual([
    ['"":"a"', '{"value":2}'],
    ['"keyv":"keyv:a"', '{"value":1}'],
    ['"n\\u0000":"\\""', '{"value":3}'],
  ])
})

test('keyv 6 reads what keyv 5 wrote without its key prefix', async () => {
  const array = parray(new MemoryStore())
  await new Keyv5(new KeyvParray(array), { namespace: 'n', useKeyPrefix: false }).set('a', 1)
  expect(await new Keyv6(new KeyvParray(array), { namespace: 'n' }).get('a')).toBe(1)
})

test.each([
  ['5000', undefined],
  ['0', 1],
  [Number.NaN, 1],
])('keyv 5 may pass on a ttl of %o', async (ttl, later) => {
  const keyv = new Keyv5({ store: new KeyvParray(expiry(parray(new MemoryStore()))) })
  await keyv.set('a', 1, ttl)
  await keyv.setMany([{ key: 'b', value: 1, ttl }])
  pass(4999)
  expect(await keyv.get(['a', 'b'])).toEqual([1, 1])
  pass(1)
  expect(await keyv.get(['a', 'b'])).toEqual([later, later])
})

test.each(['5s', true])('%o is no ttl', async (ttl) => {
  const store = new KeyvParray(expiry(parray(new MemoryStore())))
  await expect(store.set('a', '1', ttl)).rejects.toMatchObject(failure('INVALID_ARGUMENT'))
})

test.each([
  ['nothing', undefined, /made by parray/],
  ['a store', new MemoryStore(), /made by parray/],
  ['an array of documents', multi(parray(new MemoryStore())), /opened from multi/],
  ['an array of lists', list(parray(new MemoryStore())), /without list/],
])('%s is refused', (_, array, message) => {
  expect(() => new KeyvParray(array)).toThrow(
    expect.objectContaining(failure('INVALID_ARGUMENT', message)),
  )
})

test('an array of core 1.0.0 is refused, with what to upgrade', async () => {
  const old = await import(released('@x/parray-core'))
  expect(() => new KeyvParray(old.parray(new old.MemoryStore()))).toThrow(
    expect.objectContaining(failure('INVALID_ARGUMENT', /later @x\/parray-core/)),
  )
})
