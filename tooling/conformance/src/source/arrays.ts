import type { Codec } from '@x/parray-core'
import { batch, flush, snapshot, untie } from '@x/tie'
import { describe, expect, test } from 'vitest'
import { KINDS, type StoreFactory, Subject } from '../store/harness.js'
import { contentOf, failure, sourceConformance, tied } from './cases.js'

/** JSON, but a value (or an item of a list) may be a Date or a Set. */
const codec: Codec = {
  encode(value) {
    if (value instanceof Date) return JSON.stringify({ date: value })
    return JSON.stringify(value instanceof Set ? { set: [...value] } : { value })
  },
  decode(text) {
    const { date, set, value } = JSON.parse(text)
    return date ? new Date(date) : set ? new Set(set) : value
  },
}

/** Declares the source tests for base, mtime and list arrays and opened documents on a store. */
export function arraySourceConformance(name: string, open: StoreFactory): void {
  for (const kind of KINDS) {
    const subject = new Subject(open, kind)
    const title = `${name}, ${kind.multi ? `a document of ${kind.name}` : kind.name}`
    const make = async () => {
      const array = await subject.keys()
      return { open: () => array }
    }
    sourceConformance(title, make, { lists: kind.list })
    describe(`${title} under tie`, () => arrayCases(subject))
  }
}

function arrayCases(subject: Subject): void {
  test('a key that the store cannot hold throws at the assignment', async () => {
    const array = await subject.keys()
    const map = await tied(new Map(), array)
    expect(() => map.set('a\0b', [1])).toThrow(failure('INVALID_KEY'))
    expect(map.size).toBe(0)
  })

  test("another writer's keys stay, and deleting one that it removed is no error", async () => {
    const array = await subject.keys()
    const object = await tied({ a: [1], b: [2], c: [3] }, array, { mode: 'save' })
    await array.clear()
    await array.setv('other', [0])
    Reflect.deleteProperty(object, 'a')
    await flush(object)
    batch(object, () => Object.assign(object, { b: undefined, c: [4] }))
    await untie(object)
    expect(await contentOf(array)).toEqual({ c: [4], other: [0] })
  })

  test('with a codec, a Date and a Set are saved, edits in place too', async () => {
    const array = await subject.keys(codec)
    const object = await tied<Record<string, unknown>>({}, array)
    const item = (key: string) => [object[key]].flat()[0]
    object.date = subject.held(new Date(1))
    object.set = subject.held(new Set([1]))
    const [date, set] = [item('date') as Date, item('set') as Set<number>]
    date.setTime(2)
    set.add(2)
    await untie(object)
    const expected = { date: subject.held(new Date(2)), set: subject.held(new Set([1, 2])) }
    expect(snapshot(await tied({}, array))).toEqual(expected)
  })

  if (!subject.kind.list) return
  test('a value that is no array is refused, as it would come back as one', async () => {
    const array = await subject.keys()
    await expect(tied({ a: 1 }, array, { merge: true })).rejects.toEqual(failure('INVALID_VALUE'))
    const map = await tied(new Map(), array)
    expect(() => map.set('a', 1)).toThrow(failure('INVALID_VALUE'))
    map.set('b', [])
    await flush(map)
    expect(await array.get()).toEqual(snapshot(map))
  })
}
