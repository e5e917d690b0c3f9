import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { Stack } from '../src/index.js'

test.each([
  ['pop', (stack, n) => Array.from({ length: n }, () => stack.pop())],
  ['pop(n)', (stack, n) => stack.pop(n)],
  ['trim', (stack) => stack.trim(0)],
  ['truncate', (stack) => stack.truncate(0)],
  ['drain', (stack) => [...stack.drain()]],
  ['clear', (stack) => stack.clear()],
  ['destroy', (stack) => stack.destroy()],
])('Stack keeps nothing alive that %s removed', async (_, remove) => {
  for (const size of [3, 3000]) {
    const stack = new Stack()
    const refs = Array.from({ length: size }, () => {
      stack.push({})
      return new WeakRef(stack.peek())
    })
    remove(stack, size)
    // A WeakRef holds its target until the end of the task that made it.
    await setImmediate()
    gc()
    expect([refs.filter((ref) => ref.deref()).length, stack.size]).toEqual([0, 0])
  }
})

test('Stack takes under 10 bytes an item, and gives them back', () => {
  const stack = new Stack()
  const heapAt = (size) => {
    while (stack.size < size) stack.push(stack.size)
    while (stack.size > size) stack.pop()
    gc()
    return process.memoryUsage().heapUsed
  }
  const before = heapAt(0)
  expect(heapAt(1e6) - before).toBeLessThan(10e6)
  expect(heapAt(1) - before).toBeLessThan(2 ** 20)
  expect(stack.get()).toEqual([0])
})
