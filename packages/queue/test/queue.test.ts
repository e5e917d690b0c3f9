import { inspect } from 'node:util'
import { describe, expect, test } from 'vitest'
import { Queue } from '../src/index.js'

const range = (length) => Array.from({ length }, (_, i) => i)
const error = (code, message = expect.any(String)) => expect.objectContaining({ code, message })
const COUNTED = ['head', 'tail', 'popHead', 'popTail']

describe('Queue', () => {
  test('prepend adds one item after another', () => {
    const queue = Queue.from(['c'])
    queue.prepend('b', 'a')
    expect(queue.all()).toEqual(['a', 'b', 'c'])
  })

  test('holds undefined and arrays as items', () => {
    const queue = new Queue()
    queue.append(1, undefined, [7])
    queue.append()
    queue.prepend()
    expect(queue.size).toBe(3)
    expect([queue.popHead(), queue.popHead(), queue.popHead()]).toEqual([1, undefined, [7]])
  })

  test('size is read-only', () => {
    expect(() => Object.assign(new Queue(), { size: 1 })).toThrow(TypeError)
  })

  test.each(COUNTED)('%s gives an item without a count and an array with one', (method) => {
    expect(Queue.from('a')[method]()).toBe('a')
    expect(Queue.from('a')[method](1)).toEqual(['a'])
    expect(Queue.from('ab')[method](2)).toEqual(['a', 'b'])
  })

  test.each(COUNTED)('%s refuses a bad count or too few items and changes nothing', (method) => {
    const queue = Queue.from('ab')
    for (const count of [0, -1, 1.5, NaN, Infinity, '1', null, 1n, Symbol(), [1]]) {
      expect(() => queue[method](count)).toThrow(error('INVALID_ARGUMENT'))
    }
    expect(() => queue[method](3)).toThrow(
      error('NOT_ENOUGH_ITEMS', `${method}: needs 3 item(s), has 2`),
    )
    expect(() => new Queue()[method]()).toThrow(
      error('NOT_ENOUGH_ITEMS', `${method}: needs 1 item(s), has 0`),
    )
    expect(queue.all()).toEqual(['a', 'b'])
  })

  test('toJSON lists the head first, and from rebuilds the queue', () => {
    const text = JSON.stringify(Queue.from([1, 'a', [2]]))
    expect(text).toBe('[1,"a",[2]]')
    expect(Queue.from(JSON.parse(text)).all()).toEqual([1, 'a', [2]])
  })

  test('shares no array with the caller', () => {
    const source = [1, 2]
    const queue = Queue.from(source)
    for (const array of [source, queue.all(), queue.toJSON(), queue.head(2)]) array.fill(0)
    expect(queue.all()).toEqual([1, 2])
  })
})

describe('Queue.at', () => {
  const queue = Queue.from('abcde')

  test('counts a negative number from the end', () => {
    expect([queue.at(-1), queue.at(-5), queue.at(-0)]).toEqual(['e', 'a', 'a'])
    expect(queue.at(-2, 2)).toEqual(['d', 'e'])
    expect(queue.at('end-2', 1)).toEqual(['c'])
  })

  test.each([5, -6, 2 ** 32, -(2 ** 32), '-1', 'end+1'])('finds no item at %j', (index) => {
    expect(() => queue.at(index)).toThrow(
      error('NOT_ENOUGH_ITEMS', `at: no index ${JSON.stringify(index)} in 5 item(s)`),
    )
  })

  test('tryAt gives undefined only where at finds no item', () => {
    expect([0, -1, 'end-1'].map((index) => queue.tryAt(index))).toEqual(['a', 'e', 'd'])
    for (const index of [5, -6, 2 ** 32, '-1', 'end+1']) expect(queue.tryAt(index)).toBeUndefined()
    expect(new Queue().tryAt(0)).toBeUndefined()
    for (const index of [0.5, NaN, 'x', undefined, 1n]) {
      expect(() => queue.tryAt(index)).toThrow(error('INVALID_ARGUMENT'))
    }
  })

  test('refuses what is not an index or a count', () => {
    for (const index of [
      0.5,
      -0.5,
      -1e-20,
      NaN,
      Infinity,
      '',
      null,
      undefined,
      1n,
      Symbol(),
      [1],
    ]) {
      expect(() => queue.at(index)).toThrow(error('INVALID_ARGUMENT'))
    }
    expect(() => queue.at('x')).toThrow('at: expected an integer or a Tcl index, got "x"')
    expect(() => queue.at(0, 0)).toThrow(error('INVALID_ARGUMENT'))
    expect(() => queue.at(3, 3)).toThrow(error('NOT_ENOUGH_ITEMS', 'at: needs 3 item(s), has 2'))
  })
})

