import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { Queue } from '../src/index.js'

function heapUsed() {
  gc()
  return process.memoryUsage().heapUsed
}

test.each([
  ['popHead', (queue, n) => Array.from({ length: n }, () => queue.popHead())],
  ['popTail', (queue, n) => Array.from({ length: n }, () => queue.popTail())],
  ['popHead(n)', (queue, n) => queue.popHead(n)],
  ['popTail(n)', (queue, n) => queue.popTail(n)],
  ['splice', (queue) => [queue.splice(1, 1), queue.splice(0)]],
  ['drain', (queue) => [...queue.drain()]],
  ['clear', (queue) => queue.clear()],
  ['destroy', (queue) => queue.destroy()],
])('Queue keeps nothing alive that %s removed', async (_, remove) => {
  for (const size of [3, 100, 3000]) {
    const queue = new Queue()
    const refs = Array.from({ length: size }, (_, i) => {
      const item = {}
      queue[i % 3 ? 'append' : 'prepend'](item)
      return new WeakRef(item)
    })
    remove(queue, size)
    // A WeakRef holds its target until the end of the task that made it.
    await setImmediate()
    gc()
    expect([refs.filter((ref) => ref.deref()).length, queue.size]).toEqual([0, 0])
  }
})

test.each([
  ['append', 'popHead'],
  ['append', 'popTail'],
  ['prepend', 'popHead'],
  ['prepend', 'popTail'],
])('Queue takes under 10 bytes an item by %s, and %s gives them back', (add, remove) => {
  const queue = new Queue()
  const before = heapUsed()
  for (let i = 0; i < 1e6; i++) queue[add](i)
  expect(heapUsed() - before).toBeLessThan(10e6)
  while (queue.size > 1) queue[remove]()
  expect(heapUsed() - before).toBeLessThan(2 ** 20)
  expect(queue.size).toBe(1)
})

test('Queue stays small while many items pass through it, few at a time', () => {
  const before = heapUsed()
  const queues = Array.from({ length: 1000 }, () => Queue.from([0]))
  for (const queue of queues) {
    for (let i = 1; i <= 2000; i++) {
      queue.append(i)
      queue.popHead()
    }
  }
  expect((heapUsed() - before) / queues.length).toBeLessThan(2000)
  expect(queues[0].all()).toEqual([2000])
})
