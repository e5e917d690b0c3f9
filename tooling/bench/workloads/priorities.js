// Workloads for numeric priorities. Items are integers, which is all that some peers can hold.
import { expect, timed } from '../src/measure.js'
import { seeded } from '../src/random.js'

/** Makers of `count` priorities. */
export const inputs = {
  random: (count, random = seeded(3)) => new Float64Array(count).map(() => random()),
  ties: (count, random = seeded(4)) => new Int32Array(count).map(() => random() * 8),
  sorted: (count) => new Float64Array(count).map((_, i) => i + 0.5),
  reversed: (count) => new Float64Array(count).map((_, i) => count - i + 0.5),
  /** Over 600 binary orders of magnitude, which defeats buckets of equal width. */
  skewed: (count, random = seeded(5)) => new Float64Array(count).map(() => 2 ** (random() * 600)),
  /** Exponential, so that a queue filled with them is already in its steady state. */
  delays: (count, random = seeded(6)) => new Float64Array(count).map(() => -Math.log(1 - random())),
}

export const typeOf = (priorities) => (priorities instanceof Int32Array ? 'integer' : 'real')

/** Throws unless each `size` items in `taken` are those that went in, in order of priority. */
export function verifyOrder(taken, priorities, stable, size = taken.length) {
  const seen = new Uint8Array(taken.length)
  for (let i = 0; i < taken.length; i++) {
    const item = taken[i]
    const first = i - (i % size)
    if (item < first || item >= first + size || seen[item]++) throw new Error(`wrong item at ${i}`)
    if (i === first) continue
    const step = priorities[item] - priorities[taken[i - 1]]
    if (step < 0 || (stable && step === 0 && item < taken[i - 1])) {
      throw new Error(`wrong order at ${i}`)
    }
  }
  taken.fill(-1)
}

/** Fills and drains queues of `size`, `count` items in all. An operation is one item in and out. */
export function fillAndDrain(input, count, size = count) {
  return ({ create, put, get, stable }) => {
    const priorities = inputs[input](count)
    const type = typeOf(priorities)
    const taken = new Int32Array(count)
    // Each loop is a function, so that none is compiled before it has run.
    function fill(queue, from, to) {
      for (let i = from; i < to; i++) put(queue, i, priorities[i])
    }
    function drain(queue, from, to) {
      for (let i = from; i < to; i++) taken[i] = get(queue)
    }
    function run() {
      for (let from = 0; from < count; from += size) {
        const queue = create(size, type)
        fill(queue, from, from + size)
        drain(queue, from, from + size)
      }
    }
    const verify = () => verifyOrder(taken, priorities, stable, size)
    return timed({ operations: count, run, verify })
  }
}

/** An event loop: takes the first of `held` items and puts it back later. That is one operation. */
export function hold(held) {
  return async ({ create, put, get, defer }) => {
    const delays = inputs.delays(100_000)
    const start = inputs.delays(held, seeded(7))
    const queue = create(held, 'real')
    for (let i = 0; i < held; i++) put(queue, i, start[i])
    const dues = new Float64Array(delays.length)
    let now = 0
    function run() {
      for (let i = 0; i < delays.length; i++) dues[i] = defer(queue, delays[i])
    }
    function verify() {
      // A skipped entry would come out late, and time would run backwards.
      for (let i = 0; i < dues.length; i++) {
        if (!(dues[i] >= now)) throw new Error(`wrong order at ${i}`)
        now = dues[i]
      }
    }
    const nanoseconds = await timed({ operations: delays.length, run, verify })
    expect(new Set(Array.from(start, () => get(queue))).size, held, 'number of items left')
    return nanoseconds
  }
}
