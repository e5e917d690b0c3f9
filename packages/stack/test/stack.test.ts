import { inspect } from 'node:util'
import { describe, expect, test } from 'vitest'
import { Stack } from '../src/index.js'
import recorded from './fixtures/stack.json'

const error = (code, message = expect.any(String)) => expect.objectContaining({ code, message })
const NOT_INTEGERS = [1.5, NaN, Infinity, '1', null, 1n, Symbol(), [1]]

describe('Stack', () => {
  test.each(recorded)('answers as Tcl did in recording %#', ({ steps }) => {
    const stack = new Stack()
    for (const { call, args, returns, throws } of steps) {
      const run = () => (call === 'size' ? stack.size : stack[call](...args))
      if (throws) expect(run).toThrow(`${call}: `)
      else expect(run() ?? null).toEqual(returns)
    }
  })

  test('holds undefined and arrays as items', () => {
    const stack = new Stack()
    stack.push(1, undefined, [7])
    stack.push()
    expect([stack.pop(), stack.pop(), stack.pop(), stack.size]).toEqual([[7], undefined, 1, 0])
  })

  test.each(['pop', 'peek', 'peekr'])('%s gives an array only with a count', (method) => {
    expect(Stack.from([0, [1, 2]])[method]()).toEqual([1, 2])
    expect(Stack.from('ab')[method](1)).toEqual(['b'])
    expect(() => new Stack()[method]()).toThrow(
      error('NOT_ENOUGH_ITEMS', `${method}: needs 1 item(s), has 0`),
    )
  })

  test.each(['pop', 'peek', 'peekr', 'rotate'])('%s refuses a bad count', (method) => {
    const stack = Stack.from('ab')
    for (const count of [0, -1, ...NOT_INTEGERS]) {
      expect(() => stack[method](count, 1)).toThrow(error('INVALID_ARGUMENT'))
    }
    expect(() => stack[method](3, 1)).toThrow(
      error('NOT_ENOUGH_ITEMS', `${method}: needs 3 item(s), has 2`),
    )
    expect(stack.get()).toEqual(['b', 'a'])
  })

  test.each(['trim', 'truncate'])('%s refuses a bad size', (method) => {
    const stack = Stack.from('ab')
    for (const size of [undefined, ...NOT_INTEGERS]) {
      expect(() => stack[method](size)).toThrow(error('INVALID_ARGUMENT'))
    }
    expect(() => stack[method](-1)).toThrow(`${method}: expected a size of at least 0, got -1`)
    expect(stack.size).toBe(2)
  })

  test('rotate takes any whole number of steps, and nothing else', () => {
    const stack = Stack.from('abcd')
    for (const steps of [undefined, ...NOT_INTEGERS]) {
      expect(() => stack.rotate(3, steps)).toThrow(error('INVALID_ARGUMENT'))
    }
    expect(() => stack.rotate(3, 0.5)).toThrow('rotate: expected a whole number of steps, got 0.5')
    stack.rotate(3, Number.MAX_SAFE_INTEGER)
    expect(stack.getr().join('')).toBe('adbc')
  })

  test('toJSON lists the bottom first, and from rebuilds the stack', () => {
    const text = JSON.stringify(Stack.from([1, 'a', [2]]))
    expect(text).toBe('[1,"a",[2]]')
    expect(Stack.from(JSON.parse(text)).get()).toEqual([[2], 'a', 1])
  })

  test('console.log shows the size and the items, top first', () => {
    expect(inspect(Stack.from([1, 'a']))).toBe("Stack(2) [ 'a', 1 ]")
    expect(inspect(Stack.from('abc'), { maxArrayLength: 1 })).toBe(
      "Stack(3) [ 'c', ... 2 more items ]",
    )
  })
})

describe('Stack.pushAll', () => {
  test('pushes nothing when the iterable throws midway', () => {
    function* failing() {
      yield* 'x'.repeat(100)
      throw new Error('midway')
    }
    const stack = Stack.from('ab')
    expect(() => stack.pushAll(failing())).toThrow('midway')
    expect(stack.get()).toEqual(['b', 'a'])
  })

  test('takes the stack itself, top first', () => {
    const stack = Stack.from('abc')
    stack.pushAll(stack)
    expect(stack.getr().join('')).toBe('abccba')
  })

  test.each([undefined, null, 7, { length: 1 }])('refuses %j, as from does', (value) => {
    expect(() => new Stack().pushAll(value)).toThrow(error('INVALID_ARGUMENT'))
    expect(() => Stack.from(value)).toThrow(/^from: expected an iterable/)
  })

  test('takes 5 million items, which one pop removes', () => {
    const stack = new Stack()
    stack.pushAll(Array.from({ length: 5e6 }, (_, i) => i))
    const popped = stack.pop(5e6)
    expect([popped.length, stack.size]).toEqual([5e6, 0])
    expect(popped.every((item, i) => item === 5e6 - 1 - i)).toBe(true)
  })
})

test('Stack.destroy leaves an empty stack that refuses items, even after clear', () => {
  const [stack, source] = [Stack.from('x'.repeat(100)), Stack.from('ab')]
  stack.destroy()
  stack.destroy()
  stack.clear()
  for (const method of ['push', 'pushAll']) {
    expect(() => stack[method](source.drain())).toThrow(
      error('DESTROYED', `${method}: called after destroy()`),
    )
  }
  expect(source.size).toBe(2)
  expect([stack.size, stack.tryPeek(), stack.get(), [...stack]]).toEqual([0, undefined, [], []])
  expect(() => stack.pop()).toThrow(error('NOT_ENOUGH_ITEMS'))
})

describe('Stack iteration', () => {
  test.each([
    ['push', (stack) => stack.pushAll('x'.repeat(100)), 'cba'],
    ['pop of seen items', (stack) => stack.pop(), 'cba'],
    ['pop of unseen items', (stack) => stack.pop(2), 'ba'],
    ['clear', (stack) => stack.clear(), ''],
    ['destroy', (stack) => stack.destroy(), ''],
  ])('keeps its place across %s', (_, change, rest) => {
    const stack = Stack.from('abcd')
    const iterator = stack[Symbol.iterator]()
    expect(iterator.next().value).toBe('d')
    change(stack)
    expect([...iterator].join('')).toBe(rest)
  })

  test('drain yields items pushed meanwhile, and removes only what it has yielded', () => {
    const stack = Stack.from('abcd')
    let seen = ''
    for (const item of stack.drain()) {
      seen += item
      if (item === 'd') stack.push('x')
      if (item === 'c') break
    }
    expect([seen, stack.get()]).toEqual(['dxc', ['b', 'a']])
  })
})

test('new Stack refuses items instead of dropping them', () => {
  expect(() => new Stack([1, 2])).toThrow('Stack: expected no argument (use Stack.from)')
})
