import { MemoryAtom } from '@x/atom'
import { expect, test } from 'vitest'
import { fails, pairsOf, type Subject, wrong } from './harness.js'

const READERS = ['deserialize', 'load', 'merge'] as const

function* failing<T>(item: T): Generator<T> {
  yield item
  throw Object.assign(new Error('the source broke'), { code: 'MINE' })
}

async function* slowly<T>(items: Iterable<T>): AsyncGenerator<T> {
  yield* items
}

/** The calls on many pairs. */
export function bulkCases({ open, mode }: Subject): void {
  test('ids and strs answer in input order, with repeats, for any iterable or none', async () => {
    const atom = await open()
    expect([await atom.ids([]), await atom.strs([])]).toEqual([[], []])
    await atom.id('m')
    expect(await atom.ids(['z', 'm', 'a', 'z', 'b'])).toEqual([1, 0, 2, 1, 3])
    expect(await atom.ids(new Set(['b', 'c']).values())).toEqual([3, 4])
    expect(await atom.strs([2, 0, 2])).toEqual(['a', 'm', 'a'])
    expect(await atom.strs(Uint32Array.of(4, 1))).toEqual(['c', 'z'])
  })

  test('a batch of 70,000 works in every bulk call', async () => {
    const atom = await open()
    const strings = Array.from({ length: 70_000 }, (_, i) => `s${i}`)
    const ids = strings.map((_, i) => i)
    expect(await atom.ids(strings)).toEqual(ids)
    expect(await atom.strs(ids)).toEqual(strings)
    const pairs = await pairsOf(atom)
    for (const name of READERS) await atom[name](pairs)
    expect([await atom.size(), await atom.id('next')]).toEqual([70_000, 70_000])
  })

  test('ids and strs refuse what is no list, a string included', async () => {
    const atom = await open()
    for (const value of ['abc', 5, null, undefined, { a: 0 }]) {
      await fails(() => atom.ids(wrong(value)), 'INVALID_ARGUMENT', /^ids: /)
      await fails(() => atom.strs(wrong(value)), 'INVALID_ARGUMENT', /^strs: /)
    }
    expect(await atom.size()).toBe(0)
  })

  test('a bulk call that fails changes nothing and uses up no id', async () => {
    const atom = await open()
    await atom.id('kept')
    await fails(() => atom.ids(['a', wrong(1)]), 'INVALID_KEY', /^ids: /)
    await fails(() => atom.ids(failing('a')), 'MINE')
    const good = ['a', 1] as const
    for (const name of READERS) {
      const named = new RegExp(`^${name}: `)
      await fails(() => atom[name]([good, [wrong(2), 2]]), 'INVALID_KEY', named)
      await fails(() => atom[name](failing(good)), 'MINE')
      for (const value of [[good, ['b']], [good, 'b2'], 'ab', null, undefined, new Date()]) {
        await fails(() => atom[name](wrong(value)), 'INVALID_ARGUMENT', named)
      }
      if (name === 'merge') continue
      await fails(() => atom[name]({ a: 1, b: -1 }), 'INVALID_ARGUMENT', named)
      await fails(() => atom[name]({ a: 1, b: 1 }), 'CONFLICT', named)
      await fails(() => atom[name]([good, ['a', 2]]), 'CONFLICT', named)
    }
    await fails(() => atom.deserialize({ a: 1, kept: 2 }), 'CONFLICT', /"kept"/)
    await fails(() => atom.deserialize({ a: 1, b: 0 }), 'CONFLICT', /"b"/)
    expect(await pairsOf(atom)).toEqual([['kept', 0]])
    expect([await atom.lookup('a'), await atom.id('b')]).toEqual([undefined, 1])
  })

  test('deserialize adds the exact pairs of an object, a Map or a list', async () => {
    const atom = await open()
    const pair = ['c', 2] as const
    expect(await atom.deserialize({ a: 7 })).toBeUndefined()
    await atom.deserialize(new Map(Object.entries({ a: 7, b: 0 })))
    await atom.deserialize([pair, pair])
    await atom.deserialize({})
    expect(await atom.serialize()).toEqual({ a: 7, b: 0, c: 2 })
  })

  test('load replaces the content, and fresh ids start again', async () => {
    const atom = await open()
    await atom.ids(['a', 'b', 'c'])
    expect(await atom.load({ b: 0, d: 2 })).toBeUndefined()
    expect([await atom.lookup('a'), await atom.id('b'), await atom.str(2)]).toEqual([
      undefined,
      0,
      'd',
    ])
    expect(await atom.ids(['c', 'a'])).toEqual([1, 3])
    await atom.load([])
    expect(await atom.size()).toBe(0)
  })

  test('merge adds the strings and ignores their ids', async () => {
    const atom = await open()
    await atom.id('a')
    expect(await atom.merge({ c: 0, a: 9, b: -1 })).toBeUndefined()
    expect(await atom.serialize()).toEqual({ a: 0, c: 1, b: 2 })
  })

  test('serialize and deserialize treat __proto__ as any key, through JSON', async () => {
    const [atom, copy] = [await open(), await open()]
    await atom.ids(['__proto__', 'constructor', 'toJSON', 'then', '10', '2', ''])
    const object = await atom.serialize()
    expect(Object.getPrototypeOf(object)).toBeNull()
    expect(Object.getOwnPropertyDescriptor(object, '__proto__')?.value).toBe(0)
    await copy.deserialize(JSON.parse(JSON.stringify(object)))
    await copy.deserialize(object)
    expect(await pairsOf(copy)).toEqual(await pairsOf(atom))
  })

  test("deserialize of another atom's entries moves the ids", async () => {
    const [memory, first, second] = [new MemoryAtom(), await open(), await open()]
    memory.deserialize({ a: 3, b: 0, c: 2 ** 50 })
    await first.deserialize(memory.entries())
    await second.deserialize(first.entries())
    expect(await pairsOf(second)).toEqual([...memory.entries()])
  })

  test('an atom may be given its own entries', async () => {
    const atom = await open()
    await atom.deserialize({ a: 3, b: 0 })
    for (const name of READERS) await atom[name](atom.entries())
    expect(await atom.serialize()).toEqual({ a: 3, b: 0 })
  })

  test(`an async iterable is ${mode === 'async' ? 'read' : 'refused, with advice'}`, async () => {
    const pair = ['a', 0] as const
    for (const name of READERS) {
      const atom = await open()
      if (mode === 'async') {
        await fails(() => atom[name](slowly(failing(['b', 1] as const))), 'MINE')
        await atom[name](slowly([pair]))
      } else {
        await fails(() => atom[name](slowly([pair])), 'INVALID_ARGUMENT', /await other.serialize/)
      }
      expect(await pairsOf(atom)).toEqual(mode === 'async' ? [pair] : [])
    }
  })

  test("arrays passed in and given back are the caller's to change", async () => {
    const atom = await open()
    const strings = ['a', 'b']
    const answer = atom.ids(strings)
    strings.fill('x')
    for (const list of [await answer, await atom.names(), ...(await pairsOf(atom))]) list.length = 0
    expect(await atom.serialize()).toEqual({ a: 0, b: 1 })
  })
}
