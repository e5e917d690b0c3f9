import { deepStrictEqual, equal } from 'node:assert/strict'
import fc from 'fast-check'
import { afterEach, describe, expect, test } from 'vitest'
import { compareDictionary, KeyedPriorityQueue, PriorityQueue } from '../src/index.js'
import { Model, QueueOfRuns, seeded, subtract } from './support.js'

const EXTREMES = [-Infinity, -Number.MAX_VALUE, -5e-324, -0, 0, 5e-324, Number.MAX_VALUE, Infinity]
const oneOf = (random, values) => values[Math.floor(random() * values.length)]

/** Each makes a priority from a random source, a counter, and the priority at the front. */
const DISTRIBUTIONS = {
  uniform: (random) => random(),
  few: (random) => Math.floor(random() * 8),
  repeated: (random) => Math.floor(random() * 100),
  rising: (_, step) => step,
  falling: (_, step) => -step,
  later: (random, _, front) => front + random(),
  sooner: (random, _, front) => front - random(),
  skewed: (random) => oneOf(random, [1, -1]) * 2 ** Math.floor(random() * 2000 - 1000),
  outliers: (random) => (random() < 0.02 ? oneOf(random, [1e18, -1e18]) : random()),
  extremes: (random) => (random() < 0.5 ? oneOf(random, EXTREMES) : random()),
  denormal: (random) => Math.floor(random() * 200) * 5e-324,
  adjacent: (random) => 2 ** 53 - Math.floor(random() * 200),
}

/** Phases of calls, each with its own distribution and mix, so that a queue grows and shrinks. */
const phases = (longest) =>
  fc.array(
    fc.record({
      distribution: fc.constantFrom(...Object.keys(DISTRIBUTIONS)),
      calls: fc.integer({ min: 1, max: longest }),
      puts: fc.constantFrom(0, 0.3, 0.5, 0.7, 0.95, 1),
      others: fc.constantFrom(0, 0.02, 0.5),
      items: fc.constantFrom(20, 1000, 2 ** 20),
    }),
    { minLength: 1, maxLength: 8 },
  )

const { random: realRandom } = Math
afterEach(() => {
  Math.random = realRandom
})

function run(queue, model, seed, script, toPriority) {
  const random = seeded(seed)
  // The queue's own random choices repeat too.
  Math.random = seeded(~seed)
  let step = 0
  for (const { distribution, calls, puts, others, items } of script) {
    const newItem = () => {
      const number = Math.floor(random() * items)
      return number % 5 ? number : `item ${number}`
    }
    const someItem = () => (random() < 0.8 && oneOf(random, model.pairs)?.[0]) || newItem()
    const newPair = () => {
      const front = Number(model.pairs[0]?.[1] ?? 0)
      return [newItem(), toPriority(DISTRIBUTIONS[distribution](random, step++, front))]
    }
    const someCount = () => Math.ceil(random() ** 4 * Math.min(model.pairs.length, 200)) || 1
    const rare = [
      () => {
        const item = someItem()
        equal(queue.remove(item), model.remove(item))
      },
      () => {
        const pairs = Array.from({ length: random() * 6 }, newPair)
        queue.putAll(pairs)
        for (const pair of pairs) model.put(...pair)
      },
      () => deepStrictEqual([queue.peek(), queue.peekPriority()], model.pairs[0]),
      () => {
        const count = someCount()
        const priorities = queue.peekPriority(count)
        const pairs = queue.peek(count).map((item, i) => [item, priorities[i]])
        deepStrictEqual(pairs, model.pairs.slice(0, count))
      },
      () => {
        const count = Math.min(someCount(), 5)
        deepStrictEqual(queue.get(count), model.get(count))
      },
      () => {
        if (!model.keyed) return
        const item = someItem()
        const pair = model.pairs.find(([held]) => held === item)
        deepStrictEqual([queue.has(item), queue.priorityOf(item)], [!!pair, pair?.[1]])
      },
    ]
    for (let call = 0; call < calls; call++) {
      if (model.pairs.length > 0 && random() < others) oneOf(random, rare)()
      else if (random() < puts) {
        const pair = newPair()
        queue.put(...pair)
        model.put(...pair)
      } else equal(queue.tryGet(), model.get(1)[0])
      equal(queue.size, model.pairs.length)
    }
    equal(queue.tryPeekPriority(), model.pairs[0]?.[1])
    if (random() < 0.2) deepStrictEqual([...queue.entries()], model.pairs)
    if (random() < 0.05) {
      queue.clear()
      model.pairs = []
    }
  }
  deepStrictEqual([...queue.drain()], model.get(Infinity))
}

