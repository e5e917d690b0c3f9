import { escapeGlob } from '@x/parray-core'
import { expect, test } from 'vitest'
import { collect, fails, type Subject, stack } from './harness.js'
import { noise } from './keys.js'

/** Holds dates and bigints, in text that a database could not take as it is. */
const codec = {
  encode(value: unknown): string {
    if (value instanceof Date) return `\0date:${value.getTime()}`
    if (typeof value === 'symbol') throw new TypeError('no symbols')
    return typeof value === 'bigint' ? `\ud800big:${value}` : JSON.stringify(value)
  },
  decode(text: string): unknown {
    if (text.startsWith('\0date:')) return new Date(Number(text.slice(6)))
    return text.startsWith('\ud800big:') ? BigInt(text.slice(5)) : JSON.parse(text)
  },
}

export function valueCases(subject: Subject): void {
  const held = (value: unknown) => subject.held(value)

  test('every JSON value comes back exactly', async () => {
    const array = await subject.keys()
    const values: unknown[] = ['7', 'true', 'null', '', null, 'a\0b', '\ud800', 7, true, 0.1, 1e308]
    values.push([], [[]], { b: 1, a: { '\0': '\udc00' } }, JSON.parse('{"__proto__": 1}'), 2 ** 53)
    for (const value of values) {
      await array.setv('k', held(value))
      expect(JSON.stringify(await array.getv('k'))).toBe(JSON.stringify(held(value)))
      expect((await array.get()).get('k')).toEqual(held(value))
    }
    await array.setv('k', { gone: undefined, zero: -0 })
    expect(await array.getv('k')).toStrictEqual(held({ zero: 0 }))
  })

  test('values are copied in and out', async () => {
    const array = await subject.keys()
    const value = { tags: ['a'] }
    await array.setv('k', value)
    value.tags.push('b')
    const read: unknown = await array.getv('k')
    const [copy] = [read].flat() as (typeof value)[]
    copy.tags.push('c')
    expect(await array.getv('k')).toEqual(held({ tags: ['a'] }))
  })

  test('what JSON would alter is refused, with its path', async () => {
    const array = await subject.keys()
    await array.setv('k', 'kept')
    const cycle: unknown[] = []
    cycle.push(cycle)
    const Point = class {}
    for (const bad of [undefined, Number.NaN, new Date(), new Map(), 1n, new Point(), cycle]) {
      await fails(array, 'INVALID_VALUE', () => array.setv('k', bad), 'setv: for key "k"')
      await fails(array, 'INVALID_VALUE', () => array.setv('k', { a: [0, bad] }), '.a[1]')
      expect(() => array.check('k', bad)).toThrow(/check: for key "k"/)
    }
    expect(await array.getv('k')).toEqual(held('kept'))
    await expect(async () => array.set({ k: [{ a: [1n] }] })).rejects.toMatchObject({
      stack: expect.stringContaining('values.ts'),
    })
  })

  test("a value pattern sees a string's own text and anything else's JSON", async () => {
    const array = await subject.keys()
    const long = noise(3000)
    await array.set({
      s7: '7',
      n7: 7,
      n70: 70,
      q: '"7"',
      nl: 'a\nb',
      nul: 'a\0b',
      half: 'a\ud800b',
    })
    await array.set({ obj: { a: 1 }, t: true, text: 'trust', l1: `${long}1`, l2: `${long}2` })
    const find = async (pattern: string) => [...(await array.value(pattern)).keys()]
    expect(await find('7')).toEqual(['n7', 's7'])
    expect(await find('7*')).toEqual(['n7', 'n70', 's7'])
    expect(await find('"*"')).toEqual(['q'])
    expect(await find('a?b')).toEqual(['half', 'nl', 'nul'])
    expect(await find('a\0b')).toEqual(['nul'])
    expect(await find('a\ud800*')).toEqual(['half'])
    expect(await find('a\\\\nb')).toEqual([])
    expect(await find('{"a":?}')).toEqual(['obj'])
    expect(await find('tru*')).toEqual(['t', 'text'])
    expect(await find(`${escapeGlob(long)}2`)).toEqual(['l2'])
    expect(await find(`${escapeGlob(long)}*`)).toEqual(['l1', 'l2'])
    expect((await array.value()).size).toBe(12)
  })

  test('a codec stores the rest, and patterns still see the values', async () => {
    const array = await subject.keys(codec)
    await array.set({ when: new Date(5), big: 2n ** 70n, text: 'bug', number: 12 })
    expect(await array.getv('when')).toEqual(held(new Date(5)))
    expect(await array.getv('big')).toEqual(held(2n ** 70n))
    expect([...(await array.value('bu*')).keys()]).toEqual(['text'])
    expect([...(await array.value('*date:5')).keys()]).toEqual(['when'])
    expect((await array.value('*')).size).toBe(4)
    expect(await collect(array.scan({ value: '12' }))).toMatchObject([{ key: 'number' }])
    await fails(array, 'INVALID_VALUE', () => array.setv('k', Symbol()), 'no symbols')
    await fails(array, 'INVALID_VALUE', () => array.setv('k', undefined), 'not a string')
  })

  test('a value that no longer decodes is CORRUPT, and can be replaced', async () => {
    const store = await subject.store()
    const [plain, coded] = [undefined, codec].map((codec) => {
      const root = stack(store, subject.kind, codec)
      return subject.kind.multi ? root.open('doc') : root
    })
    await plain.set({ a: 'not JSON', b: 5 })
    await fails(coded, 'CORRUPT', () => coded.getv('a'), 'getv: the stored value of key "a"')
    await fails(coded, 'CORRUPT', () => coded.get('b'), 'written without a codec')
    await coded.setv('a', 1n)
    expect(await coded.getv('a')).toEqual(held(1n))
  })
}
