import { reactive, ref } from '@vue/reactivity'
import { expect, test } from 'vitest'
import { Stack } from '../src/index.js'

class History extends Stack {}

test.each([Stack, History])("$name works inside Vue's reactive and ref", (Class) => {
  for (const stack of [reactive({ stack: new Class() }).stack, ref(new Class()).value]) {
    stack.push(1, 2)
    expect([stack.pop(), stack.size, [...stack]]).toEqual([2, 1, [1]])
  }
})
