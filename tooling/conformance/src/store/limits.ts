import { expect, test } from 'vitest'
import { fails, type Subject } from './harness.js'

/** These are slow, and the same with or without `mtime` and `multi`. */
export function limitCases(subject: Subject): void {
  test('a value has up to 64 MiB of JSON and 512 levels', async () => {
    const array = await subject.keys()
    const largest = 'x'.repeat(64 * 2 ** 20 - 2)
    await array.setv('k', largest)
    await fails(array, 'INVALID_VALUE', () => array.setv('k', `${largest}x`), '64 MiB')
    expect(String(await array.getv('k')) === largest).toBe(true)

    const nested = (levels: number) => JSON.parse('['.repeat(levels) + ']'.repeat(levels))
    await array.setv('k', subject.held(nested(512)))
    await fails(array, 'INVALID_VALUE', () => array.setv('k', subject.held(nested(513))), '512')
    expect(await array.getv('k')).toEqual(subject.held(nested(512)))
  })

  test('a pattern has up to 8,192 characters', async () => {
    const array = await subject.keys()
    const key = 'a'.repeat(2048)
    await array.set({ [key]: key.repeat(4), quotes: '"'.repeat(8191) })
    expect(await array.names('[ab]'.repeat(2048))).toEqual([key])
    expect(await array.names('?*'.repeat(2048))).toEqual([key])
    expect(await array.names('*?'.repeat(4096))).toEqual([])
    expect([...(await array.value('?'.repeat(8192))).keys()]).toEqual([key])
    expect([...(await array.value(`?${'"'.repeat(8190)}*`)).keys()]).toEqual(['quotes'])
    await fails(array, 'INVALID_ARGUMENT', () => array.names('a'.repeat(8193)), '8192')
  })

  // An exponential matcher would outlast the universe, let alone the test's timeout.
  test('many stars against a long text end', async () => {
    const array = await subject.keys()
    await array.setv('a'.repeat(2048), 'a'.repeat(100_000))
    for (const unit of ['*a', '*?a', '*[ab]']) {
      expect(await array.names(`${unit.repeat(100)}b`)).toEqual([])
      expect((await array.value(`${unit.repeat(100)}b`)).size).toBe(0)
      expect((await array.value(unit.repeat(100))).size).toBe(1)
    }
  })
}
