import { reactive, ref } from '@vue/reactivity'
import { expect, test } from 'vitest'
import { KeyedPriorityQueue, PriorityQueue } from '../src/index.js'

class Jobs extends PriorityQueue {}

test.each([PriorityQueue, KeyedPriorityQueue, Jobs])(
  "$name works inside Vue's reactive and ref",
  (Class) => {
    for (const queue of [reactive({ queue: new Class() }).queue, ref(new Class()).value]) {
      queue.put('low', 1)
      queue.put('high', 2)
      expect([queue.get(), queue.size, [...queue]]).toEqual(['high', 1, ['low']])
    }
  },
)
