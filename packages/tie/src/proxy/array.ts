import { show } from '@x/internal/errors'
import { objectHandler } from './object.js'
import { type Place, refuse } from './place.js'

type Method = (...args: unknown[]) => unknown

/** The methods that change an array, with the range of their arguments that are items. */
const MUTATORS = new Map<unknown, [from: number, to: number]>([
  ['copyWithin', [0, 0]],
  ['fill', [0, 1]],
  ['pop', [0, 0]],
  ['push', [0, Infinity]],
  ['reverse', [0, 0]],
  ['shift', [0, 0]],
  ['sort', [0, 0]],
  ['splice', [2, Infinity]],
  ['unshift', [0, Infinity]],
])

/** The traps of an array. A mutating method runs on the data itself, as one edit. */
export function arrayHandler(place: Place): ProxyHandler<object> {
  const handler = objectHandler(place, assignItem)
  return {
    ...handler,
    get(raw: unknown[], key, view) {
      if (!MUTATORS.has(key)) return handler.get?.(raw, key, view)
      const method = Reflect.get(raw, key) as Method
      return function (this: unknown, ...args: unknown[]) {
        if (this !== view) return method.apply(this, args)
        const result = key === 'sort' ? sort(place, raw, args[0]) : call(place, raw, key, args)
        if (key === 'splice') return (result as unknown[]).map((item) => place.show(item))
        return place.show(result)
      }
    },
    deleteProperty(raw: unknown[], key) {
      if (!Object.hasOwn(raw, key)) return true
      // `Array.prototype.splice.call(view)` and the like delete the last items before they set the
      // length. Refusing that hole would stop them half done.
      if (key !== String(raw.length - 1)) return place.edit(() => Reflect.deleteProperty(raw, key))
      place.edit(() => raw.pop())
      return true
    },
  }
}

function call(place: Place, raw: unknown[], name: string | symbol, args: unknown[]): unknown {
  const [from, to] = MUTATORS.get(name) ?? [0, 0]
  const taken = args.map((arg, i) => (i >= from && i < to ? place.take(String(name), arg) : arg))
  return place.edit(() => (Reflect.get(raw, name) as Method).apply(raw, taken))
}

/** Sorts views, so that `compare` cannot edit unseen, and aside, so that it may throw. */
function sort(place: Place, raw: unknown[], compare: unknown): unknown[] {
  const byViews = (a: unknown, b: unknown) => (compare as Method)(place.show(a), place.show(b))
  const order = typeof compare === 'function' ? byViews : compare
  const sorted = raw.slice().sort(order as () => number)
  return place.edit(() => Object.assign(raw, sorted))
}

function assignItem(place: Place, raw: object, key: string | symbol, value: unknown): void {
  const isIndex = typeof key === 'string' && String(Number(key) >>> 0) === key
  if (key !== 'length' && !(isIndex && Number(key) < 2 ** 32 - 1)) {
    refuse('assign', `the property ${show(key)} of an array`)
  }
  const taken = place.take('assign', value)
  place.edit(() => Reflect.set(raw, key, taken))
}
