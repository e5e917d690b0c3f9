import { compareDictionary, KeyedPriorityQueue, PriorityQueue } from '@x/prioqueue'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const items = [...Array(5000).keys()]
  const priority = (item: number) => (item * 7919) % 101
  const queue = new PriorityQueue<number>()
  for (const item of items) queue.put(item, priority(item))
  items.sort((a, b) => priority(b) - priority(a))
  equal([...queue.drain()], items)
  // @ts-expect-error its priorities are numbers
  await fails('INVALID_ARGUMENT', () => queue.put(1, 'high'))

  const keyed = new KeyedPriorityQueue<string>({ order: 'ascending' })
  keyed.put('a', 1)
  keyed.put('b', 2)
  keyed.put('a', 3)
  equal([...keyed], ['b', 'a'])
  equal(['x10', 'x9'].sort(compareDictionary), ['x9', 'x10'])
  return { queue, keyed }
}
