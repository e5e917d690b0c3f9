import { copy, MemoryStore } from '@x/parray-core'
import { expect, test } from 'vitest'
import { collect, fails, KINDS, numbered, type Subject, stack, transaction } from './harness.js'

export function lifecycleCases(subject: Subject): void {
  const { kind } = subject

  test('after close every call is CLOSED, and closing again is harmless', async () => {
    const root = stack(await subject.store(), kind)
    const array = kind.multi ? root.open('doc') : root
    await array.setv('k', 1)
    expect(typeof root[Symbol.dispose]).toBe(root.mode === 'sync' ? 'function' : 'undefined')
    await root[Symbol.asyncDispose]()
    await root.close()
    await fails(array, 'CLOSED', () => array.getv('k'), 'getv: ')
    await fails(array, 'CLOSED', () => array.set({}), 'set: ')
    await fails(array, 'CLOSED', () => array.getMany([]), 'getMany: ')
    await fails(array, 'CLOSED', () => array.unsetMany([]), 'unsetMany: ')
    await fails(array, 'CLOSED', () => array.update('k', () => 1), 'update: ')
    await fails(root, 'CLOSED', () => root.setRows([]), 'setRows: ')
    await fails(root, 'CLOSED', () => root.size())
    await fails(root, 'CLOSED', () => root.scan().next())
    await fails(root, 'CLOSED', () => root.transaction(() => 1))
  })

  test('clear refuses an argument instead of erasing everything', async () => {
    const root = stack(await subject.store(), kind)
    const array = kind.multi ? root.open('doc') : root
    await array.setv('k', 1)
    for (const target of [root, array] as { clear(pattern: string): unknown }[]) {
      await fails(root, 'INVALID_ARGUMENT', () => target.clear('other*'), 'no argument')
    }
    expect(await array.size()).toBe(1)
  })

  test('a first call that is rolled back leaves a store that works', async () => {
    const root = stack(await subject.store(), kind)
    const array = kind.multi ? root.open('doc') : root
    const abandon = () =>
      transaction(array, function* (tx) {
        yield tx.setv('a', 1)
        yield tx.getv('absent')
      })
    await fails(array, 'NOT_FOUND', abandon)
    await array.setv('b', 1)
    expect(await array.names()).toEqual(['b'])
  })

  test('mtime may come and go; any other change of layers is BAD_SCHEMA', async () => {
    const store = await subject.store()
    const keysOf = (layout: typeof kind) => {
      const root = stack(store, layout)
      return layout.multi ? root.open('') : root
    }
    expect(await store.layout()).toBeUndefined()
    const start = Date.now()
    await keysOf(kind).setv('old', 1)
    for (const other of KINDS) {
      const array = keysOf({ ...other, expiry: kind.expiry })
      if (other.list !== kind.list || other.multi !== kind.multi) {
        await fails(array, 'BAD_SCHEMA', () => array.clear(), 'clear: ')
      } else {
        expect(await array.getv('old')).toEqual(subject.held(1))
      }
    }
    await keysOf({ ...kind, mtime: false }).setv('new', 1)
    const times = await keysOf({ ...kind, mtime: true }).notBefore(start)
    expect([...times.keys()].sort()).toEqual(['new', 'old'])
    expect(await store.layout()).toEqual({
      list: kind.list,
      multi: kind.multi,
      mtime: true,
      expiry: kind.expiry,
    })
  })

  test('copy moves every document, list and time, in both directions', async () => {
    const [source, store, back] = [new MemoryStore(), await subject.store(), new MemoryStore()]
    const timed = { ...kind, mtime: true }
    const fill = async (target: typeof store, pairs: [string, unknown][]) => {
      const root = stack(target, timed)
      for (const array of kind.multi ? [root.open(''), root.open('d')] : [root]) {
        await array.set(pairs)
        await array.setTimev(pairs[0][0], pairs.length)
      }
    }
    const rowsOf = (target: typeof store) => collect(stack(target, timed).scan())
    expect(await copy(source, store)).toBe(0)
    await fill(source, [...numbered(1100), ['empty', []], ['list', ['a\0', { b: 1 }]]])
    await fill(store, [['list', 'overwritten']])
    await fill(store, [['z', 'stays']])

    expect(await copy(source, store)).toBe(kind.multi ? 2204 : 1102)
    expect((await rowsOf(store)).filter((row) => row.key !== 'z')).toEqual(await rowsOf(source))
    expect(await copy(store, back)).toBe(kind.multi ? 2206 : 1103)
    expect(await rowsOf(back)).toEqual(await rowsOf(store))

    const other = new MemoryStore()
    await stack(other, { ...kind, list: !kind.list }).size()
    await expect(copy(store, other)).rejects.toMatchObject({ code: 'BAD_SCHEMA' })
    await expect(copy(store, store)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' })
  })
}
