import { expect, test } from 'vitest'
import { fails, numbered, type Subject, transaction } from '../store/harness.js'
import { apply, changedSince, type Fed, fedStack, open, sleep } from './harness.js'

export function changeCases(subject: Subject): void {
  const held = (value: unknown) => subject.held(value)

  test('gives the latest value of each key that changed, once', async () => {
    const { array } = await open(subject)
    await array.set({ same: 0, gone: 0, back: 0 })
    const start = await array.cursor()
    expect(start).toMatch(/^[\w-]+$/)
    expect(await array.changes(start)).toEqual({ changes: [], cursor: start })

    for (const value of [1, 2, { deep: null }]) await array.setv('often', value)
    await array.unsetMany(['gone', 'back'])
    await array.set({ back: 1, brief: 1, '\'"\\ \u{1f600}': 1 })
    await array.unsetv('brief')
    expect(await changedSince(array, start)).toStrictEqual({
      often: held({ deep: null }),
      gone: undefined,
      back: held(1),
      brief: undefined,
      '\'"\\ \u{1f600}': held(1),
    })
    const { cursor } = await array.changes(start)
    expect((await array.changes(cursor)).changes).toEqual([])
  })

  test('is added to a table that exists, and sees writers without the layer', async () => {
    const { array, plain } = await open(subject)
    await plain.set({ a: 1, b: 2 })
    const start = await array.cursor()
    await plain.clear()
    await plain.setv('c', 3)
    expect(await changedSince(array, start)).toStrictEqual({
      a: undefined,
      b: undefined,
      c: held(3),
    })
  })

  test('shows nothing that was rolled back, and loses nothing to a rollback', async () => {
    const { array } = await open(subject)
    await array.setv('kept', 0)
    const start = await array.cursor()
    await array.setv('before', 1)
    const undone = (under: Fed) =>
      transaction(under, function* (tx) {
        yield tx.set({ before: 'undone', never: 'undone' })
        yield tx.unsetv('kept')
        throw new Error('undo')
      })
    await expect(async () => undone(array)).rejects.toThrow('undo')
    await transaction(array, function* (tx) {
      try {
        yield undone(tx)
      } catch {
        yield tx.setv('outer', 2)
      }
    })
    expect(await changedSince(array, start)).toStrictEqual({ before: held(1), outer: held(2) })
  })

  test('is read in a transaction until that writes', async () => {
    const { array } = await open(subject)
    const start = await array.cursor()
    await array.setv('a', 1)
    const seen: { changes?: unknown; cursor?: unknown; codes: unknown[] } = { codes: [] }
    await transaction(array, function* (tx) {
      Object.assign(seen, yield tx.changes(start), { codes: [] })
      expect(yield tx.cursor()).toEqual(expect.any(String))
      yield tx.setv('b', 2)
      for (const call of [() => tx.cursor(), () => tx.changes(start), () => tx.watch(() => {})]) {
        try {
          yield call()
        } catch (error) {
          seen.codes.push(Object(error).code)
        }
      }
    })
    expect(seen.changes).toEqual([{ key: 'a', value: held(1) }])
    expect(seen.codes).toEqual(Array(3).fill('INVALID_ARGUMENT'))
    expect(await changedSince(array, seen.cursor as string)).toEqual({ b: held(2) })
  })

  test('pages through one large write, while keys before and after the page change', async () => {
    const { array } = await open(subject)
    let cursor = await array.cursor()
    await array.set(numbered(2500))
    const mirror = new Map()
    let count = 0
    for (let page = 0; ; page++) {
      const found = await array.changes(cursor, { limit: 700 })
      if (found.changes.length === 0) break
      expect(found.changes.length).toBeLessThanOrEqual(700)
      count += found.changes.length
      apply(mirror, found.changes)
      cursor = found.cursor
      if (page === 1) await array.set({ k00001: 'behind', k02400: 'ahead' })
    }
    expect(mirror).toEqual(await array.get())
    expect(count).toBe(2501)
  })

  test('refuses what is no cursor, and one of another table', async () => {
    const { array } = await open(subject)
    const other = await open(subject)
    await array.set({ a: 1, b: 2 })
    const good = await array.cursor()
    const ofPage = (await array.page({ limit: 1 })).cursor
    const flipped = good.slice(0, 9) + (good[9] === 'A' ? 'B' : 'A') + good.slice(10)
    for (const bad of [undefined, null, 5, '', 'now', good.slice(0, -2), flipped, ofPage]) {
      await fails(array, 'INVALID_ARGUMENT', () => array.changes(bad as string), 'changes: ')
    }
    for (const options of [null, { limit: 0 }, { limit: 1.5 }, { limit: '1' }, { most: 1 }]) {
      await fails(array, 'INVALID_ARGUMENT', () => array.changes(good, options as object))
    }
    await fails(array, 'STALE_CURSOR', () => other.array.changes(good), 'changes: ')
    await fails(array, 'STALE_CURSOR', () => other.array.watch(() => {}, { since: good }))
  })

  test('forgets removals after `retain`, which the table keeps', async () => {
    const { store, root, array } = await open(subject, { retain: 1 })
    const start = await array.cursor()
    await array.set(numbered(3))
    await sleep(20)
    expect(await changedSince(array, start)).toEqual(Object.fromEntries(await array.get()))

    await array.unsetv('k00001')
    const later = await array.cursor()
    await sleep(20)
    await fails(array, 'STALE_CURSOR', () => root.changes(start), 'too old')
    await fails(array, 'STALE_CURSOR', () => fedStack(store, subject).changes(start), 'too old')
    expect(await changedSince(array, later)).toEqual({})
    // Nothing has been freed yet, so a longer time brings the removal back.
    const longer = fedStack(store, subject, { retain: 3_600_000 })
    expect((await longer.changes(start)).changes).toHaveLength(3)
  })

  test('decodes with the codec', async () => {
    const codec = { encode: String, decode: BigInt }
    const { array } = await open(subject, { codec })
    const start = await array.cursor()
    await array.setv('big', 2n ** 70n)
    expect(await changedSince(array, start)).toEqual({ big: held(2n ** 70n) })
  })

  test('is closed with the store', async () => {
    const { root, array } = await open(subject)
    const start = await array.cursor()
    await root.close()
    for (const call of [
      () => array.cursor(),
      () => array.changes(start),
      () => array.watch(() => {}),
    ]) {
      await fails(array, 'CLOSED', call)
    }
  })
}
