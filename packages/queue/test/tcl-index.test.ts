import { parseIndex } from '@x/internal/tcl-index'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Queue } from '../src/index.js'
import recorded from './fixtures/index.json'

test.each(recorded)('Queue.at($index) answers as Tcl did', ({ items, index, returns, throws }) => {
  const at = () => Queue.from(items).at(index)
  if (throws) expect(at).toThrow(/^at: /)
  else expect(at()).toBe(returns)
})

// What lindex of Tcl 8.6.13 finds in the numbers 0 to 39.
test.each([
  ['e', 39],
  ['en', 39],
  ['e-1', NaN],
  ['end-+1', 38],
  ['1++1', 2],
  ['010', 8],
  ['08', NaN],
  ['end-010', 31],
  ['0X1f', 31],
  [' 1+1 ', 2],
  [' end', 39],
  ['end- 1', NaN],
  ['1e1', NaN],
  ['1+end', NaN],
  ['--1', NaN],
])('parseIndex reads %j as %d', (text, position) => {
  expect(parseIndex(text, 40)).toBe(position)
})

test('parseIndex neither wraps nor rounds large numbers', () => {
  expect(parseIndex('4294967295+2', 40)).toBe(2 ** 32 + 1)
  expect(parseIndex('9007199254740991-9007199254740990', 40)).toBe(1)
  expect(parseIndex('9007199254740993-9007199254740992', 40)).toBeNaN()
})

test('parseIndex refuses long near misses', () => {
  for (const filler of [' ', '0', '1', '+']) {
    expect(parseIndex(`${filler.repeat(1e6)}?`, 40)).toBeNaN()
  }
})

/** The same grammar, read one character at a time and summed as BigInt. */
function model(text, size) {
  const rest = [...text]
  while (' \t\n\v\f\r'.includes(rest[0])) rest.shift()
  while (' \t\n\v\f\r'.includes(rest.at(-1))) rest.pop()
  if (rest.length > 0 && 'end'.startsWith(rest.join(''))) return size - 1
  const sign = () => ('+-'.includes(rest[0]) ? BigInt(`${rest.shift()}1`) : undefined)
  function integer() {
    const factor = sign() ?? 1n
    const prefixed = rest[0] === '0' && { x: 16, o: 8, b: 2 }[rest[1]?.toLowerCase()]
    const radix = prefixed || (rest[0] === '0' ? 8 : 10)
    if (prefixed) rest.splice(0, 2)
    let value: bigint | undefined
    while (rest.length > 0 && Number.parseInt(rest[0], radix) >= 0) {
      value = (value ?? 0n) * BigInt(radix) + BigInt(Number.parseInt(rest.shift(), radix))
    }
    return value < 2n ** 53n ? factor * value : undefined
  }
  const fromEnd = rest.join('').startsWith('end') && rest.splice(0, 3)
  const base = fromEnd ? BigInt(size - 1) : integer()
  if (rest.length === 0) return Number(base)
  const [operator, offset] = [sign(), integer()]
  if (rest.length > 0 || [base, operator, offset].includes(undefined)) return NaN
  return Number(base + operator * offset)
}

test('parseIndex agrees with an independent reader on random text', () => {
  const piece = fc.oneof(
    {
      weight: 4,
      arbitrary: fc.constantFrom('end', '+', '-', '0', '1', '7', '8', '0x', '0b', '0o'),
    },
    { weight: 2, arbitrary: fc.constantFrom(...'enEXBOfFg._ \t\n\r\0\u00a0\u0661') },
    { weight: 1, arbitrary: fc.bigInt(0n, 2n ** 54n).map(String) },
  )
  let accepted = 0
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 6 }), fc.nat(100), (pieces, size) => {
      const expected = model(pieces.join(''), size)
      if (!Number.isNaN(expected)) accepted++
      // Adding 0 turns -0 into 0.
      return Object.is(parseIndex(pieces.join(''), size) + 0, expected)
    }),
    { numRuns: 30_000 },
  )
  expect(accepted).toBeGreaterThan(2000)
})
