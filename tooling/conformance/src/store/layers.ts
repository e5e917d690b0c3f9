import { expect, test } from 'vitest'
import { collect, fails, numbered, type Subject, stack, stopClock, transaction } from './harness.js'
import { noise } from './keys.js'

export function listCases(subject: Subject): void {
  test('append, remove, length and at work on one list', async () => {
    const array = await subject.keys()
    expect(await array.append('k', 'a', 7, 'a')).toEqual(['a', 7, 'a'])
    expect(await array.append('k', '7', ['x'], null)).toEqual(['7', ['x'], null])
    expect(await array.remove('k', 'a', 7, 'absent')).toBeUndefined()
    await array.append('k', 'end')
    expect(await array.getv('k')).toEqual(['7', ['x'], null, 'end'])
    expect(await array.length('k')).toBe(4)
    const items = [0, 2, -1, -4].map((index) => array.at('k', index))
    expect(await Promise.all(items)).toEqual(['7', null, 'end', '7'])
    for (const index of [4, -5, 2 ** 50, '-1', 'end+1', 'end-4']) {
      await fails(array, 'NOT_ENOUGH_ITEMS', () => array.at('k', index), 'has 4 item(s)')
    }
    const named = ['end', 'end-3', '1+1'].map((index) => array.at('k', index))
    expect(await Promise.all(named)).toEqual(['end', '7', null])
    for (const index of [0.5, 'last'])
      await fails(array, 'INVALID_ARGUMENT', () => array.at('k', index))
    await fails(array, 'INVALID_VALUE', () => array.append('k', 1, undefined), 'value[1]')
    await fails(array, 'INVALID_VALUE', () => array.setv('k', new Array(1)), 'value[0]')
    expect(await array.length('k')).toBe(4)
  })

  test('an empty list is a key, and an absent one is NOT_FOUND', async () => {
    const array = await subject.keys()
    await array.set({ emptied: ['a'], set: [] })
    await array.remove('emptied', 'a')
    await array.append('appended')
    expect(Object.fromEntries(await array.get())).toEqual({ appended: [], emptied: [], set: [] })
    expect(await array.length('emptied')).toBe(0)
    expect((await array.value('*')).size).toBe(0)
    await fails(array, 'NOT_FOUND', () => array.remove('absent', 'a'))
    await fails(array, 'NOT_FOUND', () => array.length('absent'))
    await fails(array, 'NOT_FOUND', () => array.at('absent', 0))
  })

  test('a search gives each matching key once, with its whole list', async () => {
    const array = await subject.keys()
    await array.set({ a: ['bug', 'ui', 'bugfix', 'bug'], b: ['debug'], c: 'bug', d: [['bug']] })
    expect([...(await array.value('bug*'))]).toEqual([
      ['a', ['bug', 'ui', 'bugfix', 'bug']],
      ['c', ['bug']],
    ])
    await array.unsetv('c')
    await array.append('c', 'new')
    await array.remove('a', 'bug')
    expect(await collect(array.scan({ value: 'bug' }))).toEqual([])
    expect(await array.getv('c')).toEqual(['new'])
  })
}

