import { inspect } from 'node:util'
import { describe, expect, test } from 'vitest'
import { batch, snapshot, tie } from '../src/index.js'
import { Cloning, fault, Recorder } from './helpers.js'

function tied(target, source = new Recorder()) {
  const t = tie(target, source, { mode: 'save' })
  source.calls.length = 0
  return { t, source }
}

describe('an edit is saved', () => {
  test('two levels deep, as its top-level key alone', () => {
    const { t, source } = tied({ a: { b: { c: 1 } }, other: 1 })
    t.a.b.c = 2
    delete t.a.b.absent
    expect(source.calls).toEqual(['setv a'])
    expect(source.content).toEqual({ a: { b: { c: 2 } }, other: 1 })
  })

  test.each([
    ['get', (m) => m.get('a')],
    ['iteration', (m) => [...m][0][1]],
    ['values', (m) => m.values().next().value],
    ['entries', (m) => m.entries().next().value[1]],
    ['a copy of the Map', (m) => new Map(m).get('a')],
  ])('in a value got from a Map by %s', (_, reach) => {
    const { t, source } = tied(new Map([['a', { n: 1 }]]))
    reach(t).n = 2
    expect(source.content).toEqual({ a: { n: 2 } })
  })

  test('in Map.forEach, through the value and through the Map it passes', () => {
    const { t, source } = tied(new Map([['a', { n: 1 }]]))
    t.forEach((value, key, map) => {
      value.n = 2
      map.get(key).m = 3
    })
    expect(source.content).toEqual({ a: { n: 2, m: 3 } })
  })

  test.each([
    ['find', (t) => t.list.find(Boolean)],
    ['at', (t) => t.list.at(0)],
    ['slice', (t) => t.list.slice()[0]],
    ['concat', (t) => [].concat(t.list)[0]],
    ['spread', (t) => ({ ...t }).list[0]],
    ['Object.values', (t) => Object.values(t)[0][0]],
    ['a descriptor', (t) => Object.getOwnPropertyDescriptor(t, 'list').value[0]],
    ['the result of reverse', (t) => t.list.reverse()[0]],
    ['the result of sort', (t) => t.list.sort()[0]],
  ])('in an item reached by %s', (_, reach) => {
    const { t, source } = tied({ list: [{ n: 1 }] })
    reach(t).n = 2
    expect(source.content).toEqual({ list: [{ n: 2 }] })
  })

  test('by Object.assign, defineProperty, Reflect and length', () => {
    const { t, source } = tied({ list: [1, 2, 3], gone: 1 })
    Object.assign(t, { a: {} })
    Object.defineProperty(t.a, 'b', { value: 1 })
    Reflect.set(t, 'c', 2)
    Reflect.deleteProperty(t, 'gone')
    t.list.length = 1
    expect(source.content).toEqual({ list: [1], a: { b: 1 }, c: 2 })
  })

  test.each([
    ['sort', [(a, b) => b - a]],
    ['splice', [1, 5000, -1, -2]],
    ['shift', []],
    ['unshift', [1, 2, 3]],
    ['reverse', []],
    ['fill', [7, 10]],
    ['copyWithin', [0, 5000]],
    ['push', [1, 2, 3]],
    ['pop', []],
  ])('once, for %s on an array of 10,000', (method, args) => {
    const list = Array.from({ length: 10_000 }, (_, i) => i)
    const { t, source } = tied({ a: { list: [...list] } })
    expect(t.a.list[method](...args)).toEqual(list[method](...args))
    expect(source.calls).toEqual(['setv a'])
    expect(source.content).toEqual({ a: { list } })
  })

  test('when a method of Array.prototype is called on the view', () => {
    const { t, source } = tied({ list: [1, 2, 3, 4, 5] })
    Array.prototype.splice.call(t.list, 1, 2)
    Array.prototype.shift.call(t.list)
    expect(source.content).toEqual({ list: [4, 5] })
  })

  test('by Map.set, delete and clear, with the results of a plain Map', () => {
    const { t, source } = tied(new Map())
    expect(t.set('a', 1).set('b', 2).set('c', 3)).toBe(t)
    expect([t.delete('a'), t.delete('a'), t.delete(5), t.size]).toEqual([true, false, false, 2])
    expect([t.has('b'), [...t.keys()], t instanceof Map]).toEqual([true, ['b', 'c'], true])
    expect(source.content).toEqual({ b: 2, c: 3 })
    t.clear()
    expect([t.size, source.data.size]).toEqual([0, 0])
  })
})

