import { inspect } from 'node:util'
import { reactive, ref } from '@vue/reactivity'
import { expect, test } from 'vitest'
import { cached, MemoryAtom } from '../src/index.js'

test.each([
  ['MemoryAtom', () => new MemoryAtom()],
  ['a cached atom', () => cached(new MemoryAtom())],
])("%s works inside Vue's reactive and ref", (_, make) => {
  for (const atom of [reactive({ atom: make() }).atom, ref(make()).value]) {
    expect([atom.id('a'), atom.str(0), [...atom.entries()]]).toEqual([0, 'a', [['a', 0]]])
    atom[Symbol.dispose]()
    expect(() => atom.size()).toThrow(expect.objectContaining({ code: 'CLOSED' }))
  }
})

test('an atom prints its class name once', () => {
  expect(inspect(new MemoryAtom())).toBe("MemoryAtom { mode: 'sync', inTransaction: false }")
  expect(inspect(cached(new MemoryAtom()))).toBe("CachedAtom { mode: 'sync' }")
})
