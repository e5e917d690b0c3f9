import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ABSENT } from '../src/array/keys.js'
import { textMatch, valueMatches } from '../src/glob/filters.js'
import { parseGlob } from '../src/glob/parse.js'
import { escapeGlob, MemoryStore, matchGlob, parray } from '../src/index.js'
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
  ['??', '\uffffa', true],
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
  for (const args of [
    [1, 'a'],
    ['a', 1],
  ])
    expect(() => matchGlob(...args)).toThrow(/^matchGlob: /)
  expect(() => escapeGlob(1)).toThrow(/^escapeGlob: /)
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
  expect(ask('abc*').end).toBe('abd')
  expect(ask('\ud7ff*').end).toBe('\ue000')
  expect(ask('a\u{10ffff}*').end).toBe('b')
  expect(ask('\u{10ffff}*').end).toBeUndefined()
  expect(ask('x[ab-]c]')).toMatchObject({ prefix: 'x', prefixOnly: false })
})

test('a store is never asked for NUL or a surrogate', () => {
  const ask = (pattern) => textMatch(parseGlob('test', pattern))
  const rangesOf = (pattern) => ask(pattern).branches[0][0].ranges
  expect(rangesOf('[\0-a]')).toEqual([[1, 97]])
  expect(rangesOf('[a-\uffff]')).toEqual([
    [97, 0xd7ff],
    [0xe000, 0xffff],
  ])
  expect(rangesOf('[\0a-c]')).toEqual([[97, 99]])
  expect([ask('[\ud7ff-\ud800]'), ask('[\udfff-\ue000]')]).toEqual(['\ud7ff', '\ue000'])
  for (const pattern of ['a\0*', '*\ud800', '[\udc00-\udfff]']) expect(ask(pattern)).toBe(ABSENT)
})

test('a pattern with several readings finds the keys of each', () => {
  const array = parray(new MemoryStore())
  array.set({ 'ac]': 1, b: 1, d: 1, 'x]': 1, 'x^]': 1 })
  expect(array.names('[ab-]c]')).toEqual(['ac]', 'b'])
  expect(array.names('x[^^-]]')).toEqual(['x]', 'x^]'])
})

test('a set in a value pattern finds the characters that JSON escapes', () => {
  const array = parray(new MemoryStore())
  for (const char of ['\0', '\x1f', '"', '\\', '\ud800', '\udfff']) {
    array.setv('k', `a${char}b`)
    expect([...array.value(`a[x${char}]b`).keys()]).toEqual(['k'])
  }
})

test('a value pattern asks for a string, and for other JSON only if that could fit', () => {
  const ask = (pattern) => valueMatches(parseGlob('test', pattern))
  expect(ask('bug')).toEqual(['"bug"'])
  expect(ask('a\0"')).toEqual(['"a\\u0000\\""'])
  expect(ask('true')).toEqual(['"true"', 'true'])
  expect(ask('bu*')).toMatchObject([{ prefix: '"bu', prefixOnly: true }])
  expect(ask('*')).toBeUndefined()
  const [inRange] = ask('b[u-w]g')
  expect(['"bug"', '"bag"', '"bg"'].map(inRange.test)).toEqual([true, false, false])
})

test('the members of a set may overlap in any way, and become ranges that do not', () => {
  const letter = fc.constantFrom(...'abcdefghijklmnop')
  const property = fc.property(fc.array(fc.tuple(letter, letter), { minLength: 1 }), (members) => {
    const [[set]] = parseGlob('test', `[${members.map((ends) => ends.join('-')).join('')}z]`)
    expect(set.ranges.filter(([low, high]) => low > high)).toEqual([])
    for (const char of '`abcdefghijklmnopq') {
      const point = char.charCodeAt(0)
      const holders = set.ranges.filter(([low, high]) => low <= point && point <= high)
      const inside = members.some(([a, b]) => (a <= char && char <= b) || (b <= char && char <= a))
      expect(holders).toHaveLength(Number(inside))
    }
  })
  const apart = ['aa', 'ee', 'mm', 'ef', 'mn'].map((ends) => [...ends])
  fc.assert(property, { examples: [[apart]] })
})

// Comparing each member with all before it would outlast the test's timeout.
test('a set of thousands of members is read quickly, also by many forks', () => {
  const members = Array.from({ length: 8100 }, (_, i) => String.fromCharCode(0x100 + 2 * i))
  const pattern = `${'[ab-]x]'.repeat(5)}[${members.join('')}]`
  for (const member of members.slice(0, 8)) {
    expect(matchGlob(pattern, `${'ax]'.repeat(5)}${member}`)).toBe(true)
  }
})