describe('references', () => {
  test('an edit of a replaced value saves nothing', () => {
    const { t, source } = tied({ a: { inner: { n: 1 } } })
    const old = t.a
    t.a = { n: 2 }
    old.inner.n = 3
    expect(source.calls).toEqual(['setv a'])
    expect(source.content).toEqual({ a: { n: 2 } })
  })

  test('a value under two keys is one value, and both are saved together', () => {
    const { t, source } = tied({ a: { inner: { n: 1 } } })
    const { inner } = t.a
    t.b = t.a
    inner.n = 2
    expect(t.b).toBe(t.a)
    expect(source.calls).toEqual(['setv b', 'set a,b'])
    expect(source.content).toEqual({ a: { inner: { n: 2 } }, b: { inner: { n: 2 } } })
  })

  test('an item stays live across shift, filter and a move to another key', () => {
    const { t, source } = tied({ todo: [{ n: 0 }, { n: 1 }], done: [] })
    const item = t.todo[1]
    t.todo.shift()
    item.n++
    expect(source.content.todo).toEqual([{ n: 2 }])
    t.todo = t.todo.filter(Boolean)
    expect(t.todo.indexOf(item)).toBe(0)
    t.done.push(t.todo.pop())
    item.n++
    expect(source.content).toEqual({ todo: [], done: [{ n: 3 }] })
  })

  test('outside data is copied in, so editing it changes neither memory nor the source', () => {
    const { t, source } = tied({})
    const other = tied({ x: { n: 1 } }).t
    const outside = { n: 1 }
    t.a = outside
    t.b = other.x
    outside.n = other.x.n = 2
    expect(snapshot(t)).toEqual({ a: { n: 1 }, b: { n: 1 } })
    expect(source.content).toEqual(snapshot(t))
  })

  test('an object that inherits from a view does not edit it', () => {
    const { t, source } = tied({ a: 1 })
    Object.create(t).a = 2
    expect([t.a, source.calls]).toEqual([1, []])
  })

  test('a replaced value can be collected', async () => {
    const target = {}
    const { t } = tied(target)
    t.a = { list: [] }
    t.a.list.push(1)
    const old = new WeakRef(target.a)
    t.a = 1
    await new Promise((resolve) => setTimeout(resolve))
    gc()
    expect(old.deref()).toBeUndefined()
  })
})