describe('Queue.splice', () => {
  const numbers = [-Infinity, -9, -5, -2, -0, 0, 1, 3, 5, 9, Infinity]

  test('takes its arguments as Array does', () => {
    const rests = [[], ...[...numbers, undefined].flatMap((n) => [[n], [n, ['x'], undefined]])]
    for (const index of numbers) {
      for (const rest of rests) {
        const [queue, array] = [Queue.from('abcde'), [...'abcde']]
        expect(queue.splice(index, ...rest)).toEqual(array.splice(index, ...rest))
        expect(queue.all()).toEqual(array)
      }
    }
  })

  test.each([0.5, NaN, '1', null, 1n])('refuses %s and changes nothing', (bad) => {
    const queue = Queue.from('ab')
    expect(() => queue.splice(bad, 1)).toThrow(error('INVALID_ARGUMENT'))
    expect(() => queue.splice(0, bad, 'x')).toThrow(error('INVALID_ARGUMENT'))
    expect(queue.all()).toEqual(['a', 'b'])
  })

  test('adds nothing to a destroyed queue', () => {
    const queue = new Queue()
    queue.destroy()
    expect(queue.splice(0)).toEqual([])
    expect(() => queue.splice(0, 0, 1)).toThrow(/^splice: called after destroy/)
  })

  test('lets a loop remove the item that it is at, on either side of the middle', () => {
    const queue = Queue.from(range(100))
    const seen = []
    let index = 0
    for (const item of queue) {
      seen.push(item)
      if (item % 3) queue.splice(index, 1)
      else index++
    }
    expect([seen, queue.all()]).toEqual([range(100), range(34).map((i) => i * 3)])
  })
})

describe('Queue with a capacity', () => {
  test.each([
    ['append', ['x'], 'bcx'],
    ['append', [...'wxyz'], 'xyz'],
    ['appendAll', ['xy'], 'cxy'],
    ['prepend', [...'xy'], 'yxa'],
    ['splice', [0, 0, 'x'], 'xab'],
    ['splice', [2, 0, 'x'], 'bxc'],
    ['splice', [1, 1, 'x'], 'axc'],
  ])('makes room for %s(%j)', (method, items, expected) => {
    const queue = new Queue({ capacity: 3 })
    queue.appendAll('abc')
    queue[method](...items)
    expect(queue.all().join('')).toBe(expected)
  })

  test.each([{}, { capacity: undefined }, { capacity: Infinity }])('%o is no limit', (options) => {
    const queue = new Queue(options)
    queue.appendAll(range(5000))
    expect(queue.size).toBe(5000)
  })

  test('refuses a bad capacity or option', () => {
    const capacities = [0, -1, 1.5, NaN, '3', null].map((capacity) => ({ capacity }))
    for (const options of [...capacities, { capacty: 3 }, 3, null]) {
      expect(() => new Queue(options)).toThrow(error('INVALID_ARGUMENT'))
    }
  })
})

describe('Queue.appendAll', () => {
  test('adds nothing when the iterable throws midway', () => {
    function* failing() {
      yield* range(5000)
      throw new Error('midway')
    }
    const queue = Queue.from('ab')
    expect(() => queue.appendAll(failing())).toThrow('midway')
    expect(queue.all()).toEqual(['a', 'b'])
  })

  test('takes the queue itself, or its drain', () => {
    const queue = Queue.from('ab')
    queue.appendAll(queue)
    queue.appendAll(queue.drain())
    expect(queue.all().join('')).toBe('abab')
  })

  test.each([undefined, null, 7, { length: 1 }])('refuses %j, as from does', (value) => {
    expect(() => new Queue().appendAll(value)).toThrow(error('INVALID_ARGUMENT'))
    expect(() => Queue.from(value)).toThrow(/^from: expected an iterable/)
  })

  test('takes 5 million items, which one call removes', () => {
    const items = range(5e6)
    const queue = new Queue()
    for (const method of ['popHead', 'popTail']) {
      queue.appendAll(items)
      expect(queue.at(4_321_000)).toBe(4_321_000)
      const popped = queue[method](5e6)
      expect([popped.length, queue.size]).toEqual([5e6, 0])
      expect(popped.every((item, i) => item === i)).toBe(true)
    }
  })
})

