import { expect, test } from 'vitest'
import { fails, pairsOf, type Subject } from './harness.js'

/** Closing, overlapping calls, and several handles on the same pairs. */
export function lifeCases({ open, place, mode, shared }: Subject): void {
  test('every call after close is CLOSED, but close itself', async () => {
    const atom = await open()
    await atom.id('a')
    expect(await atom.close()).toBeUndefined()
    const calls = [
      ...[() => atom.id('a'), () => atom.ids(['a']), () => atom.ids([]), () => atom.map('a', 0)],
      ...[() => atom.str(0), () => atom.strs([0]), () => atom.strs([]), () => atom.str(-1)],
      ...[() => atom.lookup('a'), () => atom.lookup('\0'), () => atom.exists('a')],
      ...[() => atom.existsId(0), () => atom.existsId(-1), () => atom.size(), () => atom.clear()],
      ...[() => atom.names(), () => pairsOf(atom), () => atom.serialize()],
      ...[() => atom.deserialize({}), () => atom.load({}), () => atom.merge({})],
    ]
    for (const call of calls) await fails(call, 'CLOSED')
    await atom.close()
    expect(atom.inTransaction).toBe(false)
  })

  test(`${mode === 'sync' ? 'using' : 'await using'} closes`, async () => {
    const atom = await open()
    if (mode === 'sync') {
      using _ = atom as Disposable
    } else {
      await using _ = atom
    }
    await fails(() => atom.size(), 'CLOSED')
  })

  test('calls that overlap agree', async () => {
    const atom = await open()
    const strings = Array.from({ length: 40 }, (_, i) => `s${i % 8}`)
    const ids = await Promise.all(strings.map((string) => atom.id(string)))
    expect(await atom.strs(ids)).toEqual(strings)
    expect([new Set(ids).size, await atom.size()]).toEqual([8, 8])
  })

  test('clearing one atom leaves another whole', async () => {
    const [first, second] = [await open(), await open()]
    await first.id('a')
    await second.id('b')
    await first.clear()
    expect(await pairsOf(second)).toEqual([['b', 0]])
  })

  if (!shared) return

  test('handles see what the others add, and share the fresh ids', async () => {
    const at = place()
    const [first, second] = [await open(at), await open(at)]
    expect([await second.lookup('a'), await second.existsId(0)]).toEqual([undefined, false])
    expect([await first.id('a'), await second.id('b'), await first.id('c')]).toEqual([0, 1, 2])
    await first.map('d', 3)
    await first.close()
    expect(await second.ids(['a', 'e'])).toEqual([0, 4])
    await fails(() => second.map('f', 3), 'CONFLICT')
  })

  test('fresh ids start again after another handle clears', async () => {
    const at = place()
    const [first, second] = [await open(at), await open(at)]
    await first.ids(['a', 'b', 'c'])
    await second.clear()
    expect([await first.id('d'), await first.id('a')]).toEqual([0, 1])
  })

  test('interning one string through 1,000 new handles uses one id', async () => {
    const at = place()
    for (let i = 0; i < 1000; i++) {
      const atom = await open(at)
      expect(await atom.id('same')).toBe(0)
      await atom.close()
    }
    expect(await (await open(at)).id('other')).toBe(1)
  })

  test('two handles that intern 1,000 strings in opposite orders agree', async () => {
    const at = place()
    const [first, second] = [await open(at), await open(at)]
    const strings = Array.from({ length: 1000 }, (_, i) => `s${i}`)
    const [up, down] = await Promise.all([first.ids(strings), second.ids(strings.toReversed())])
    expect(down.toReversed()).toEqual(up)
    expect([new Set(up).size, await first.size()]).toEqual([1000, 1000])
  })
}
