import fc from 'fast-check'
import { expect, test } from 'vitest'
import { jsonFormat } from '../src/codec/format.js'
import { Snapshot, snapshotFormat, toStored } from '../src/codec/snapshot.js'
import { MemoryStore, parray } from '../src/index.js'

function roundTrip(format, value) {
  try {
    const held = format.encode('setv', 'k', value)
    return { text: toStored(held), value: format.decode('getv', 'k', held) }
  } catch (error) {
    return { error: error.message }
  }
}

const everything = fc.anything({
  key: fc.oneof(fc.string(), fc.constantFrom('__proto__', 'toJSON', 'constructor', '0', '1')),
  withBigInt: true,
  withBoxedValues: true,
  withDate: true,
  withNullPrototype: true,
  withSparseArray: true,
})

const cycle = {}
cycle.self = cycle
const odd = [
  -0,
  [-0, { zero: -0 }],
  cycle,
  { [Symbol('s')]: 1 },
  Object.assign([1], { named: 1 }),
  Object.assign(new Array(1), { named: 1 }),
  Object.assign([1], { [Symbol('s')]: 1 }),
  Object.defineProperty({}, 'toJSON', { value: () => 1 }),
  Object.create(Array.prototype),
  class Tags extends Array {}.of(1),
  JSON.parse('{"__proto__": {"a": [1]}}'),
  { ['k'.repeat(2 ** 26)]: 1 },
]

test('a snapshot gives the values, text and errors that JSON does', () => {
  const agree = (value) => {
    expect(roundTrip(snapshotFormat, value)).toEqual(roundTrip(jsonFormat, value))
  }
  for (const value of odd) agree(value)
  fc.assert(fc.property(fc.oneof(fc.jsonValue(), everything), agree), { numRuns: 2000 })
})

test('a small value is kept as a snapshot, and a large one as text', () => {
  const kept = (value) => snapshotFormat.encode('setv', 'k', value)
  expect(kept({ id: 1, tags: ['a', null, true] })).toBeInstanceOf(Snapshot)
  expect(kept(Array(1000).fill(0))).toBeTypeOf('string')
  expect(kept('x'.repeat(5000))).toBeTypeOf('string')
})

test('a snapshot shares nothing with what goes in or comes out', () => {
  const array = parray(new MemoryStore())
  const shared = { n: 1 }
  array.setv('k', { a: [shared], b: shared })
  shared.n = 2
  const read = array.getv('k')
  read.a[0].n = 3
  expect(read.b.n).toBe(1)
  expect(array.getv('k')).toEqual({ a: [{ n: 1 }], b: { n: 1 } })
})

test('the table of a memory store gives text, whoever wrote the value', () => {
  const store = new MemoryStore()
  parray(store).setv('k', { n: 1 })
  expect(store.table(store.layout()).read('', 'k')).toBe('{"n":1}')
})
