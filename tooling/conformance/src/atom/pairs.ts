import { expect, test } from 'vitest'
import { fails, pairsOf, type Subject, wrong } from './harness.js'

const NOT_IDS = [-1, 0.5, Number.NaN, Number.POSITIVE_INFINITY, 2 ** 53, 2 ** 64]

/** The calls on one pair, and the listings. */
export function pairCases({ open, mode }: Subject): void {
  test('a new atom is empty, has its mode and is in no transaction', async () => {
    const atom = await open()
    expect([atom.mode, atom.inTransaction]).toEqual([mode, false])
    expect(await atom.size()).toBe(0)
    expect(await atom.names()).toEqual([])
    expect(await pairsOf(atom)).toEqual([])
    expect(await atom.serialize()).toEqual({})
  })

  test('id counts up from 0, repeats itself, and is undone by str', async () => {
    const atom = await open()
    expect([await atom.id('b'), await atom.id('a'), await atom.id('b')]).toEqual([0, 1, 0])
    expect([await atom.str(0), await atom.str(1), await atom.size()]).toEqual(['b', 'a', 2])
  })

  test('lookup, exists and existsId never intern, and see what comes later', async () => {
    const atom = await open()
    const ask = async () => [await atom.lookup('a'), await atom.exists('a'), await atom.existsId(0)]
    expect(await ask()).toEqual([undefined, false, false])
    expect(await atom.size()).toBe(0)
    await atom.id('a')
    expect(await ask()).toEqual([0, true, true])
  })

  test('str throws NOT_FOUND for any number that no string has', async () => {
    const atom = await open()
    await atom.id('a')
    await fails(() => atom.str(17), 'NOT_FOUND', /^str: .*17/)
    for (const id of [1, 2 ** 32, ...NOT_IDS]) {
      await fails(() => atom.str(id), 'NOT_FOUND')
      await fails(() => atom.strs([0, id]), 'NOT_FOUND', /^strs: /)
      expect(await atom.existsId(id)).toBe(false)
    }
  })

  test('an argument of the wrong type is refused, never converted', async () => {
    const atom = await open()
    await atom.id('0')
    for (const value of [0, null, undefined, ['0'], Object('0'), Symbol('0')]) {
      for (const name of ['id', 'lookup', 'exists'] as const) {
        await fails(() => atom[name](wrong(value)), 'INVALID_KEY', new RegExp(`^${name}: `))
      }
      await fails(() => atom.map(wrong(value), 1), 'INVALID_KEY', /^map: /)
    }
    for (const value of ['0', 0n, null, undefined, [0], 'length']) {
      await fails(() => atom.str(wrong(value)), 'INVALID_ARGUMENT', /^str: /)
      await fails(() => atom.strs([wrong(value)]), 'INVALID_ARGUMENT', /^strs: /)
      await fails(() => atom.existsId(wrong(value)), 'INVALID_ARGUMENT', /^existsId: /)
    }
    for (const id of [...NOT_IDS, '1', 1n, null, undefined]) {
      await fails(() => atom.map('b', wrong(id)), 'INVALID_ARGUMENT', /^map: /)
    }
    expect(await pairsOf(atom)).toEqual([['0', 0]])
  })

  test('map repeats harmlessly, and throws CONFLICT if either side is bound otherwise', async () => {
    const atom = await open()
    expect(await atom.map('a', 5)).toBeUndefined()
    await atom.map('a', 5)
    await atom.map('b', 6)
    await fails(() => atom.map('a', 7), 'CONFLICT', /^map: .*"a".*7.*5/)
    await fails(() => atom.map('c', 5), 'CONFLICT', /^map: .*"c".*5.*"a"/)
    await fails(() => atom.map('a', 6), 'CONFLICT')
    expect(await atom.serialize()).toEqual({ a: 5, b: 6 })
    expect([await atom.exists('c'), await atom.existsId(7)]).toEqual([false, false])
  })

  test('fresh ids skip those taken', async () => {
    const atom = await open()
    await atom.deserialize({ one: 1, two: 2, four: 4, seven: 7 })
    expect([await atom.id('a'), await atom.id('b')]).toEqual([0, 3])
    await atom.map('five', 5)
    expect(await atom.ids(['c', 'two', 'd', 'e'])).toEqual([6, 2, 8, 9])
  })

  test('a huge id is an exact number, and does not move the fresh ids', async () => {
    const atom = await open()
    const ids = [2 ** 31, 2 ** 32, 2 ** 50, Number.MAX_SAFE_INTEGER]
    for (const id of ids) await atom.map(`at ${id}`, id)
    expect([await atom.id('a'), await atom.id('b')]).toEqual([0, 1])
    for (const id of ids) {
      expect([await atom.id(`at ${id}`), await atom.str(id)]).toEqual([id, `at ${id}`])
    }
    expect((await pairsOf(atom)).map(([, id]) => id)).toEqual([0, 1, ...ids])
  })

  test('the id -0 is 0', async () => {
    const atom = await open()
    await atom.map('a', -0)
    expect([await atom.id('a'), await atom.str(-0), await atom.id('b')]).toEqual([0, 'a', 1])
  })

  test('names and entries go by id, over many pages', async () => {
    const atom = await open()
    const pairs = Array.from({ length: 2500 }, (_, i): [string, number] => [`s${i}`, i * 3])
    await atom.deserialize(pairs.toReversed())
    expect(await pairsOf(atom)).toEqual(pairs)
    expect(await atom.names()).toEqual(pairs.map(([string]) => string))
  })

  test('entries may be nested, written inside, and abandoned before close', async () => {
    const atom = await open()
    await atom.ids(['a', 'b', 'c'])
    const seen: string[] = []
    for await (const [string, id] of atom.entries()) {
      if (id > 2) break
      seen.push(string)
      await atom.id(`${string}!`)
      expect(await pairsOf(atom)).toHaveLength(4 + id)
    }
    expect(seen).toEqual(['a', 'b', 'c'])
    expect((await atom.entries().next()).value).toEqual(['a', 0])
    await atom.close()
  })

  test('clear removes every pair, and ids start again', async () => {
    const atom = await open()
    await atom.ids(['a', 'b'])
    await atom.map('c', 9)
    expect(await atom.clear()).toBeUndefined()
    expect([await atom.size(), await atom.lookup('a'), await atom.existsId(9)]).toEqual([
      0,
      undefined,
      false,
    ])
    expect([await atom.id('b'), await atom.str(0)]).toEqual([0, 'b'])
  })
}
