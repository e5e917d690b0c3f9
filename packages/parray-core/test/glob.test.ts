import fc from 'fast-check'
import { expect, test } from 'vitest'
import { textMatch, valueMatches } from '../src/glob/filters.js'
import { parseGlob } from '../src/glob/parse.js'
import { escapeGlob, matchGlob } from '../src/index.js'
// Answers recorded from `string match` of Tcl 8.6.13.
import recorded from './fixtures/glob.json' with { type: 'json' }

const invalid = expect.objectContaining({ code: 'INVALID_ARGUMENT' })
const anyText = fc.string({
  unit: fc.constantFrom(...'ab*?[]\\-\0"\n\u{1f680}', '\ud83d', '\ude80'),
})

test('matchGlob answers as Tcl did', () => {
  const ours = recorded.map((row) => ({ ...row, matches: matchGlob(row.pattern, row.text) }))
  expect(ours).toEqual(recorded)
})

test.each([
  ['[ab-]c]', 'ac]', true],
  ['[ab-]c]', 'b', true],
  ['[ab-]c]', 'a', false],
  ['[ab-]c]', '^', true],
  ['[a-z_-]*', 'word', true],
  ['[ab-', 'a', true],
  ['[ab-', 'b', false],
  ['?', '\u{1f680}', true],
  ['*??', '\u{1f680}', false],
  ['*\ude80', '\u{1f680}', false],
  ['\ud83d*', '\u{1f680}', false],
  ['[\u{1f600}-\u{1f6ff}]', '\u{1f680}', true],
])('matchGlob(%j, %j) is %s', (pattern, text, matches) => {
  expect(matchGlob(pattern, text)).toBe(matches)
})

test('escapeGlob gives a pattern for that text alone', () => {
  fc.assert(fc.property(anyText, anyText, (a, b) => matchGlob(escapeGlob(a), b) === (a === b)))
  fc.assert(fc.property(anyText, (text) => matchGlob(escapeGlob(text), text)))
})

test('matchGlob and escapeGlob refuse what is no string, or too much', () => {
  expect(() => matchGlob(/a/, 'a')).toThrow(invalid)
  expect(() => matchGlob('a', 1)).toThrow(invalid)
  expect(() => escapeGlob(undefined)).toThrow(invalid)
  expect(matchGlob('*'.repeat(8192), '')).toBe(true)
  expect(() => matchGlob('*'.repeat(8193), '')).toThrow(invalid)
  expect(() => matchGlob('[a-z_-]'.repeat(1000), '')).toThrow(/sets that end in "-]"/)
})

test('a store is asked for exact text, a range, or everything', () => {
  const ask = (pattern) => textMatch(parseGlob('test', pattern))
  expect(ask('**')).toBeUndefined()
  expect(ask('a\\*[b]')).toBe('a*b')
  expect(ask('ab*')).toMatchObject({ prefix: 'ab', end: 'ac', prefixOnly: true })
  expect(ask('ab*c')).toMatchObject({ prefix: 'ab', end: 'ac', prefixOnly: false })
  expect(ask('\ud7ff*').end).toBe('\ue000')
  expect(ask('a\u{10ffff}*').end).toBe('b')
  expect(ask('\u{10ffff}*').end).toBeUndefined()
  expect(ask('x[ab-]c]')).toMatchObject({ prefix: 'x', prefixOnly: false })
})

test('a value pattern asks for a string, and for other JSON only if that could fit', () => {
  const ask = (pattern) => valueMatches(parseGlob('test', pattern))
  expect(ask('bug')).toEqual(['"bug"'])
  expect(ask('a\0"')).toEqual(['"a\\u0000\\""'])
  expect(ask('true')).toEqual(['"true"', 'true'])
  expect(ask('bu*')).toMatchObject([{ prefix: '"bu', prefixOnly: true }])
  expect(ask('*')).toBeUndefined()
})

test('the members of a set may overlap in any way, and become ranges that do not', () => {
  const letter = fc.constantFrom(...'abcdefghijklmnop')
  const property = fc.property(fc.array(fc.tuple(letter, letter), { minLength: 1 }), (members) => {
    const [[set]] = parseGlob('test', `[${members.map((ends) => ends.join('-')).join('')}z]`)
    for (const char of '`abcdefghijklmnopq') {
      const point = char.charCodeAt(0)
      const holders = set.ranges.filter(([low, high]) => low <= point && point <= high)
      const inside = members.some(([a, b]) => (a <= char && char <= b) || (b <= char && char <= a))
      expect(holders).toHaveLength(Number(inside))
    }
  })
  fc.assert(property)
})

// Comparing each member with all before it would outlast the test's timeout.
test('a set of thousands of members is read quickly, also by many forks', () => {
  const members = Array.from({ length: 8100 }, (_, i) => String.fromCharCode(0x100 + 2 * i))
  const pattern = `${'[ab-]x]'.repeat(5)}[${members.join('')}]`
  for (const member of members.slice(0, 8)) {
    expect(matchGlob(pattern, `${'ax]'.repeat(5)}${member}`)).toBe(true)
  }
})
