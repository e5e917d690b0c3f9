import { toToken } from '@x/internal/token'
import { expect, test } from 'vitest'
import { MemoryStore, parray } from '../src/index.js'

const array = parray(new MemoryStore())
array.set({ a: 1, é: 2, ü: 3 })

test('the format of a cursor stays, since users keep cursors in links', () => {
  const cursor = 'awAwAADDqQB1eHY0bWg'
  expect(array.page({ limit: 2 }).cursor).toBe(cursor)
  expect(array.page({ limit: 2, cursor }).rows).toEqual([{ key: 'ü', value: 3 }])
})

test('a cursor with any one character changed is refused', () => {
  const { cursor } = array.page({ limit: 2 })
  for (let i = 0; i < cursor.length; i++) {
    for (const char of [...'AQgw09_'].filter((other) => other !== cursor[i])) {
      const damaged = cursor.slice(0, i) + char + cursor.slice(i + 1)
      expect(() => array.page({ limit: 2, cursor: damaged })).toThrow('damaged')
    }
  }
})

test.each([
  [['k', 0, '']],
  [['k', 0.5, '', 'a']],
  [['k', 0, '', 'x'.repeat(2049)]],
  [['k', 0, 'x'.repeat(513), 'a']],
])('a cursor whose checksum is right but whose position is none is refused (%#)', (fields) => {
  expect(() => array.page({ limit: 2, cursor: toToken(fields) })).toThrow('damaged')
})

test.each([undefined, null, ''])('the cursor %o means the first page', (cursor) => {
  expect(array.page({ limit: 1, cursor }).rows).toEqual([{ key: 'a', value: 1 }])
})

test('a promise in place of a cursor is named as one', () => {
  expect(() => array.page({ limit: 1, cursor: Promise.resolve('') })).toThrow('is a promise')
})
