import { Queue } from '@x/queue'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const queue = Queue.from(Array(5000).keys())
  queue.prepend(-1)
  equal(queue.popHead(2), [-1, 0])
  equal(queue.at('end-1'), 4998)
  equal([...queue.drain()].length, 4999)
  await fails('NOT_ENOUGH_ITEMS', () => queue.popTail())
  queue.destroy()
  // @ts-expect-error it holds numbers
  await fails('DESTROYED', () => queue.append('a'))
  return queue
}
