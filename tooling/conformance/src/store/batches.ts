import { expect, test } from 'vitest'
import { collect, fails, numbered, type Subject, stack, stopClock, transaction } from './harness.js'

export function batchCases(subject: Subject): void {
  const { kind } = subject
  const held = (value: unknown) => subject.held(value)

  test('getMany gives the keys that exist, in the order asked', async () => {
    const array = await subject.keys()
    await array.set({ a: 1, b: null, '*': 3, '"{,}\\': 4, NULL: 5 })
    const asked = ['b', 'z', '*', 'a', 'b', '\0', 'x'.repeat(3000), '"{,}\\', 'NULL']
    expect([...(await array.getMany(asked))]).toEqual(
      Object.entries({ b: null, '*': 3, a: 1, '"{,}\\': 4, NULL: 5 }).map(([k, v]) => [k, held(v)]),
    )
    expect(await array.getMany(new Set())).toEqual(new Map())
  })

  test('unsetMany counts what it removed, and tryUnsetv says whether it did', async () => {
    const array = await subject.keys()
    await array.set({ a: 1, b: 2, c: 3, d: 4 })
    expect(await array.unsetMany(['a', 'a', 'z', '?', '\ud800', 'c'])).toBe(2)
    expect(await array.unsetMany([])).toBe(0)
    expect([await array.tryUnsetv('b'), await array.tryUnsetv('b')]).toEqual([true, false])
    expect(await array.names()).toEqual(['d'])
  })

  test('getMany and unsetMany refuse what is no list of keys, and change nothing', async () => {
    const array = await subject.keys()
    await array.set({ a: 1, b: 2 })
    for (const method of ['getMany', 'unsetMany'] as const) {
      for (const bad of ['ab', undefined, { a: 1 }] as never[]) {
        await fails(array, 'INVALID_ARGUMENT', () => array[method](bad), `${method}: `)
      }
      await fails(array, 'INVALID_KEY', () => array[method](['a', 7 as never]))
    }
    expect(await array.size()).toBe(2)
  })

  if (kind.name === 'base' && !subject.basic) {
    test('getMany and unsetMany take more keys than a statement has parameters', async () => {
      const array = await subject.keys()
      await array.set(numbered(50))
      const keys = numbered(70_000)
        .map(([key]) => key)
        .reverse()
      expect([...(await array.getMany(keys))]).toEqual(numbered(50).reverse())
      expect(await array.unsetMany(keys)).toBe(50)
    })
  }

  test('setRows takes what scan gives, and fills in what is left out', async () => {
    const [from, to] = [await subject.documents(), await subject.documents()]
    const setClock = stopClock(1000)
    const inDoc = (doc: string) => (kind.multi ? { doc } : {})
    const stamps = {
      ...(kind.mtime && { mtime: new Date(5) }),
      ...(kind.expiry && { expires: 9000 }),
    }
    await from.setRows([
      { ...inDoc('d'), key: 'a', value: 'replaced' },
      { ...inDoc('e'), key: 'b', value: 2 },
      { ...inDoc('d'), key: 'a', value: 1, ...stamps },
    ] as never)
    const rows = await collect(from.scan())
    expect(rows).toEqual([
      { ...inDoc('d'), key: 'a', value: held(1), ...stamps, ...(kind.mtime && { mtime: 5 }) },
      {
        ...inDoc('e'),
        key: 'b',
        value: held(2),
        ...(kind.mtime && { mtime: 1000 }),
        ...(kind.expiry && { expires: null }),
      },
    ])
    setClock(2000)
    await to.setRows(rows)
    expect(await collect(to.scan())).toEqual(rows)
  })

  test('setRows writes nothing if any row is bad', async () => {
    const array = await subject.keys()
    const refused = (code: string, row: unknown) =>
      fails(
        array,
        code,
        () => array.setRows([{ key: 'good', value: 1 }, row as never]),
        'setRows: ',
      )
    await refused('INVALID_KEY', { key: '\0', value: 1 })
    await refused('INVALID_KEY', { value: 1 })
    await refused('INVALID_VALUE', { key: 'k' })
    for (const more of [{ mtime: 1.5 }, { expires: 'soon' }, { ttl: 5 }, { doc: 'doc2' }]) {
      await refused('INVALID_ARGUMENT', { key: 'k', value: 1, ...more })
    }
    await refused('INVALID_ARGUMENT', ['k', 1])
    if (!kind.expiry) await refused('INVALID_ARGUMENT', { key: 'k', value: 1, expires: 9e12 })
    await fails(array, 'INVALID_ARGUMENT', () => array.setRows({ k: 1 } as never))
    expect(await array.size()).toBe(0)
    if (!kind.multi) return
    const docs = stack(await subject.store(), kind)
    await fails(docs, 'INVALID_KEY', () => docs.setRows([{ key: 'k', value: 1 }]), 'document')
  })
}