describe('as on plain data', () => {
  test('a frozen value can be assigned and read', () => {
    const { t, source } = tied({ first: Object.freeze([{}]) })
    t.a = Object.freeze({ list: Object.freeze([{ n: 1 }]) })
    t.a.list[0].n = t.first[0].n = 2
    expect(source.content).toEqual({ first: [{ n: 2 }], a: { list: [{ n: 2 }] } })
  })

  test('concat, map, isArray, stringify and printing', () => {
    const plain = () => ({ list: [1, { a: [2] }], text: 'x' })
    const { t } = tied(plain())
    t.copy = [t.list[1]]
    delete t.copy
    expect(t.list.concat(t.list)).toEqual(plain().list.concat(plain().list))
    expect(t.list.map((item) => typeof item)).toEqual(['number', 'object'])
    expect(Array.isArray(t.list)).toBe(true)
    expect(JSON.stringify(t)).toBe(JSON.stringify(plain()))
    expect(inspect(t, { depth: 9 })).toBe(inspect(plain(), { depth: 9 }))
    expect(inspect(tied(new Map([['a', [1]]])).t)).toBe("Map(1) { 'a' => [ 1 ] }")
  })

  test.each([
    (list) => list.slice(-3, -1),
    (list) => list.concat([1], list),
    (list) => list.flat(),
    (list) => list.flatMap((item, i) => [item, i]),
    (list) => list.toSorted().toReversed(),
    (list) => list.toSpliced(1, 1, 0),
    (list) => list.with(1, 0),
    (list) => [list.findLast((item) => item.n), list.findLastIndex((item) => item.n), list.join()],
    (list) => list.reduce((all, item, i, whole) => [item, whole === list, i].concat(all), []),
    (list) => [list.reduce((first) => first)],
    (list) => [
      list.indexOf(list[2]),
      list.lastIndexOf(list[0], 1),
      list.includes({}),
      list.includes(5, 2),
    ],
    (list) => Array.from(list.values()),
    (list) => {
      const items = list[Symbol.iterator]()
      const [first] = items
      return [first, ...items, list.push(6), items.next().done]
    },
  ])('a read gives the same, and items that save: %s', (read) => {
    const plain = { list: [{ n: 1 }, 5, { n: 2 }, [{ n: 3 }]] }
    const { t, source } = tied(structuredClone(plain))
    const results = [read(t.list), read(plain.list)]
    expect(results[0]).toEqual(results[1])
    for (const item of results.flat()) if (item.n) item.n *= 10
    expect(source.content).toEqual(plain)
  })

  test('__proto__ is a key like any other', () => {
    const { t, source } = tied({ a: {} })
    const key = '__proto__'
    expect([t[key], key in t]).toEqual([undefined, false])
    t[key] = { x: 1 }
    t[key].x++
    t.a[key] = { y: 1 }
    const text = '{"a":{"__proto__":{"y":1}},"__proto__":{"x":2}}'
    expect(JSON.stringify(source.content)).toBe(text)
    expect(JSON.stringify(snapshot(tie({}, source)))).toBe(text)
    expect([t.x, t.a.y, {}.x]).toEqual([undefined, undefined, undefined])
  })

  test('memory drops an undefined property and the sign of zero, as the source does', () => {
    const { t, source } = tied({ a: 1, b: { c: 1 } })
    t.a = t.b.c = undefined
    t.d = { e: undefined, f: -0 }
    expect(snapshot(t)).toStrictEqual({ b: {}, d: { f: 0 } })
    expect(source.content).toStrictEqual(snapshot(t))
    expect(Object.keys(t)).toEqual(['b', 'd'])
  })

  test('snapshot copies a part too, and can be cloned', () => {
    const { t } = tied(new Map([['a', { list: [1] }]]))
    snapshot(t.get('a')).list.push(2)
    expect(structuredClone(snapshot(t))).toEqual(new Map([['a', { list: [1] }]]))
    expect(() => snapshot(1)).toThrow(fault('INVALID_ARGUMENT'))
  })
})

