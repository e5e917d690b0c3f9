import fc from 'fast-check'
import { expect, test } from 'vitest'
import { show } from '../src/errors.js'
import { fitsUtf8, whyUnstorable } from '../src/text.js'

test('fitsUtf8 is exact at the edge', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary', minLength: 1 }), (text) => {
      const bytes = Buffer.byteLength(text)
      return fitsUtf8(text, bytes) && !fitsUtf8(text, bytes - 1)
    }),
  )
})

test('whyUnstorable names the cause', () => {
  expect(whyUnstorable('\u{1f680}', 4)).toBeUndefined()
  expect(whyUnstorable('\u{1f680}', 3)).toContain('longer than 3 bytes')
  expect(whyUnstorable('a\0', 9)).toContain('NUL')
  expect(whyUnstorable('\udc00\ud800', 9)).toContain('lone surrogate')
})

test('show is short, keeps to one line and runs no code of the value', () => {
  expect(show(`a\n${'b'.repeat(1000)}`)).toBe(`"a\\n${'b'.repeat(58)}"…`)
  expect(show(Object.create(null))).toBe('an object')
  expect(show(Symbol('s'))).toBe('Symbol(s)')
})
