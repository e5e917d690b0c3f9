import { inspect } from 'node:util'
import { describe, expect, test } from 'vitest'
import { KeyedPriorityQueue, PriorityQueue } from '../src/index.js'
import { expectFault, seeded, subtract, variants } from './support.js'

const pairsOf = (priorities) => priorities.map((priority, item) => [item, priority])

describe.each([PriorityQueue, KeyedPriorityQueue])('options of $name', (Queue) => {
  test.each([
    [undefined, [1, 3, 1, 2], [1, 3, 0, 2]],
    [{ order: 'ascending' }, [1, 3, 1, 2], [0, 2, 3, 1]],
    [{ type: 'real', order: undefined }, [0.5, -1, 0.5, 2], [3, 0, 2, 1]],
    [{ type: 'ascii' }, ['a9', 'a10', 'B', 'B'], [2, 3, 1, 0]],
    [{ type: 'ascii', order: 'descending' }, ['a9', 'a10', 'B', 'B'], [0, 1, 2, 3]],
    [{ type: 'dictionary' }, ['B', 'a10', 'a9', 'B'], [2, 1, 0, 3]],
    [{ compare: subtract }, [2, 1, 2], [1, 0, 2]],
    [{ compare: subtract, order: 'descending' }, [2, 1, 2], [0, 2, 1]],
  ])('%o orders %o', (options, priorities, items) => {
    expect([...Queue.from(pairsOf(priorities), options)]).toEqual(items)
  })

  test.each([
    [null, 'an object of options'],
    [subtract, 'an object of options'],
    [{ typ: 'real' }, '"typ"'],
    [{ type: 'toString' }, '"toString"'],
    [{ type: ['real'] }, 'a type'],
    [{ order: 'asc' }, '"asc"'],
    [{ compare: 1 }, 'a compare function'],
    [{ compare: subtract, type: 'real' }, 'no type beside compare'],
  ])('%o is refused', (options, message) => {
    expectFault(() => new Queue(options), 'INVALID_ARGUMENT', message)
    expect(() => new Queue(options)).toThrow(new RegExp(`^${Queue.name}: `))
  })

  test.each([
    ['integer', 1, [1.5, 2 ** 53, Infinity, NaN, '1', 1n, undefined]],
    ['real', 1, [NaN, '1', 'Infinity', null, new Date(0)]],
    ['ascii', 'a', [1, undefined, ['a']]],
    ['dictionary', 'a', [1, Symbol()]],
  ])('type %s refuses a wrong priority and changes nothing', (type, good, wrong) => {
    const queue = Queue.from([[0, good]], { type })
    for (const priority of wrong) {
      expectFault(() => queue.put(0, priority), 'INVALID_ARGUMENT', 'put: expected')
      expectFault(() => queue.putAll(pairsOf([good, good, priority])), 'INVALID_ARGUMENT', 'putAll')
    }
    expect(queue.toJSON()).toEqual([[0, good]])
  })

  test('toJSON keeps infinite priorities through JSON text', () => {
    const queue = Queue.from(pairsOf([1.5, -Infinity, Infinity, 1.5]), { type: 'real' })
    const copy = Queue.from(JSON.parse(JSON.stringify(queue)), { type: 'real' })
    expect([...copy.entries()]).toEqual([...queue.entries()])
    expect(copy.peekPriority(4)).toEqual([Infinity, 1.5, 1.5, -Infinity])
    expect(Queue.from([[0, 'Infinity']], { type: 'ascii' }).peekPriority()).toBe('Infinity')
  })

  test('toJSON leaves the priorities of a compare function as they are', () => {
    const pairs = [['job', { due: 1 }]]
    expect(Queue.from(pairs, { compare: (a, b) => a.due - b.due }).toJSON()).toEqual(pairs)
  })

  test('from reads no other text as a number', () => {
    for (const text of ['5', 'infinity', '']) {
      const read = () => Queue.from([[0, text]], { type: 'real' })
      expectFault(read, 'INVALID_ARGUMENT', 'from: expected a number')
    }
  })

  test('a compare that answers with a boolean is refused', () => {
    const queue = Queue.from([[0, 1]], { compare: (a, b) => a > b })
    expectFault(() => queue.put(1, 2), 'INVALID_ARGUMENT', 'compare: expected a number')
    expect(queue.size).toBe(1)
  })

  test('peek(n) compares few of the entries', () => {
    let calls = 0
    const compare = (a, b) => {
      calls++
      return a - b
    }
    const queue = Queue.from(pairsOf(Array.from({ length: 20_000 }, seeded(1))), { compare })
    calls = 0
    queue.peek(10)
    expect(calls).toBeLessThan(500)
  })
})

