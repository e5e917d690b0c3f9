import { createRequire } from 'node:module'
import { runInNewContext } from 'node:vm'
import { reactive } from '@vue/reactivity'
import { describe, expect, test, vi } from 'vitest'
import { FileSource } from '../src/file.js'
import * as x from '../src/index.js'
import { Cloning, fault, Recorder, tempFile } from './helpers.js'

const { batch, current, snapshot, tie } = x

function open(content, source = new Recorder(content)) {
  return { source, t: tie({}, source) }
}

describe("through Vue's reactive", () => {
  test('an array method is one save', () => {
    const { source, t } = open({ list: [1] })
    reactive(t).list.unshift('a', 'b')
    expect(source.content).toEqual({ list: ['a', 'b', 1] })
    expect(source.calls).toEqual(['setv list'])
  })

  test('a refused call changes nothing', () => {
    const { source, t } = open({ list: [1] })
    expect(() => reactive(t).list.unshift(Number.NaN)).toThrow(fault('INVALID_VALUE'))
    expect([snapshot(t), source.calls]).toEqual([{ list: [1] }, []])
  })

  test('every function takes it for the tied object', async () => {
    const { source, t } = open({ list: [{ n: 1 }] })
    const state = reactive(t)
    const listener = vi.fn()
    x.subscribe(state, listener)
    batch(state, () => Object.assign(state, { a: 1, b: 2 }))
    await x.flush(state)
    expect(source.calls).toEqual(['set a,b'])
    expect(listener).toHaveBeenCalledOnce()
    expect(current(state)).toBe(current(t))
    expect(structuredClone(snapshot(state.list))).toEqual([{ n: 1 }])
    x.untie(state)
    expect(x.ties(state)).toEqual([])
  })

  test('a tied Map is saved', () => {
    const source = new Recorder()
    const map = reactive(tie(new Map(), source))
    map.set('a', [])
    map.get('a').push(1)
    expect(source.content).toEqual({ a: [1] })
  })

  test('a source can be kept in it', () => {
    const path = tempFile()
    const state = reactive({ source: new FileSource(path) })
    state.source.setv('a', 1)
    expect(state.source.getv('a')).toBe(1)
    state.source.destroy()
  })
})

test('a second copy of the package works on an object that the first has tied', async () => {
  const other = createRequire(import.meta.url)('../dist/index.cjs')
  const { source, t } = open({ list: [1] })
  const listener = vi.fn()
  other.subscribe(t, listener)
  other.batch(t, () => Object.assign(t, { a: 1, b: 2 }))
  other.transaction(t, () => t.list.push(2))
  await other.flush(t)
  expect(source.calls).toEqual(['set a,b', 'setv list'])
  expect(listener).toHaveBeenCalledTimes(2)
  expect(structuredClone(other.snapshot(t.list))).toEqual([1, 2])
  expect(other.current(t)).toBe(current(t))

  const mirror = {}
  other.tie(t, new other.ObjectSource(mirror), { mode: 'save' })
  t.list.push(3)
  expect(mirror).toEqual({ a: 1, b: 2, list: [1, 2, 3] })
  other.untie(t)
  expect(x.ties(t)).toEqual([])
})

test('a Map, an object and an array from another realm can be tied and assigned', () => {
  const source = new Recorder()
  const map = tie(runInNewContext('new Map([["a", [1]]])'), source, { mode: 'save' })
  map.get('a').push(runInNewContext('({ list: [2] })'))
  map.get('a')[1].list.push(3)
  expect(source.content).toEqual({ a: [1, { list: [2, 3] }] })
  expect(snapshot(map).get('a')).toHaveLength(2)
})

test('snapshot copies plain data that holds tied parts', () => {
  const { t } = open({ list: [{ n: 1 }, { n: 2 }] })
  const copy = snapshot(t.list.filter(({ n }) => n > 1))
  expect(structuredClone(copy)).toEqual([{ n: 2 }])
  copy[0].n = 3
  expect(t.list[1].n).toBe(2)
})

test('freezing a part is refused with advice, and following the advice works', () => {
  const { source, t } = open({ style: { color: 'red' } })
  expect(() => Object.freeze(t.style)).toThrow(/current/)
  expect(Object.freeze(current(t.style))).toEqual({ color: 'red' })
  t.style.color = 'blue'
  expect(source.content).toEqual({ style: { color: 'blue' } })
})

test('an object that the target has in two places stays one', () => {
  const part = { n: 1 }
  const source = new Recorder()
  tie({ a: part, b: part }, source, { mode: 'save' }).a.n = 2
  expect(source.content).toEqual({ a: { n: 2 }, b: { n: 2 } })
})

test('an item that an array holds twice, and within another item, gets each edit once', () => {
  const { source, t } = open({ list: [{ tags: [] }] })
  const [item] = t.list
  t.list.push([item])
  t.list.push(item)
  const paths = []
  x.subscribe(t, (patch) => paths.push(...patch.map(({ path }) => path.replace(/\/tags.*/, ''))))
  item.tags.push(1)
  expect(paths).toEqual(['/list/0', '/list/1/0', '/list/2'])
  expect(source.content.list).toEqual([{ tags: [1] }, [{ tags: [1] }], { tags: [1] }])
})

describe('where docs/tie.md says that it differs from plain data', () => {
  test('an outside object is copied, so only its tied copy is found', () => {
    const { t } = open({ list: [] })
    const item = { n: 1 }
    t.list.push(item)
    expect([t.list.indexOf(item), t.list.indexOf(t.list.at(-1))]).toEqual([-1, 0])
  })

  test("a Date is saved by its own setters, and not by the prototype's", () => {
    const { source, t } = open(undefined, new Cloning({ date: new Date(0) }))
    t.date.setTime(1)
    Date.prototype.setTime.call(t.date, 2)
    expect(source.content).toEqual({ date: new Date(1) })
  })
})