describe('a refused edit changes nothing, and later edits are saved', () => {
  const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)])
  test.each([
    ['a function', (t) => (t.f = { g: [() => {}] }), 'value.g[0] is a function'],
    ['a Date', (t) => (t.a.when = new Date()), 'value.when is an instance of "Date"'],
    ['a Map', (t) => t.list.push(1, new Map()), 'value[4] is an instance of "Map"'],
    ['a class instance', (t) => (t.a = new URL('file:///')), 'instance of "URL"'],
    ['NaN', (t) => (t.a.n = Number.NaN), 'NaN'],
    ['a bigint', (t) => t.list.fill(1n), '1n'],
    ['undefined in an array', (t) => t.list.unshift(undefined), 'undefined'],
    ['a hole', (t) => delete t.list[0], 'value[0]'],
    ['a far index', (t) => (t.list[4e9] = 1), 'value[3]'],
    ['a named key on an array', (t) => (t.list.name = 1), '"name"'],
    ['an array with a named key', (t) => (t.b = 'a'.match(/a/)), 'named keys'],
    ['a symbol key in a value', (t) => (t.b = { [Symbol()]: 1 }), 'symbol key'],
    ['a cycle', (t) => (t.a.self = t.a), 'cycle'],
    ['the object itself', (t) => (t.self = t), 'cycle'],
    ['513 levels', (t) => (t.b = nested(513)), '512 levels'],
    ['a getter', (t) => Object.defineProperty(t, 'g', { get: () => 1 }), 'getter'],
    ['freezing', (t) => Object.freeze(t.a), 'frozen'],
    ['a prototype', (t) => Object.setPrototypeOf(t.a, null), 'prototype'],
  ])('%s', (_, edit, text) => {
    const { t, source } = tied({ a: { n: 1 }, list: [1, 2, 3] })
    expect(() => edit(t)).toThrow(fault('INVALID_VALUE', text))
    expect(snapshot(t)).toStrictEqual({ a: { n: 1 }, list: [1, 2, 3] })
    expect(source.calls).toEqual([])
    t.list.push(t.a.n++)
    expect(source.content).toEqual({ a: { n: 2 }, list: [1, 2, 3, 1] })
  })

  test('a key that is no string, and undefined in a Map', () => {
    const map = tied(new Map()).t
    expect(() => (tied({}).t[Symbol('s')] = 1)).toThrow(fault('INVALID_KEY'))
    expect(() => map.set(1, 1)).toThrow(fault('INVALID_KEY'))
    expect(() => map.set('a', undefined)).toThrow(fault('INVALID_VALUE'))
    expect(() => (map.a = 1)).toThrow(fault('INVALID_VALUE'))
    expect(map.size).toBe(0)
  })

  test.each([
    (t) => delete t.a,
    (t) => delete t.a.x,
    (t) => (t.a = 1),
    (t) => (t.fresh = 1),
    (t) => t.list.sort(),
    (t) => t.list.splice(0, 2),
  ])('by the source: %s', (edit) => {
    const { t, source } = tied({ a: { x: 1, y: 2 }, list: [2, 1] })
    const { a } = t
    source.fails = () => true
    expect(() => edit(t)).toThrow('failed')
    expect(JSON.stringify(t)).toBe('{"a":{"x":1,"y":2},"list":[2,1]}')
    source.fails = () => false
    a.x = 5
    expect(source.content.a.x).toBe(5)
  })

  test('a comparison that throws', () => {
    const { t } = tied({ list: [3, 1, 2, null] })
    expect(() => t.list.sort((a, b) => a.valueOf() - b.valueOf())).toThrow(TypeError)
    expect(t.list).toEqual([3, 1, 2, null])
  })
})

describe('with a source that holds more than JSON', () => {
  const rich = () => ({
    when: new Date(1234),
    map: new Map([['k', { n: 1 }]]),
    set: new Set([{ n: 1 }]),
    rest: [1n, /a/g],
  })
  const edits = [
    (t) => t.when.setUTCFullYear(2000),
    (t) => t.map.set(5, new Date(5)).get(5).setTime(6),
    (t) => t.map.get('k').n++,
    (t) => t.map.delete('k'),
    (t) => t.map.clear(),
    (t) => t.set.add(2),
    (t) => [...t.set][0].n++,
    (t) => t.set.delete([...t.set][0]),
  ]

  test.each(edits)('an edit in place is saved: %s', (edit) => {
    const { t, source } = tied(rich(), new Cloning())
    const plain = rich()
    edit(t)
    edit(plain)
    expect(source.content).toEqual(plain)
    expect(snapshot(t)).toEqual(plain)
  })

  test.each(edits)('an edit in place is undone: %s', (edit) => {
    const { t } = tied(rich(), new Cloning())
    expect(() => batch(t, () => edit(t).no.such)).toThrow(TypeError)
    expect(snapshot(t)).toEqual(rich())
  })

  test('a Date reads and prints as a Date', () => {
    const { t } = tied(rich(), new Cloning())
    expect(new Date(t.when).getTime()).toBe(1234)
    expect(inspect(t.when)).toBe(inspect(new Date(1234)))
  })

  test('what could be edited unseen is refused', () => {
    const { t } = tied(rich(), new Cloning())
    expect(() => (t.bytes = new Uint8Array(1))).toThrow(fault('INVALID_VALUE', 'Uint8Array'))
    expect(() => (t.when.note = 1)).toThrow(TypeError)
    expect(() => Map.prototype.clear.call(t.map)).toThrow(TypeError)
    expect(snapshot(t)).toEqual(rich())
  })

  test('a cycle is kept', () => {
    const { t, source } = tied({ a: { n: 1 } }, new Cloning())
    t.a.self = t.a
    t.a.self.self.n = 2
    expect(source.content.a.self.self.n).toBe(2)
  })
})
