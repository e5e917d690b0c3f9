import { deepStrictEqual } from 'node:assert'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Queue } from '../src/index.js'

// Amounts at and beside every block length, and others up to many blocks.
const amount = fc.oneof(
  fc.integer({ min: 1, max: 20 }),
  fc.tuple(fc.integer({ min: 3, max: 13 }), fc.nat(2)).map(([power, d]) => 2 ** power + d - 1),
  fc.integer({ min: 1, max: 5000 }),
)

/**
 * A queue beside an Array. `gone` counts what has left at the head, less what was prepended, and
 * `place` is where an iterator reads next, on the same scale.
 */
function pair(capacity = Infinity) {
  const queue = new Queue({ capacity })
  let next = 0
  const fresh = (n) => Array.from({ length: n }, () => [next++, undefined, `s${next}`][next % 3])
  const state = { queue, model: [], gone: 0, place: -Infinity }
  function trim(atHead) {
    if (atHead) state.gone += state.model.splice(0, state.model.length - capacity).length
    else state.model.splice(capacity)
  }
  const steps = {
    append(n) {
      const items = fresh(n)
      queue.append(...items)
      state.model.push(...items)
      trim(true)
    },
    appendAll(n) {
      const items = fresh(n)
      queue.appendAll(items.values())
      state.model.push(...items)
      trim(true)
    },
    prepend(n) {
      const items = fresh(n)
      queue.prepend(...items)
      state.model.unshift(...items.reverse())
      state.gone -= n
      trim(false)
    },
    splice(n, count, share) {
      const items = fresh(n - 1)
      const index = Math.round(share * queue.size)
      const removed = state.model.splice(index, count - 1, ...items)
      deepStrictEqual(queue.splice(index, count - 1, ...items), removed)
      const passed = state.place - state.gone - index
      if (passed > 0) state.place += items.length - Math.min(passed, removed.length)
      trim(index > 0)
    },
    popHead(n) {
      const count = Math.min(n, queue.size)
      if (count > 0) deepStrictEqual(queue.popHead(count), state.model.splice(0, count))
      state.gone += count
    },
    popTail(n) {
      const count = Math.min(n, queue.size)
      if (count > 0) deepStrictEqual(queue.popTail(count), state.model.splice(-count))
    },
    tryPopHead(n) {
      state.gone += Math.min(n, queue.size)
      for (let i = 0; i < n; i++) deepStrictEqual(queue.tryPopHead(), state.model.shift())
    },
    tryPopTail(n) {
      for (let i = 0; i < n; i++) deepStrictEqual(queue.tryPopTail(), state.model.pop())
    },
    read(n) {
      const { model } = state
      deepStrictEqual([queue.tryAt(n), queue.tryAt(-n)], [model[n], model.at(-n)])
      if (n > queue.size) return
      deepStrictEqual([queue.head(n), queue.tail(n)], [model.slice(0, n), model.slice(-n)])
      deepStrictEqual([queue.at(n - 1), queue.at(-n)], [model[n - 1], model.at(-n)])
      deepStrictEqual(queue.at(-n, n), model.slice(-n))
    },
    clear() {
      queue.clear()
      state.gone += state.model.splice(0).length
    },
  }
  return { state, steps }
}

const step = fc.constantFrom(...Object.keys(pair().steps))
const share = fc.nat(16).map((sixteenths) => sixteenths / 16)
const script = fc.array(fc.tuple(step, amount, amount, share), { maxLength: 40, size: 'max' })
const capacities = fc.oneof(fc.constant(Infinity), amount)

test('Queue agrees with an Array on random calls', () => {
  fc.assert(
    fc.property(script, capacities, (calls, capacity) => {
      const { state, steps } = pair(capacity)
      const { queue, model } = state
      for (const [name, ...numbers] of calls) {
        steps[name](...numbers)
        deepStrictEqual(
          [queue.size, queue.tryHead(), queue.tryTail(), queue.all()],
          [model.length, model[0], model.at(-1), model],
        )
      }
      deepStrictEqual([...queue], model)
      deepStrictEqual([...queue.drain()], model)
    }),
    { numRuns: 300 },
  )
})

test('Queue iterators keep their place through random calls', () => {
  fc.assert(
    fc.property(script, capacities, (calls, capacity) => {
      const { state, steps } = pair(capacity)
      let iterator = state.queue[Symbol.iterator]()
      for (const [name, ...numbers] of calls) {
        steps[name](...numbers)
        state.place = Math.max(state.place, state.gone)
        const index = state.place++ - state.gone
        const done = index >= state.model.length
        deepStrictEqual(iterator.next(), { value: state.model[index], done })
        if (done) [iterator, state.place] = [state.queue[Symbol.iterator](), -Infinity]
      }
    }),
  )
})

test.each([0, 1, 14, 15, 16, 17, 63, 64, 255, 256, 1023, 1024, 1025, 4096, 9000])(
  'Queue of %i items cycles through every wrap position, both ways',
  (held) => {
    const queue = Queue.from(Array.from({ length: held }, (_, i) => i))
    const turns = 20_000
    for (let i = 0; i < turns; i++) {
      queue.append(held + i)
      deepStrictEqual([queue.tail(), queue.at(held >> 1)], [held + i, i + (held >> 1)])
      deepStrictEqual(queue.popHead(), i)
    }
    for (let i = turns - 1; i >= 0; i--) {
      queue.prepend(i)
      deepStrictEqual([queue.head(), queue.at(held >> 1)], [i, i + (held >> 1)])
      deepStrictEqual(queue.popTail(), held + i)
    }
    expect(queue.all()).toEqual(Array.from({ length: held }, (_, i) => i))
  },
)
