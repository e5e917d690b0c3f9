import { copy, MemoryStore, type Store } from '@x/parray-core'
import { expect, test } from 'vitest'
import {
  collect,
  fails,
  type Keys,
  keysOf,
  numbered,
  type Subject,
  stack,
  stopClock,
  transaction,
} from './harness.js'

export function expiryCases(subject: Subject): void {
  const { kind } = subject
  const held = (value: unknown) => subject.held(value)
  const keysOn = (store: Store, expiry: boolean): Keys => {
    const root = stack(store, { ...kind, expiry })
    return kind.multi ? root.open('doc') : root
  }

  test('from its deadline on, a key is absent to every call', async () => {
    const array = await subject.keys()
    const setClock = stopClock(1000)
    await array.setv('stays', 1)
    await array.withTtl(100).set({ k: 1, l: 1, m: 1 })
    setClock(1099)
    expect([await array.size(), await array.getExpiry('k')]).toEqual([4, 1100])
    setClock(1100)
    expect([await array.size(), await array.exists('k')]).toEqual([1, false])
    const maps = [array.get(), array.value('1'), array.getMany(['k', 'stays'])]
    if (kind.mtime) maps.push(array.getTime() as never, array.after(0) as never)
    for (const map of maps) expect([...(await map).keys()]).toEqual(['stays'])
    expect(await array.names()).toEqual(['stays'])
    expect(keysOf(await collect(array.scan()))).toEqual(['stays'])
    expect(await array.page({ limit: 1, reverse: true })).toMatchObject({ cursor: undefined })
    const calls: (() => unknown)[] = [
      () => array.getv('k'),
      () => array.getExpiry('k'),
      () => array.setExpiry('k', null),
      () => array.unsetv('k'),
    ]
    if (kind.mtime)
      calls.push(
        () => array.getTimev('l'),
        () => array.setTimev('l', 1),
      )
    if (kind.list)
      calls.push(
        () => array.length('l'),
        () => array.at('l', 0),
        () => array.remove('l', 1),
      )
    for (const call of calls) await fails(array, 'NOT_FOUND', call)
    expect([await array.tryUnsetv('l'), await array.unsetMany(['m', 'stays'])]).toEqual([false, 1])
  })

  test('set, setv and setRows replace a deadline, and other writes keep it', async () => {
    const array = await subject.keys()
    const setClock = stopClock(1000)
    const after = async (write: (array: Keys) => unknown, ttl: number | null) => {
      setClock(1000)
      await array.withTtl(100).setv('k', 1)
      setClock(1010)
      await write(array.withTtl(ttl))
      return array.getExpiry('k')
    }
    const replacing: ((array: Keys) => unknown)[] = [
      (a) => a.setv('k', 2),
      (a) => a.set({ k: 2 }),
      (a) => a.setRows([{ key: 'k', value: 2 }]),
      (a) =>
        transaction(a, function* (tx) {
          yield tx.setv('k', 2)
        }),
    ]
    const keeping: typeof replacing = [(a) => a.update('k', () => 2)]
    if (kind.list)
      keeping.push(
        (a) => a.append('k', 2),
        (a) => a.remove('k', 1),
      )
    if (kind.mtime) keeping.push((a) => a.setTimev('k', 5))
    for (const write of replacing) {
      expect([await after(write, 500), await after(write, null)]).toEqual([1510, null])
    }
    for (const write of keeping) {
      expect([await after(write, 500), await after(write, null)]).toEqual([1100, 1100])
    }
    expect(await after((a) => a.setRows([{ key: 'k', value: 2, expires: null }]), 500)).toBeNull()
    await array.withTtl(500).update('k', () => 3)
    expect(await array.getExpiry('k')).toBeNull()
  })

  test('a write of an expired key starts anew, so update counts in fixed windows', async () => {
    const array = (await subject.keys()).withTtl(100)
    const setClock = stopClock(0)
    const counts: unknown[] = []
    for (const time of [0, 50, 99, 100, 199, 250]) {
      setClock(time)
      counts.push(Number(await array.update('hits', (n) => Number(n ?? 0) + 1)))
      if (kind.list) await array.append('times', time)
    }
    expect(counts).toEqual([1, 2, 3, 1, 2, 1])
    expect(await array.getExpiry('hits')).toBe(350)
    if (!kind.list) return
    expect([await array.getv('times'), await array.getExpiry('times')]).toEqual([[250], 350])
    expect((await array.value('199')).size).toBe(0)
  })

  test('setExpiry takes a time, a Date or null, and changes nothing else', async () => {
    const array = await subject.keys()
    const setClock = stopClock(1000)
    await array.setv('k', 1)
    setClock(2000)
    for (const time of [2001, new Date(5000), Number.MAX_SAFE_INTEGER, null]) {
      expect(await array.setExpiry('k', time)).toBe(time && Number(time))
      expect(await array.getExpiry('k')).toBe(time && Number(time))
    }
    for (const bad of [undefined, 1.5, '3000', new Date(Number.NaN)] as never[]) {
      await fails(array, 'INVALID_ARGUMENT', () => array.setExpiry('k', bad), 'setExpiry: ')
    }
    const time = kind.mtime && { mtime: 1000 }
    expect(await collect(array.scan())).toEqual([
      { key: 'k', value: held(1), expires: null, ...time },
    ])
    await array.setExpiry('k', 0)
    expect(await array.exists('k')).toBe(false)
  })

  test('touch starts the ttl again, says whether the key was there, and revives none', async () => {
    const array = await subject.keys()
    const setClock = stopClock(1000)
    await array.setv('k', 1)
    expect(await array.withTtl(500).touch('k')).toBe(true)
    expect(await array.getExpiry('k')).toBe(1500)
    const withTtl = () => Reflect.apply(array.touch, array, ['k', 500])
    await fails(array, 'INVALID_ARGUMENT', withTtl, 'withTtl')
    setClock(1500)
    for (const key of ['k', 'absent']) expect(await array.touch(key)).toBe(false)
    expect(await array.size()).toBe(0)
  })

  test('sweep frees and counts what has expired, which reads leave alone', async () => {
    const array = await subject.keys()
    const setClock = stopClock(1000)
    await array.withTtl(100).set(numbered(2100))
    await array.withTtl(101).setv('later', 1)
    setClock(1100)
    expect(await array.names()).toEqual(['later'])
    expect([await array.sweep(), await array.sweep()]).toEqual([2100, 0])
    setClock(1000)
    expect(await array.names()).toEqual(['later'])
  })

  test('writes free expired keys, one at a time or in bulk', async () => {
    const array = (await subject.keys()).withTtl(1)
    const setClock = stopClock(0)
    for (let i = 0; i < 400; i++) {
      setClock(i)
      await (i % 2 ? array.setv(`one${i}`, 0) : array.update(`one${i}`, () => 0))
    }
    expect(await array.sweep()).toBeLessThan(200)
    for (let i = 0; i < 8; i++) {
      setClock(1000 + i)
      await array.set(numbered(500, `bulk${i}.`))
    }
    expect(await array.sweep()).toBeLessThan(1500)
  })

  test('a rollback restores deadlines, also of keys that expire meanwhile', async () => {
    const array = await subject.keys()
    const setClock = stopClock(1000)
    await array.withTtl(100).set({ a: 1, b: 1 })
    await array.withTtl(500).setv('c', 1)
    const before = await collect(array.scan())
    const abandon = () =>
      transaction(array, function* (tx) {
        setClock(1000)
        yield tx.update('a', () => 2)
        yield tx.setExpiry('c', 0)
        setClock(1100)
        yield tx.setv('b', 2)
        yield tx.sweep()
        yield tx.getv('a')
      })
    await fails(array, 'NOT_FOUND', abandon)
    expect(await array.names()).toEqual(['c'])
    setClock(1000)
    expect(await collect(array.scan({ value: '1' }))).toEqual(before)
  })

  test('a third argument of setv is the time with mtime, and else refused', async () => {
    const array = await subject.keys()
    const write = () => array.setv('k', 1, 5000)
    if (kind.mtime) await write()
    else await fails(array, 'INVALID_ARGUMENT', write, 'withTtl')
    expect(await array.exists('k')).toBe(Boolean(kind.mtime))
  })

  test('expiry can be added to a table, which then opens only with it', async () => {
    const store = await subject.store()
    const plain = keysOn(store, false)
    await plain.set({ old: 1 })
    const array = keysOn(store, true)
    expect([await array.getv('old'), await array.getExpiry('old')]).toEqual([held(1), null])
    expect(await store.layout()).toMatchObject({ expiry: true })
    for (const without of [plain, keysOn(store, false)]) {
      await fails(without, 'BAD_SCHEMA', () => without.getv('old'), 'expiry')
      await fails(without, 'BAD_SCHEMA', () => without.setv('old', 2), 'expiry')
    }
    expect(await array.getv('old')).toEqual(held(1))
  })

  test('copy keeps deadlines and leaves out what has expired', async () => {
    const [source, store, back, plain] = [
      new MemoryStore(),
      await subject.store(),
      new MemoryStore(),
      new MemoryStore(),
    ]
    const setClock = stopClock(1000)
    await keysOn(source, true).setRows(
      [1100, 1200, null].map((expires, i) => ({ key: `k${i}`, value: i, expires })),
    )
    await keysOn(plain, false).setv('plain', 0)
    setClock(1100)
    expect([await copy(source, store), await copy(plain, store), await copy(store, back)]).toEqual([
      2, 1, 3,
    ])
    const rows = await collect(keysOn(back, true).scan())
    expect(rows.map(({ key, expires }) => [key, expires])).toEqual([
      ['k1', 1200],
      ['k2', null],
      ['plain', null],
    ])
  })

  if (kind.multi) {
    test('a document whose keys have all expired is gone', async () => {
      const docs = await subject.documents()
      const setClock = stopClock(1000)
      await docs.withTtl(100).setRows([
        { doc: 'a', key: 'x', value: 1 },
        { doc: 'b', key: 'y', value: 1 },
        { doc: 'b', key: 'z', value: 1, expires: null },
      ])
      await docs.withTtl(100).open('c').setv('z', 1)
      setClock(1100)
      expect([await docs.size(), await docs.names(), await docs.keys()]).toEqual([1, ['b'], ['z']])
      expect([...(await docs.getv('z')).keys()]).toEqual(['b'])
      expect(await docs.sweep()).toBe(3)
    })
  }
}