export function timeCases(subject: Subject): void {
  test('every write stamps its key, and no other', async () => {
    const array = await subject.keys()
    const setClock = stopClock(1000)
    await array.set({ k: 1, other: 1 })
    const writes: (() => unknown)[] = [() => array.setv('k', 1), () => array.set({ k: 1 })]
    if (subject.kind.list)
      writes.push(
        () => array.append('k', 2),
        () => array.remove('k', 9),
      )
    for (const [i, write] of writes.entries()) {
      setClock(2000 + i)
      await write()
      expect(Object.fromEntries(await array.getTime())).toEqual({ k: 2000 + i, other: 1000 })
    }
  })

  test('a time is a Date or any safe integer', async () => {
    const array = await subject.keys()
    await array.setv('k', 1, new Date(1234))
    expect(await array.getTimev('k')).toBe(1234)
    for (const time of [0, -5, Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER]) {
      expect(await array.setTimev('k', time)).toBe(time)
      expect([...(await array.between(time, time))]).toEqual([['k', time]])
      expect((await array.notBetween(time, time)).size).toBe(0)
    }
    for (const bad of [1.5, Number.NaN, '2020', new Date(Number.NaN), null] as never[]) {
      await fails(array, 'INVALID_ARGUMENT', () => array.setv('k', 2, bad))
      await fails(array, 'INVALID_ARGUMENT', () => array.setTimev('k', bad))
      await fails(array, 'INVALID_ARGUMENT', () => array.after(bad), 'after: ')
    }
    expect(await array.getv('k')).toEqual(subject.held(1))
    await fails(array, 'NOT_FOUND', () => array.getTimev('absent'))
    await fails(array, 'NOT_FOUND', () => array.setTimev('absent', 1))
  })

  test('time queries and their complements go by time, then key', async () => {
    const array = await subject.keys()
    for (const [key, time] of Object.entries({ d: 10, c: 20, b: 20, a: 30 })) {
      await array.setv(key, 0, time)
    }
    const keys = async (times: ReturnType<typeof array.after>) => [...(await times).keys()].join('')
    expect([await keys(array.after(20)), await keys(array.notAfter(20))]).toEqual(['a', 'dbc'])
    expect([await keys(array.before(20)), await keys(array.notBefore(20))]).toEqual(['d', 'bca'])
    expect(await keys(array.between(10, new Date(20)))).toBe('dbc')
    expect(await keys(array.notBetween(20, 20))).toBe('da')
    expect(await keys(array.between(30, 10))).toBe('')
    expect(await keys(array.notBetween(30, 10))).toBe('dbca')
    expect(await keys(array.getTime('[a-c]'))).toBe('abc')
    const rows = await collect(array.scan({ after: 9, before: 30 }))
    expect(rows.map((row) => row.key + row.mtime)).toEqual(['d10', 'b20', 'c20'])
  })

  test('removing stale keys in a transaction spares one that is renewed meanwhile', async () => {
    const array = await subject.keys()
    await array.setRows(['renewed', 'stale'].map((key) => ({ key, value: 0, mtime: 1 })))
    await Promise.all([
      transaction(array, function* (tx) {
        const stale = (yield tx.before(2)) as Map<string, number>
        yield tx.unsetMany(stale.keys())
      }),
      array.setv('renewed', 1),
    ])
    expect(await array.names()).toEqual(['renewed'])
  })

  test.each([
    ['later', 5000, undefined],
    ['in the same millisecond', 2000, undefined],
    ['to a chosen time', 5000, 1500],
  ])('a scan by time meets each key once when its loop restamps it %s', async (_, now, time) => {
    const array = await subject.keys()
    const setClock = stopClock(1000)
    await array.set(numbered(1100))
    await array.setv('last', 0, 2000)
    setClock(now)
    const seen: string[] = []
    for await (const { key } of array.scan({ after: 0 })) {
      if (seen.push(key) % 20 === 0) await array.setv(key, 0, time)
    }
    expect(seen).toEqual([...numbered(1100).map(([key]) => key), 'last'])
  })

  test.each([
    ['by set, beside a key dated tomorrow', undefined],
    ['to a chosen time, through another array', 1500],
  ])(
    'a scan by time meets each key once when it writes them back in batches, %s',
    async (_, time) => {
      const store = await subject.store()
      const [array, other] = [0, 1]
        .map(() => stack(store, subject.kind))
        .map((root) => (subject.kind.multi ? root.open('doc') : root))
      const setClock = stopClock(1000)
      await array.set(numbered(2100))
      await array.setv('tomorrow', 0, 1e8)
      const seen: string[] = []
      for await (const { key } of array.scan({ after: 0 })) {
        if (seen.push(key) > 3000) break
        if (seen.length % 100 > 0) continue
        setClock(2000 + seen.length)
        const batch = seen.slice(-100)
        if (time) await other.setRows(batch.map((key) => ({ key, value: 0, mtime: time })))
        else await array.set(batch.map((key) => [key, 0] as const))
      }
      expect(seen).toEqual([...numbered(2100).map(([key]) => key), 'tomorrow'])
    },
  )
}

