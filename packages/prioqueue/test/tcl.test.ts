import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { compareDictionary, PriorityQueue } from '../src/index.js'
import sorts from './fixtures/dictionary.json'
import runs from './fixtures/prioqueue.json'
import { expectFault } from './support.js'

test.each(runs)('PriorityQueue answers as struct::prioqueue: run %#', ({ options, steps }) => {
  const queue = new PriorityQueue(options)
  for (const { call, args, returns, throws } of steps) {
    const run = () => (call === 'size' ? queue.size : queue[call](...args))
    if (throws) expectFault(run, args[0] < 1 ? 'INVALID_ARGUMENT' : 'NOT_ENOUGH_ITEMS', call)
    else if (returns === null) run()
    else expect(run()).toEqual(returns)
  }
})

describe('compareDictionary', () => {
  test('sorts as lsort -dictionary', () => {
    for (const { input, sorted } of sorts) expect(input.toSorted(compareDictionary)).toEqual(sorted)
  })

  test.each([
    'a a0 a00 A1 a1 a01 a001',
    '@ [ ^ _ ` A a Z z {',
    'X1y1 x1Y1 x1y01 x01y1',
    'a- a/ a1 a:',
    'e f İ i ß É é ı ς Σ σ',
    '0 00 000 1 01 10 010',
    '99999999999999999998 99999999999999999999 100000000000000000000',
    '\uffffa \uffffb',
    '\uff5e \u{10400} \u{10428} \u{1f680}',
  ])('orders %s', (line) => {
    const words = line.split(' ')
    for (const [i, a] of words.entries()) {
      for (const [j, b] of words.entries()) {
        expect(Math.sign(compareDictionary(a, b))).toBe(Math.sign(i - j))
      }
    }
  })

  test('is a consistent order', () => {
    const word = fc.string({ unit: fc.constantFrom(...'0019aAǄǅǆ-'), maxLength: 4 })
    fc.assert(
      fc.property(fc.array(word, { minLength: 20, maxLength: 40 }), (words) =>
        words
          .sort(compareDictionary)
          .every((a, i) => words.slice(i).every((b) => compareDictionary(a, b) <= 0)),
      ),
    )
  })

  test('refuses what is no string', () => {
    expectFault(
      () => compareDictionary('a', 1),
      'INVALID_ARGUMENT',
      'compareDictionary: expected a string, got 1',
    )
    expectFault(() => compareDictionary(null, 'a'), 'INVALID_ARGUMENT', 'got null')
  })
})
