import { runInNewContext } from 'node:vm'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { MAX_VALUE_BYTES, toJson } from '../src/json.js'

const nested = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth))
const refusal = (text) =>
  expect.objectContaining({ code: 'INVALID_VALUE', message: expect.stringContaining(text) })

test('toJson gives the JSON of any JSON value', () => {
  fc.assert(fc.property(fc.jsonValue(), (v) => toJson('set', 'k', v) === JSON.stringify(v)))
})

test('toJson drops undefined properties, and takes data from another realm', () => {
  expect(toJson('set', 'k', { a: undefined, b: -0 })).toBe('{"b":0}')
  expect(toJson('set', 'k', runInNewContext('({ a: [1] })'))).toBe('{"a":[1]}')
})

const cycle = { list: [] }
cycle.list.push(cycle)

test.each([
  [undefined, 'set: for key "k", value is undefined'],
  [{ a: [1, Number.NaN] }, 'value.a[1] is NaN'],
  [{ 'a b': 1n }, 'value["a b"] is 1n'],
  [new Array(1), 'value[0] is undefined'],
  [{ at: new Date(0) }, 'value.at is an instance of "Date"'],
  [new (class Row extends Array {})(), 'instance of "Row"'],
  [Object.create({ inherited: 1 }), 'is an instance of'],
  [{ toJSON: () => 1 }, 'toJSON'],
  [{ [Symbol('s')]: 1 }, 'symbol key'],
  ['abc'.match(/b/), 'named keys'],
  [cycle, 'value.list[0] is a cycle'],
])('toJson refuses what JSON would alter, with its path (%#)', (value, text) => {
  expect(() => toJson('set', 'k', value)).toThrow(refusal(text))
})

test('toJson takes 512 levels and no more', () => {
  expect(toJson('set', 'k', nested(512))).toHaveLength(1024)
  expect(() => toJson('set', 'k', nested(513))).toThrow(refusal('512 levels'))
})

test('toJson takes 64 MiB of UTF-8 and no more', () => {
  const text = 'x'.repeat(MAX_VALUE_BYTES - 4)
  expect(toJson('set', 'k', `${text}é`)).toHaveLength(MAX_VALUE_BYTES - 1)
  expect(() => toJson('set', 'k', `${text}€`)).toThrow(refusal('64 MiB'))
})

test.each([
  ['pairs', 0, 60, (v) => [v, v]],
  ['objects', 0, 60, (v) => ({ a: v, b: v })],
  ['parts at several depths', 0, 60, (v) => [v, [v], [[v]]]],
  ['wide rows', 0, 3, (v) => Array(1000).fill(v)],
  ['numbers whose length decides', -1.2345678901234567e-100, 22, (v) => [v, v]],
])(
  'toJson refuses a small graph of %s whose text would be huge, without walking it',
  (_, leaf, levels, grow) => {
    let reads = 0
    let value = {
      get n() {
        reads++
        return leaf
      },
    }
    for (let i = 0; i < levels; i++) value = grow(value)
    expect(() => toJson('set', 'k', value)).toThrow(refusal('64 MiB'))
    expect(reads).toBeLessThan(100_000)
  },
)

test('toJson writes a shared part in each place, and checks its depth in each', () => {
  const [filler, part] = [Array(100_000).fill(0), nested(500)]
  const under = (levels) => (levels ? [under(levels - 1)] : part)
  const value = [filler, part, filler, under(11)]
  expect(toJson('set', 'k', value)).toBe(JSON.stringify(value))
  expect(() => toJson('set', 'k', [...value, under(12)])).toThrow(refusal('512 levels'))
})

test('toJson measures a large value exactly, and refuses one whose text no string could hold', () => {
  const parts = [
    [],
    {},
    { 'a"': [-0, null, 1e21], b: undefined },
    `x${'\u{1f680}'.repeat(70_000)}\0`,
  ]
  const padding = 'x'.repeat(MAX_VALUE_BYTES - Buffer.byteLength(JSON.stringify([parts, ''])))
  expect(Buffer.byteLength(toJson('set', 'k', [parts, padding]))).toBe(MAX_VALUE_BYTES)
  expect(() => toJson('set', 'k', [parts, `${padding}x`])).toThrow(refusal('64 MiB'))
  const numbers = Array(250).fill(Array(100_000).fill(-1.2345678901234567e-100))
  expect(() => toJson('set', 'k', numbers)).toThrow(refusal('64 MiB'))
})
