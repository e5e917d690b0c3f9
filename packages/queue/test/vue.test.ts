import { computed, reactive, ref, shallowRef, triggerRef } from '@vue/reactivity'
import { expect, test } from 'vitest'
import { Queue } from '../src/index.js'

class Jobs extends Queue {}

test.each([Queue, Jobs])("$name works inside Vue's reactive and ref", (Class) => {
  for (const queue of [reactive({ queue: new Class() }).queue, ref(new Class()).value]) {
    queue.append(1, 2)
    expect([queue.popHead(), queue.size, [...queue]]).toEqual([1, 1, [2]])
  }
})

test('triggerRef tells Vue of a change', () => {
  const queue = shallowRef(new Queue())
  const size = computed(() => queue.value.size)
  expect(size.value).toBe(0)
  queue.value.append(1)
  triggerRef(queue)
  expect(size.value).toBe(1)
})
