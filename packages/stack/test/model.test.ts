import { deepStrictEqual } from 'node:assert'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Stack } from '../src/index.js'

// Sizes at and beside the edge of every block, and others.
const size = fc.oneof(
  fc.nat(40),
  fc.tuple(fc.integer({ min: 3, max: 16 }), fc.nat(2)).map(([power, d]) => 2 ** power + d - 1),
  fc.nat(3000),
)

let next = 0
const fresh = (length) => Array.from({ length }, () => (++next % 5 ? next : undefined))
const top = (model, count) => model.slice(model.length - count)

// Each step brings the stack to `target` items, or works on the items over `target`.
const steps = {
  push(stack, model, target) {
    for (const item of fresh(target - model.length)) {
      stack.push(item)
      model.push(item)
    }
  },
  pushAll(stack, model, target) {
    const items = fresh(target - model.length)
    stack.pushAll(items.values())
    for (const item of items) model.push(item)
  },
  pop(stack, model, target) {
    while (model.length > target) deepStrictEqual(stack.pop(), model.pop())
  },
  tryPop(stack, model, target) {
    while (model.length > target) deepStrictEqual(stack.tryPop(), model.pop())
    deepStrictEqual(stack.tryPop(), model.pop())
  },
  popMany(stack, model, target) {
    const count = model.length - target
    if (count < 1) return
    deepStrictEqual(stack.peekr(count), top(model, count))
    deepStrictEqual(stack.peek(count), top(model, count).reverse())
    deepStrictEqual(stack.pop(count), model.splice(target).reverse())
  },
  trim(stack, model, target) {
    deepStrictEqual(stack.trim(target), model.splice(target).reverse())
  },
  truncate(stack, model, target) {
    stack.truncate(target)
    model.splice(target)
  },
  rotate(stack, model, target, turns) {
    if (model.length <= target) return
    stack.rotate(model.length - target, turns)
    for (let i = 0; i < turns; i++) model.splice(target, 0, model.pop())
    for (let i = 0; i > turns; i--) model.push(...model.splice(target, 1))
  },
  clear(stack, model) {
    stack.clear()
    model.length = 0
  },
}

test('Stack agrees with an Array on random calls', () => {
  const call = fc.tuple(
    fc.constantFrom(...Object.keys(steps)),
    size,
    fc.integer({ min: -9, max: 9 }),
  )
  fc.assert(
    fc.property(fc.array(call, { maxLength: 30, size: 'max' }), (calls) => {
      const [stack, model] = [new Stack(), []]
      for (const [name, target, turns] of calls) {
        steps[name](stack, model, target, turns)
        deepStrictEqual(
          [stack.size, stack.tryPeek(), stack.getr()],
          [model.length, model.at(-1), model],
        )
      }
      model.reverse()
      deepStrictEqual([stack.get(), [...stack], [...stack.drain()]], [model, model, model])
    }),
    { numRuns: 200 },
  )
})

test('Stack goes to and fro across every height', () => {
  const stack = new Stack()
  for (let i = 0; i < 70_000; i++) {
    stack.push(i, 'over')
    deepStrictEqual([stack.pop(), stack.peek(), stack.tryPeek(), stack.pop()], ['over', i, i, i])
    stack.push(i)
  }
  expect(stack.getr().every((item, i) => item === i)).toBe(true)
  expect(stack.size).toBe(70_000)
})
