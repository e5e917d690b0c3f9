// The methods that read an array. Through the traps, each item would cost two calls and a string for its index.
import { partOf } from '../state/part.js'
import type { TiedPart, Wrap } from './edit.js'

export type Method = (this: unknown, ...args: unknown[]) => unknown
export type OwnMethod = (part: TiedPart, raw: unknown[], args: unknown[]) => unknown

/** These call a function with each item. */
const VISITING = ['every', 'findIndex', 'findLastIndex', 'flatMap', 'forEach', 'map', 'some']
const FINDING = ['find', 'findLast']
const SEARCHING = ['includes', 'indexOf', 'lastIndexOf']
/** These read every item, and never pass the array on. */
const COPYING = ['concat', 'flat', 'join', 'toReversed', 'toSorted', 'toSpliced', 'with']

export function nativeMethod(name: string): Method {
  return Reflect.get(Array.prototype, name)
}

export function readers(wrap: Wrap): Record<string, OwnMethod> {
  const viewsOf = (raw: unknown[]) => raw.map((item, i) => wrap(raw, item, i))
  const visiting =
    (native: Method): OwnMethod =>
    ({ view }, raw, [visit, self]) =>
      typeof visit === 'function'
        ? native.call(raw, (item: unknown, i: number) =>
            visit.call(self, wrap(raw, item, i), i, view),
          )
        : native.call(raw, visit)
  const Items = iteratorClass(wrap)
  const own: Record<string, OwnMethod> = {
    // Written out, so that an item that passes is not looked up twice.
    filter({ view }, raw, [test, self]) {
      if (typeof test !== 'function') return raw.filter(test as never)
      const passed = []
      for (let i = 0, end = raw.length; i < end && i < raw.length; i++) {
        const item = wrap(raw, raw[i], i)
        if (test.call(self, item, i, view)) passed.push(item)
      }
      return passed
    },
    reduce({ view }, raw, args) {
      const [step] = args
      if (typeof step !== 'function' || args.length < 2)
        return nativeMethod('reduce').apply(view, args)
      return raw.reduce((sum, item, i) => step(sum, wrap(raw, item, i), i, view), args[1])
    },
    slice(_, raw, [start, end]) {
      const from = toIndex(start, raw.length)
      return raw.slice(from, end as number).map((item, i) => wrap(raw, item, from + i))
    },
    values: (_, raw) => new Items(raw),
  }
  for (const name of VISITING) own[name] = visiting(nativeMethod(name))
  for (const name of FINDING) {
    const find = visiting(nativeMethod(name))
    own[name] = (part, raw, args) => wrap(raw, find(part, raw, args), 0)
  }
  for (const name of SEARCHING) {
    own[name] = (_, raw, [item, ...from]) => {
      const part = partOf(item)
      return nativeMethod(name).call(raw, part && part.view === item ? part.raw : item, ...from)
    }
  }
  for (const name of COPYING)
    own[name] = (_, raw, args) => nativeMethod(name).apply(viewsOf(raw), args)
  return own
}

/** V8 inlines a plain `next` into a loop, as it cannot a generator. */
function iteratorClass(wrap: Wrap) {
  class Items {
    readonly #raw: unknown[]
    #index = 0

    constructor(raw: unknown[]) {
      this.#raw = raw
    }

    next() {
      const raw = this.#raw
      const index = this.#index++
      const done = index >= raw.length
      if (done) this.#index = 2 ** 32
      return { value: done ? undefined : wrap(raw, raw[index], index), done }
    }
  }
  // It is then iterable, and has the runtime's iterator helpers.
  Object.setPrototypeOf(Items.prototype, Object.getPrototypeOf([].values()))
  return Items
}

export function toInteger(value: unknown): number {
  return Math.trunc(Number(value)) || 0
}

/** An argument that counts from the end if it is negative. */
export function toIndex(value: unknown, length: number): number {
  const index = toInteger(value)
  return index < 0 ? Math.max(length + index, 0) : Math.min(index, length)
}