describe.each(variants)('$name', ({ Queue, options }) => {
  const make = (...priorities) => Queue.from(pairsOf(priorities), options)

  test('a count gives an array, and no count gives one item', () => {
    const queue = make(30, 10, 20)
    expect([queue.peek(), queue.peek(1), queue.tryPeek()]).toEqual([1, [1], 1])
    expect([queue.peekPriority(), queue.peekPriority(2)]).toEqual([10, [10, 20]])
    expect(queue.tryPeekPriority()).toBe(10)
    expect([queue.get(), queue.get(1), queue.tryGet()]).toEqual([1, [2], 0])
    expect(queue.tryPeekPriority()).toBeUndefined()
    expect([queue.tryGet(), queue.tryPeek(), queue.size]).toEqual([undefined, undefined, 0])
  })

  test.each(['get', 'peek', 'peekPriority'])('%s refuses a bad count or too few', (method) => {
    const queue = make(1, 2)
    for (const count of [0, -1, 1.5, NaN, '1', null]) {
      expectFault(() => queue[method](count), 'INVALID_ARGUMENT', method)
    }
    expectFault(() => queue[method](3), 'NOT_ENOUGH_ITEMS', method)
    expectFault(() => make()[method](), 'NOT_ENOUGH_ITEMS', method)
    expect([...queue]).toEqual([0, 1])
  })

  test('any value is an item, and remove matches by SameValueZero', () => {
    const items = [1, undefined, [7], NaN, 0, null, '1', -1, 1.5, 2 ** 32]
    const queue = Queue.from(
      items.map((item) => [item, 1]),
      options,
    )
    expect([...queue]).toEqual(items)
    const removed = [[7], NaN, -0, undefined, undefined].map((item) => queue.remove(item))
    expect(removed).toEqual([false, true, true, true, false])
    expect(queue.get(7)).toEqual([1, [7], null, '1', -1, 1.5, 2 ** 32])
  })

  test('a bigint and a symbol are items', () => {
    const [queue, symbol] = [make(), Symbol()]
    queue.put(1n, 2)
    queue.put(symbol, 1)
    expect([queue.remove(1), queue.get(2)]).toEqual([false, [symbol, 1n]])
  })

  test('remove does not take an empty place for the item undefined', () => {
    const queue = make(...Array.from({ length: 1000 }, seeded(3)))
    expect(queue.remove(undefined)).toBe(false)
    queue.get(100)
    expect([queue.remove(undefined), queue.size]).toEqual([false, 900])
  })

  test('remove of the second object at one priority leaves the first', () => {
    const [first, second] = [{}, {}]
    const queue = make()
    queue.put(first, 1)
    queue.put(second, 1)
    expect(queue.remove(second)).toBe(true)
    expect(queue.get()).toBe(first)
    expect(queue.size).toBe(0)
  })

  test('zeros tie and keep their signs, and infinities tie', () => {
    const queue = make(0, Infinity, -0, -Infinity, 0, Infinity, -Infinity)
    expect([...queue]).toEqual([3, 6, 0, 2, 4, 1, 5])
    expect(queue.peekPriority(5).slice(2)).toEqual([0, -0, 0])
  })

  test('iteration consumes nothing and ignores later changes', () => {
    const queue = make(2, 1, 2)
    expect([[...queue], [...queue], queue.size]).toEqual([[1, 0, 2], [1, 0, 2], 3])
    const entries = queue.entries()
    queue.clear()
    expect([...entries].map(String)).toEqual(['1,1', '0,2', '2,2'])
    expect([...queue]).toEqual([])
  })

  test('drain consumes as far as it is read, and sees new items', () => {
    const queue = make(1, 3, 5)
    const seen = []
    for (const item of queue.drain()) {
      seen.push(item)
      if (item === 0) queue.put('new', 2)
      if (item === 1) break
    }
    expect([seen, [...queue]]).toEqual([[0, 'new', 1], [2]])
  })

  test('putAll of its own entries ends', () => {
    const queue = make(2, 1)
    queue.putAll(queue.entries())
    expect([...queue]).toEqual(Queue === KeyedPriorityQueue ? [1, 0] : [1, 1, 0, 0])
  })

  test('putAll adds nothing from a bad or failing iterable', () => {
    const queue = make(1)
    for (const pairs of [undefined, 5, {}, ['ab'], [[1, 1], [2]], [[1, 1, 1]]]) {
      expectFault(() => queue.putAll(pairs), 'INVALID_ARGUMENT', 'putAll')
    }
    function* failing() {
      yield [1, 1]
      throw new Error('broken')
    }
    expect(() => queue.putAll(failing())).toThrow('broken')
    expect([...queue]).toEqual([0])
  })

  test('destroy empties the queue and refuses additions', () => {
    const queue = make(1, 2)
    function* destroying() {
      yield [1, 1]
      queue.destroy()
    }
    expectFault(() => queue.putAll(destroying()), 'DESTROYED', 'putAll')
    queue.destroy()
    queue.clear()
    expectFault(() => queue.put(1, 1), 'DESTROYED', 'put')
    const unread = [[1, 1]].values()
    expectFault(() => queue.putAll(unread), 'DESTROYED', 'putAll')
    expect([...unread]).toHaveLength(1)
    expectFault(() => queue.putAll([]), 'DESTROYED', 'putAll')
    expect([queue.size, queue.tryGet(), queue.remove(0)]).toEqual([0, undefined, false])
  })

  test('prints its entries in order', () => {
    const queue = make(20, 10, 30)
    expect(inspect(queue)).toBe(`${Queue.name}(3) [ [ 1, 10 ], [ 0, 20 ], [ 2, 30 ] ]`)
    expect(inspect(queue, { maxArrayLength: 2 })).toContain('[ 0, 20 ], ... 1 more item ]')
    expect(inspect(queue, { maxArrayLength: null })).toBe(inspect(queue))
    expect(inspect({ queue }, { depth: 0 })).toBe(`{ queue: [${Queue.name}] }`)
    queue.put({ queue }, 0)
    expect(inspect(queue, { depth: null })).toContain('[Circular')
  })
})

test('PriorityQueue.remove takes the frontmost entry of an item', () => {
  const queue = new PriorityQueue()
  for (const [item, priority] of ['a1', 'a2', 'b2', 'a2']) queue.put(item, Number(priority))
  queue.remove('a')
  expect(queue.toJSON().map((pair) => pair.join(''))).toEqual(['b2', 'a2', 'a1'])
})

test('KeyedPriorityQueue.put moves a held item behind its equals', () => {
  const queue = KeyedPriorityQueue.from(pairsOf([1, 1, 1, 5]))
  queue.put(0, 1)
  queue.put(3, 1)
  queue.put(2, 9)
  expect([[...queue], queue.size]).toEqual([[2, 1, 0, 3], 4])
  expect([queue.has(2), queue.priorityOf(2)]).toEqual([true, 9])
  queue.get()
  expect([queue.has(2), queue.priorityOf(2)]).toEqual([false, undefined])
})
