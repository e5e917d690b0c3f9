import { describe, expect, test } from 'vitest'
import { PriorityQueue } from '../src/index.js'
import { seeded, variants } from './support.js'

async function collect() {
  // A WeakRef holds its target until the current job ends.
  await new Promise((resolve) => setTimeout(resolve))
  gc()
  gc()
}

async function bytesInUse() {
  await collect()
  const { heapUsed, arrayBuffers } = process.memoryUsage()
  return heapUsed + arrayBuffers
}

const removals = {
  get: (queue) => queue.get(),
  'get(n)': (queue) => queue.get(2),
  remove: (queue) => queue.remove(queue.peek()),
  clear: (queue) => queue.clear(),
  destroy: (queue) => queue.destroy(),
}

describe.each(variants)('$name', ({ Queue, options }) => {
  test.each(Object.keys(removals))('%s lets go of the item and its priority', async (name) => {
    for (const size of [3, 300]) {
      const queue = new Queue(options)
      for (let i = 1; i < size; i++) queue.put(i, i)
      const refs = (() => {
        const [item, priority] = [{}, { valueOf: () => 0 }]
        queue.put(item, options.compare ? priority : 0)
        return [new WeakRef(item), new WeakRef(priority)]
      })()
      removals[name](queue)
      await collect()
      expect(refs.map((ref) => ref.deref())).toEqual([undefined, undefined])
      expect(queue.size).toBeLessThan(size)
    }
  })

  test('gives memory back after a burst', async () => {
    const random = seeded(1)
    const queue = new Queue(options)
    const before = await bytesInUse()
    for (let i = 0; i < 200_000; i++) queue.put(i, random())
    while (queue.size > 10) queue.get()
    expect((await bytesInUse()) - before).toBeLessThan(2 ** 20)
    expect(queue.size).toBe(10)
  })
})

test('PriorityQueue takes and gives 5 million at once', () => {
  const count = 5_000_000
  function* pairs() {
    for (let i = 0; i < count; i++) yield [i, i >> 1]
  }
  const queue = new PriorityQueue({ order: 'ascending' })
  queue.putAll(pairs())
  const items = queue.get(count)
  expect([items.length, items.every((item, i) => item === i)]).toEqual([count, true])
})