export function documentCases(subject: Subject): void {
  const held = (value: unknown) => subject.held(value)

  test('a document exists while it has a key', async () => {
    const docs = await subject.documents()
    const doc = docs.open('d')
    expect([await doc.size(), await docs.size(), await docs.names()]).toEqual([0, 0, []])
    await doc.set({ a: 1, b: 2 })
    await doc.close()
    expect([await doc.size(), await docs.size(), await docs.names()]).toEqual([2, 1, ['d']])
    await fails(doc, 'NOT_FOUND', () => doc.getv('c'), 'no key "c" in document "d"')
    await doc.unset('?')
    expect(await docs.size()).toBe(0)
  })

  test('calls across documents read and remove keys in all of them', async () => {
    const docs = await subject.documents()
    await docs.open('b').set({ x: 1, a: 2 })
    await docs.open('B').set({ y: 3, x: 4 })
    await docs.open('').set({ z: 5 })
    expect(await docs.names()).toEqual(['', 'B', 'b'])
    expect(await docs.names('[a-z]')).toEqual(['b'])
    expect(await docs.keys()).toEqual(['a', 'x', 'y', 'z'])
    const x = [
      ['B', held(4)],
      ['b', held(1)],
    ]
    expect([...(await docs.getv('x'))]).toEqual(x)
    expect([...(await docs.get('[a-x]'))].map(([key, values]) => [key, [...values]])).toEqual([
      ['a', [['b', held(2)]]],
      ['x', x],
    ])
    const rows = await collect(docs.scan({ doc: '?' }))
    expect(rows.map((row) => row.doc + row.key)).toEqual(['Bx', 'By', 'ba', 'bx'])
    await docs.unsetv('x')
    await docs.unsetv('x')
    expect(await docs.getv('x')).toEqual(new Map())
    await docs.unset('[yz]')
    expect(await docs.names()).toEqual(['b'])
    await docs.clear()
    expect(await docs.keys()).toEqual([])
  })

  if (subject.kind.mtime) {
    test('a scan by time covers the documents that a pattern selects', async () => {
      const docs = await subject.documents()
      for (const [name, time] of Object.entries({ a1: 30, a2: 10, a3: 5, b: 20 })) {
        await docs.open(name).setv('k', 0, time)
      }
      const rows = await collect(docs.scan({ doc: 'a*', after: 5 }))
      expect(rows.map((row) => row.doc)).toEqual(['a2', 'a1'])
    })
  }

  test('a document name has up to 512 bytes, beside the longest key', async () => {
    const docs = await subject.documents()
    await docs.open(noise(512, 2)).setv(noise(2048), noise(4000, 3))
    expect(await docs.names()).toEqual([noise(512, 2)])
    for (const name of [noise(513), 'a\0', '\udc00']) {
      await fails(docs, 'INVALID_KEY', () => docs.open(name).setv('k', 1), 'the document')
      expect(await docs.open(name).names()).toEqual([])
    }
    expect(() => docs.open(undefined as never)).toThrow(/open: a document is named by a string/)
  })

  test('a transaction spans documents, and so does a scan of one key', async () => {
    const docs = await subject.documents()
    const names = numbered(1100, 'd').map(([name]) => name)
    const fill = (abandon: boolean) =>
      transaction(docs, function* (tx) {
        for (const name of names) yield tx.open(name).set({ a: 'x', b: 'x' })
        if (abandon) yield tx.open('d').getv('absent')
      })
    await fails(docs, 'NOT_FOUND', () => fill(true))
    expect(await docs.size()).toBe(0)
    await fill(false)
    for (const query of [{ key: 'b' }, { key: 'b*' }, { key: '?', value: 'x', doc: 'd*' }]) {
      const rows = (await collect(docs.scan(query))).filter((row) => row.key === 'b')
      expect(rows.map((row) => row.doc)).toEqual(names)
    }
  })
}
