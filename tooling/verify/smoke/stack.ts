import { Stack } from '@x/stack'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const stack = Stack.from(Array(5000).keys())
  equal(stack.pop(2), [4999, 4998])
  stack.truncate(3)
  equal(stack.trim(0), [2, 1, 0])
  await fails('NOT_ENOUGH_ITEMS', () => stack.peek())
  stack.destroy()
  // @ts-expect-error it holds numbers
  await fails('DESTROYED', () => stack.push('a'))
  return stack
}
