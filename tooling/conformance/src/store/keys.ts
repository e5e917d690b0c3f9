import { escapeGlob } from '@x/parray-core'
import { expect, test } from 'vitest'
import { collect, fails, numbered, type Subject } from './harness.js'

/** Text that does not compress, of exactly `bytes` bytes. */
export function noise(bytes: number, seed = 1): string {
  let state = seed
  return Array.from({ length: bytes }, () => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0
    return String.fromCharCode(33 + ((state >>> 16) % 94))
  }).join('')
}

export function keyCases(subject: Subject): void {
  const held = (value: unknown) => subject.held(value)

  test('point calls read, write and remove one key', async () => {
    const array = await subject.keys()
    expect(array.size() instanceof Promise).toBe(array.mode === 'async')
    expect(await array.setv('a', 1)).toEqual(held(1))
    expect(await array.set({ a: 2, b: 3 })).toBeUndefined()
    expect(await array.getv('a')).toEqual(held(2))
    expect(await array.size()).toBe(2)
    expect(await array.unsetv('a')).toBeUndefined()
    expect([await array.exists('a'), await array.exists('b')]).toEqual([false, true])
    expect(await array.tryGetv('a')).toBeUndefined()
    await fails(array, 'NOT_FOUND', () => array.getv('a'), 'getv: there is no key "a"')
    await fails(array, 'NOT_FOUND', () => array.unsetv('a'), 'unsetv: there is no key "a"')
    expect(await array.clear()).toBeUndefined()
    expect(await array.size()).toBe(0)
  })

  test('awkward keys are distinct and listed as given', async () => {
    const array = await subject.keys()
    const keys = ['x/y', 'x:y', 'a.b', '', '__proto__', '\u{10ffff}', noise(2048), '€'.repeat(682)]
    keys.push('7', '07', '7.0', 'é', 'e\u0301', ' ', '\ufeffa', "'", '"', '\\', '{a,b}', 'NULL')
    await array.set(keys.map((key, i) => [key, i] as const))
    expect(new Set(await array.names())).toEqual(new Set(keys))
    for (const [i, key] of keys.entries()) {
      expect(await array.getv(key)).toEqual(held(i))
      expect(await array.names(escapeGlob(key))).toEqual([key])
    }
  })

  test('a key that cannot be stored is refused by writes and absent for reads', async () => {
    const array = await subject.keys()
    await array.set({ a: 1, '\ufffd': 2 })
    for (const key of ['a\0b', '\ud800', 'x'.repeat(2049), '€'.repeat(683)]) {
      await fails(array, 'INVALID_KEY', () => array.setv(key, 1), 'setv: the key')
      await fails(array, 'INVALID_KEY', () => array.set({ b: 1, [key]: 1 }))
      await fails(array, 'NOT_FOUND', () => array.unsetv(key))
      expect(() => array.check(key, 1)).toThrow(expect.objectContaining({ code: 'INVALID_KEY' }))
      expect(await array.exists(key)).toBe(false)
      expect(await array.names(`${key}*`)).toEqual([])
      await array.unset(key)
    }
    await fails(array, 'INVALID_KEY', () => array.getv(7 as never), 'got 7')
    expect(await array.names()).toEqual(['a', '\ufffd'])
  })

  test('keys come in code point order', async () => {
    const array = await subject.keys()
    await array.set({ 'k\u{1f680}': 1, a: 1, 'k\uff5e': 1, B: 1 })
    const order = ['B', 'a', 'k\uff5e', 'k\u{1f680}']
    expect(await array.names()).toEqual(order)
    expect([...(await array.get()).keys()]).toEqual(order)
    expect([...(await array.value('1')).keys()]).toEqual(order)
    expect((await collect(array.scan())).map((row) => row.key)).toEqual(order)
  })

  test('patterns are case-sensitive, and _ and % are ordinary', async () => {
    const array = await subject.keys()
    await array.set({ a_b: 1, axb: 1, A_b: 1, 'a%b': 1, 'a\u{1f680}b': 1 })
    await array.unset('a_*')
    expect(await array.names()).toEqual(['A_b', 'a%b', 'axb', 'a\u{1f680}b'])
    expect(await array.names('a?b')).toEqual(['a%b', 'axb', 'a\u{1f680}b'])
    expect(await array.names('*%*')).toEqual(['a%b'])
    expect(await array.names('[^a]*')).toEqual(['a%b', 'axb', 'a\u{1f680}b'])
    expect(await array.names('')).toEqual([])
    await fails(array, 'INVALID_ARGUMENT', () => array.unset(null as never), 'unset: ')
    await array.unset()
    expect(await array.size()).toBe(0)
  })

  test('set takes any dictionary, and all of it or nothing', async () => {
    const array = await subject.keys()
    await array.set(new Map([['m', 1]]))
    await array.set(JSON.parse('{"__proto__": 2}'))
    await array.set([])
    await array.set([
      ['r', 'first'],
      ['r', 'last'],
    ])
    const stop = new Error('stop')
    function* broken(): Iterable<[string, number]> {
      yield ['n', 1]
      throw stop
    }
    await expect(async () => array.set(broken())).rejects.toBe(stop)
    await fails(array, 'INVALID_VALUE', () => array.set({ m: 5, n: Number.NaN }))
    for (const bad of [undefined, 'ab', [['k']], new Date()]) {
      await fails(array, 'INVALID_ARGUMENT', () => array.set(bad as never))
    }
    expect([...(await array.get())]).toEqual([
      ['__proto__', held(2)],
      ['m', held(1)],
      ['r', held('last')],
    ])
  })

  test.each([0, 49, 50, 120, 229])('set replaces the one old key at %i of 230', async (at) => {
    const array = await subject.keys()
    const pairs = Array.from({ length: 230 }, (_, i) => [`k${(i * 97) % 230}`, i] as const)
    await array.setv(pairs[at][0], 'old')
    await array.set(pairs)
    expect(await array.get()).toEqual(new Map(pairs.map(([key, value]) => [key, held(value)])))
  })

  test('set takes a batch of 70,000', async () => {
    const array = await subject.keys()
    await array.set(numbered(70_000))
    expect(await array.size()).toBe(70_000)
    expect(await array.getv('k69999')).toEqual(held(69_999))
  })
}