describe.each([PriorityQueue, KeyedPriorityQueue, QueueOfRuns])('$name', (Queue) => {
  const keyed = Queue === KeyedPriorityQueue
  const same = (number) => number

  test.each([
    [{ type: 'real', order: 'ascending' }, subtract, same, 60],
    [{ type: 'real' }, (a, b) => b - a, same, 30],
    [{ compare: subtract }, subtract, same, 20],
    [{ type: 'ascii', order: 'descending' }, (a, b) => (a < b) - (a > b), String, 5],
    [{ type: 'dictionary' }, compareDictionary, String, 3],
  ])('with %o acts as a stably sorted Array', (options, compare, toPriority, numRuns) => {
    const check = (seed, script) =>
      run(new Queue(options), new Model(compare, keyed), seed, script, toPriority)
    fc.assert(fc.property(fc.integer(), phases(100), check), { numRuns: numRuns * 5 })
    fc.assert(fc.property(fc.integer(), phases(2500), check), { numRuns })
  })

  test.each(Object.keys(DISTRIBUTIONS))('sorts 30,000 %s priorities stably', (distribution) => {
    const random = seeded(7)
    const pairs = Array.from({ length: 30_000 }, (_, i) => [
      i,
      DISTRIBUTIONS[distribution](random, i, 0),
    ])
    const queue = Queue.from(pairs, { type: 'real', order: 'ascending' })
    const sorted = pairs.sort((a, b) => a[1] - b[1]).map(([item]) => item)
    deepStrictEqual([...queue.drain()], sorted)
  })

  test.each([
    ['numbers', { type: 'real', order: 'ascending' }],
    ['compare', { compare: subtract }],
  ])('of %s acts as that Array while it holds many thousands', (_, options) => {
    for (const distribution of ['uniform', 'repeated', 'later']) {
      const script = [
        { calls: 9000, puts: 1, others: 0 },
        { calls: 2000, puts: 0.5, others: 0.5 },
        { calls: 6000, puts: 0.95, others: 0.02 },
        { calls: 16_000, puts: 0.1, others: 0.02 },
        { calls: 4000, puts: 0.2, others: 0.02 },
        { calls: 6000, puts: 0.95, others: 0.02 },
      ].map((phase) => ({ ...phase, distribution, items: keyed ? 2 ** 20 : 1000 }))
      run(new Queue(options), new Model(subtract, keyed), 5, script, same)
    }
  })

  test.each(Object.keys(DISTRIBUTIONS))('takes more %s priorities between gets', (distribution) => {
    const script = [
      { calls: 1000, puts: 1 },
      { calls: 3000, puts: 0.5 },
    ].map((phase) => ({ ...phase, others: 0, distribution, items: 2 ** 20 }))
    run(
      new Queue({ type: 'real', order: 'ascending' }),
      new Model(subtract, keyed),
      9,
      script,
      same,
    )
  })

  test('is intact when compare throws in a long put', () => {
    let fuse = Infinity
    const compare = (a, b) => {
      if (fuse-- === 0) throw new RangeError('compare failed')
      return a - b
    }
    const random = seeded(2)
    const queue = new Queue({ compare })
    const pairs = Array.from({ length: 10_000 }, (_, i) => [i, Math.floor(random() * 500)])
    let failures = 0
    for (const pair of pairs) {
      for (let allowed = 1; queue.size === pair[0]; allowed *= 3) {
        fuse = allowed
        try {
          queue.put(...pair)
        } catch (error) {
          if (!(error instanceof RangeError)) throw error
          failures++
        }
      }
    }
    for (const call of [() => queue.get(9000), () => queue.putAll(pairs)]) {
      fuse = 5000
      expect(call).toThrow('compare failed')
    }
    deepStrictEqual(
      queue.toJSON(),
      pairs.sort((a, b) => a[1] - b[1]),
    )
    expect(failures).toBeGreaterThan(1000)
  })

  test.each([1, 32, 4096, 4097, 6000])(
    'of %i refuses a priority that compare cannot take',
    (size) => {
      const queue = new Queue({ compare: (a, b) => a.rank - b.rank })
      for (let i = 0; i < size; i++) queue.put(i, { rank: i % 7 })
      const before = queue.toJSON()
      expect(() => queue.put(-1, null)).toThrow(TypeError)
      expect(() => queue.putAll([[-1, null]])).toThrow(TypeError)
      deepStrictEqual(queue.toJSON(), before)
    },
  )

  test('is intact wherever compare throws', () => {
    const pair = fc.tuple(fc.nat(40), fc.nat(9))
    const pairs = fc.array(pair, { minLength: 8, maxLength: 60, size: 'max' })
    const calls = [
      (queue, more) => queue.put(...more[0]),
      (queue, more) => queue.putAll(more),
      (queue) => queue.get(),
      (queue) => queue.get(queue.size),
      (queue) => queue.peek(queue.size),
      (queue, more) => queue.remove(more[0][0]),
    ]
    let failures = 0
    const check = (held, more, call) => {
      let fuse = Infinity
      const compare = (a, b) => {
        if (fuse-- === 0) throw new RangeError('compare failed')
        return a - b
      }
      const queue = Queue.from(held, { compare })
      const untroubled = Queue.from(held, { compare: subtract })
      for (let allowed = 0; ; allowed++) {
        fuse = allowed
        try {
          const result = call(queue, more)
          fuse = Infinity
          deepStrictEqual([result, queue.toJSON()], [call(untroubled, more), untroubled.toJSON()])
          return
        } catch (error) {
          if (!(error instanceof RangeError)) throw error
          failures++
          deepStrictEqual(queue.toJSON(), untroubled.toJSON())
        }
      }
    }
    fc.assert(fc.property(pairs, pairs, fc.constantFrom(...calls), check))
    expect(failures).toBeGreaterThan(1000)
  })
})
