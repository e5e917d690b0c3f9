import { expect } from 'vitest'
import { Comparer } from '../src/engines/comparer.js'
import { SortedRuns } from '../src/engines/runs/sorted-runs.js'
import { KeyedPriorityQueue, PriorityQueue } from '../src/index.js'
import { orderingOf } from '../src/options.js'
import { BaseQueue } from '../src/queue/base.js'

/** A queue on the engine that `PriorityQueue` keeps for thousands of entries, so that small cases reach it. */
export class QueueOfRuns extends BaseQueue {
  constructor(options) {
    const ordering = orderingOf('QueueOfRuns', options)
    super(new SortedRuns(new Comparer(ordering)), ordering.kind)
  }

  static from(pairs, options) {
    return BaseQueue.fill(new QueueOfRuns(options), pairs)
  }
}

export const subtract = (a, b) => a - b

/** Each class with options that reach each engine. All take integers, the lowest first. */
export const variants = [PriorityQueue, KeyedPriorityQueue, QueueOfRuns].flatMap((Queue) => [
  { name: `${Queue.name} of numbers`, Queue, options: { type: 'real', order: 'ascending' } },
  { name: `${Queue.name} with compare`, Queue, options: { compare: subtract } },
])

export function expectFault(call, code, message = '') {
  expect(call).toThrow(expect.objectContaining({ code, message: expect.stringContaining(message) }))
}

/** Seeded numbers from 0 up to 1. */
export function seeded(seed) {
  let state = seed
  return () => {
    state = (state + 0x9e3779b9) | 0
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b)
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35)
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32
  }
}

/** What a queue must do, as an Array kept in stable order. */
export class Model {
  pairs = []
  seen = new Set()

  constructor(compare, keyed) {
    this.compare = compare
    this.keyed = keyed
  }

  put(item, priority) {
    if (this.keyed && this.seen.has(item)) this.remove(item)
    this.seen.add(item)
    let low = 0
    for (let high = this.pairs.length; low < high; ) {
      const middle = (low + high) >> 1
      if (this.compare(this.pairs[middle][1], priority) > 0) high = middle
      else low = middle + 1
    }
    this.pairs.splice(low, 0, [item, priority])
  }

  get(count) {
    return this.pairs.splice(0, count).map(([item]) => item)
  }

  remove(item) {
    const index = this.pairs.findIndex((pair) => pair[0] === item)
    if (index >= 0) this.pairs.splice(index, 1)
    return index >= 0
  }
}