describe('Queue.destroy', () => {
  test('leaves an empty queue that refuses items, even after clear', () => {
    const queue = Queue.from(range(3000))
    queue.destroy()
    queue.destroy()
    queue.clear()
    for (const method of ['append', 'prepend', 'appendAll']) {
      expect(() => queue[method]([1])).toThrow(
        error('DESTROYED', `${method}: called after destroy()`),
      )
    }
    expect([queue.size, queue.tryHead(), queue.all(), [...queue]]).toEqual([0, undefined, [], []])
    expect(() => queue.popHead()).toThrow(error('NOT_ENOUGH_ITEMS'))
  })

  test('makes appendAll leave its iterable unread', () => {
    const [queue, source] = [new Queue(), Queue.from('ab')]
    queue.destroy()
    expect(() => queue.appendAll(source.drain())).toThrow(error('DESTROYED'))
    expect(source.size).toBe(2)
  })
})

describe('Queue iteration', () => {
  function visit(queue, items, change) {
    let seen = ''
    for (const item of items) {
      seen += item
      if (item === 'b') change(queue)
    }
    return seen
  }

  test.each([
    ['nothing', () => {}, 'abcd'],
    ['append', (queue) => queue.append('e'), 'abcde'],
    ['prepend', (queue) => queue.prepend(...range(3000)), 'abcd'],
    ['popHead of seen items', (queue) => queue.popHead(2), 'abcd'],
    ['popHead of unseen items', (queue) => queue.popHead(3), 'abd'],
    ['popTail', (queue) => queue.popTail(), 'abc'],
    ['splice behind it', (queue) => queue.splice(1, 0, 'x', 'y'), 'abcd'],
    ['splice of its item', (queue) => queue.splice(1, 1, 'x', 'y'), 'abcd'],
    ['splice ahead of it', (queue) => queue.splice(2, 1, 'x', 'y'), 'abxyd'],
    ['clear', (queue) => queue.clear(), 'ab'],
    ['destroy', (queue) => queue.destroy(), 'ab'],
  ])('keeps its place across %s', (_, change, expected) => {
    const queue = Queue.from('abcd')
    expect(visit(queue, queue, change)).toBe(expected)
  })

  test('goes on to the items appended after a clear', () => {
    const queue = Queue.from('abcd')
    const refill = () => {
      queue.clear()
      queue.append('x', 'y')
    }
    expect(visit(queue, queue, refill)).toBe('abxy')
  })

  test('drain yields items added meanwhile, at either end', () => {
    const queue = Queue.from('abc')
    const seen = visit(queue, queue.drain(), () => {
      queue.append('z')
      queue.prepend('y')
    })
    expect([seen, queue.size]).toEqual(['abycz', 0])
  })

  test('drain removes only what it has yielded', () => {
    const queue = Queue.from('abc')
    const [first] = queue.drain()
    expect([first, queue.all()]).toEqual(['a', ['b', 'c']])
  })
})

describe('Queue in console.log', () => {
  test('shows the size and the items', () => {
    expect(inspect(Queue.from([1, 'a']))).toBe("Queue(2) [ 1, 'a' ]")
    expect(inspect(new Queue())).toBe('Queue(0) []')
  })

  test.each([undefined, 0, 3, null])('cuts off as an array does at maxArrayLength %s', (max) => {
    const options = max === undefined ? {} : { maxArrayLength: max }
    expect(inspect(Queue.from(range(500)), options)).toBe(
      `Queue(500) ${inspect(range(500), options)}`,
    )
  })

  test('keeps to the depth', () => {
    const nested = { queue: Queue.from([{ a: 1 }]) }
    expect(inspect(nested, { depth: 0 })).toBe('{ queue: [Queue] }')
    expect(inspect(nested, { depth: 1 })).toBe('{ queue: Queue(1) [ [Object] ] }')
  })

  test('marks a cycle, but not a repeat', () => {
    const queue = new Queue()
    queue.append(queue)
    expect(inspect([queue, queue], { depth: null })).toBe(
      '[ Queue(1) [ [Circular] ], Queue(1) [ [Circular] ] ]',
    )
  })
})

test.each([[[1, 2]], [[]], [new Set([1])], ['ab']])('new Queue refuses the items %j', (items) => {
  expect(() => new Queue(items)).toThrow(
    error('INVALID_ARGUMENT', expect.stringContaining('use Queue.from')),
  )
})
