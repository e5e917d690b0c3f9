import { show } from '@x/internal/errors'
import { rawOf } from '../state/values.js'
import { fixedShape, type Place, refuse } from './place.js'

type Collection = Map<unknown, unknown> | Set<unknown>
type Visit = (value: unknown, key: unknown, collection: unknown) => void

/** The methods of newer runtimes that read a whole Set. */
const SET_READERS = /^(union|intersection|difference|symmetricDifference|is\w+(Of|From))$/

/** The traps of a Map, at the top level or inside a value. */
export function mapHandler(raw: Map<unknown, unknown>, place: Place): ProxyHandler<object> {
  const methods = commonMethods(raw, place)
  return handlerOf({
    ...methods,
    [Symbol.iterator]: methods.entries,
    get: (key: unknown) => place.show(raw.get(rawOf(key)), key),
    set(key: unknown, value: unknown) {
      const taken = place.take('set', value, key)
      if (place.root) {
        if (taken === undefined) refuse('set', `undefined as the value of ${show(key)}`)
        place.root.assign(key as string, taken)
      } else {
        const name = place.take('set', key)
        place.edit(() => raw.set(name, taken))
      }
      return this
    },
  })
}

/** The traps of a Set inside a value. */
export function setHandler(raw: Set<unknown>, place: Place): ProxyHandler<object> {
  const methods = commonMethods(raw, place)
  const readers = Object.getOwnPropertyNames(Set.prototype)
    .filter((name) => SET_READERS.test(name))
    .map((name) => [
      name,
      (other: unknown) => Reflect.get(raw, name).call(new Set(methods.values()), other),
    ])
  return handlerOf({
    ...methods,
    ...Object.fromEntries(readers),
    [Symbol.iterator]: methods.values,
    add(value: unknown) {
      const taken = place.take('add', value)
      place.edit(() => raw.add(taken))
      return this
    },
  })
}

function commonMethods(raw: Collection, place: Place) {
  function* entries(): Generator<[unknown, unknown]> {
    for (const [key, value] of raw.entries()) yield [place.show(key), place.show(value, key)]
  }
  return {
    entries,
    *keys() {
      for (const key of raw.keys()) yield place.show(key)
    },
    *values() {
      for (const [, value] of entries()) yield value
    },
    forEach(visit: Visit, thisArg?: unknown) {
      for (const [key, value] of entries()) visit.call(thisArg, value, key, this)
    },
    has: (key: unknown) => raw.has(rawOf(key)),
    delete(key: unknown) {
      if (place.root) return place.root.remove(key)
      return raw.has(rawOf(key)) && place.edit(() => raw.delete(rawOf(key)))
    },
    clear: () => (place.root ? place.root.clear() : place.edit(() => raw.clear())),
  }
}

/** A built-in method that is not in `methods` throws on a proxy, so no edit can pass unseen. */
function handlerOf(methods: object): ProxyHandler<object> {
  return {
    ...fixedShape,
    get: (raw, key) => Reflect.get(Object.hasOwn(methods, key) ? methods : raw, key),
    set: (_, key) => refuse('assign', `the property ${show(key)} of a Map or Set`),
    defineProperty: (_, key) => refuse('assign', `the property ${show(key)} of a Map or Set`),
  }
}