export function updateCases(subject: Subject): void {
  const held = (value: unknown) => subject.held(value)
  const increment = (old: unknown) => Number(old ?? 0) + 1

  test('update creates, changes and removes a key', async () => {
    const array = await subject.keys()
    const seen: unknown[] = []
    for (const [step, value] of [undefined, 1, null, undefined].entries()) {
      const result = await array.update('k', (old) => {
        seen[step] = old
        return value
      })
      expect(result).toEqual(value === undefined ? undefined : held(value))
      expect(await array.tryGetv('k')).toEqual(result)
    }
    expect(seen).toEqual([undefined, undefined, held(1), held(null)])
    expect(await array.size()).toBe(0)
  })

  test('an update that fails changes nothing, and its own error comes out untouched', async () => {
    const array = await subject.keys()
    await array.setv('k', { n: 1 })
    const own = Object.assign(new Error('mine'), { code: 'BUSY' })
    for (const key of ['k', 'absent']) {
      const spoil = (old: unknown) => {
        Object.assign(old ?? {}, { n: 2 })
        throw own
      }
      await expect((async () => array.update(key, spoil))()).rejects.toBe(own)
      await fails(array, 'INVALID_VALUE', () => array.update(key, () => Number.NaN), 'update: ')
      await fails(array, 'INVALID_ARGUMENT', () => array.update(key, async () => 1), 'synchronous')
      await fails(array, 'INVALID_ARGUMENT', () => array.update(key, 1 as never))
    }
    await fails(array, 'INVALID_KEY', () => array.update('\0', () => 1))
    expect([...(await array.get())]).toEqual([['k', held({ n: 1 })]])
  })

  test('updates that are in flight together all count, and one that fails does so alone', async () => {
    const array = await subject.keys()
    // Without `Table.update` they are transactions, of which a store may let only so many contend.
    const count = subject.basic ? 4 : 30
    const updates = Array.from({ length: count + 1 }, async (_, i) =>
      array.update('n', i === 2 ? () => Number.NaN : increment),
    )
    const results = (await Promise.allSettled(updates)).flatMap((result) =>
      result.status === 'fulfilled' ? [Number(result.value)] : [],
    )
    expect(results.sort((a, b) => a - b)).toEqual(Array.from({ length: count }, (_, i) => i + 1))
    expect(await array.getv('n')).toEqual(held(count))
  })

  test('update and unsetMany are undone with their transaction', async () => {
    const array = await subject.keys()
    await array.set({ n: 1, other: 1 })
    const abandon = () =>
      transaction(array, function* (tx) {
        expect(yield tx.update('n', increment)).toEqual(held(2))
        expect(yield tx.unsetMany(['other'])).toBe(1)
        expect(yield tx.getMany(['n', 'other'])).toEqual(new Map([['n', held(2)]]))
        yield tx.getv('absent')
      })
    await fails(array, 'NOT_FOUND', abandon)
    expect(Object.fromEntries(await array.get())).toEqual({ n: held(1), other: held(1) })
  })
}
