import { expect, test } from 'vitest'
import { collect, fails, keysOf, numbered, type Subject, scanFails, stack } from './harness.js'

/** More than two pages. */
const MANY = 2100

export function scanCases(subject: Subject): void {
  const filled = async () => {
    const array = await subject.keys()
    await array.set(numbered(MANY))
    return array
  }
  const allKeys = numbered(MANY).map(([key]) => key)

  test('scan gives the matching rows across pages', async () => {
    const array = await filled()
    const [first] = await collect(array.scan({ key: 'k00007' }))
    const time = subject.kind.mtime ? { mtime: expect.any(Number) } : {}
    const deadline = subject.kind.expiry ? { expires: null } : {}
    expect(first).toEqual({ key: 'k00007', value: subject.held(7), ...time, ...deadline })
    expect(keysOf(await collect(array.scan()))).toEqual(allKeys)
    expect(keysOf(await collect(array.scan({ key: 'k01*' })))).toEqual(allKeys.slice(1000, 2000))
    expect(keysOf(await collect(array.scan({ value: '1*' })))).toEqual(
      allKeys.filter((_, i) => String(i).startsWith('1')),
    )
    expect(keysOf(await collect(array.scan({ key: '*5', value: '?' })))).toEqual(['k00005'])
  })

  test('scan refuses a query that it does not understand', async () => {
    const array = await subject.keys()
    const strays = [{ keys: 'a' }, { doc: 'a' }, 'a*', null, { key: 7 }, { after: 'never' }]
    for (const query of strays) await scanFails(array, 'INVALID_ARGUMENT', query)
    if (!subject.kind.mtime) await scanFails(array, 'INVALID_ARGUMENT', { after: 0 })
  })

  test('a scan loop may delete, add and scan', async () => {
    const array = await filled()
    const seen: string[] = []
    for await (const { key } of array.scan()) {
      if (seen.push(key) % 700 === 0) expect(await collect(array.scan({ key }))).toHaveLength(1)
      if (seen.length % 50 > 1) continue
      await array.unsetv(key)
      await array.setv(`k02000${key}`, 'ahead of the loop')
    }
    expect(seen).toEqual(allKeys)
    expect(await array.size()).toBe(MANY)
  })

  test('a scan leaves out a batch of new keys that replaced the old ones', async () => {
    const array = await filled()
    const seen: string[] = []
    for await (const { key } of array.scan()) {
      if (seen.push(key) > 1) continue
      await array.clear()
      await array.set(numbered(200, 'z'))
    }
    expect(seen).toEqual(allKeys.slice(0, 1000))
  })

  test('scan pages through large values', async () => {
    const array = await subject.keys()
    const large = numbered(5).map(([key, i]) => [key, String(i).repeat(3e6)] as const)
    await array.set(large)
    const rows = await collect(array.scan())
    expect(keysOf(rows)).toEqual(large.map(([key]) => key))
    expect(rows.every((row, i) => String(row.value) === large[i][1])).toBe(true)
  })

  test('an abandoned scan does not hold up close, and is CLOSED at its next page', async () => {
    const root = stack(await subject.store(), subject.kind)
    const array = subject.kind.multi ? root.open('doc') : root
    await array.set(numbered(MANY))
    const rows = array.scan()
    for (let i = 0; i < 1000; i++) await rows.next()
    await root.close()
    await fails(array, 'CLOSED', () => rows.next(), 'scan: ')
  })
}
