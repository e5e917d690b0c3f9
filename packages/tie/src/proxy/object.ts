import { show } from '@x/internal/errors'
import { checkKey, write } from '../state/content.js'
import { rawOf } from '../state/values.js'
import { fixedShape, type Place, refuse } from './place.js'

type Key = string | symbol
type Raw = Record<Key, unknown>

/** The traps of a plain object. Arrays bring their own `assign`. */
export function objectHandler(place: Place, assign = assignProperty): ProxyHandler<object> {
  return {
    ...fixedShape,
    get(raw: Raw, key) {
      if (Object.hasOwn(raw, key)) return place.show(raw[key], key)
      return key === '__proto__' ? undefined : raw[key]
    },
    has: (raw, key) => (key === '__proto__' ? Object.hasOwn(raw, key) : key in raw),
    getOwnPropertyDescriptor(raw, key) {
      const property = Reflect.getOwnPropertyDescriptor(raw, key)
      if (property?.writable) property.value = place.show(property.value, key)
      return property
    },
    set(raw, key, value, receiver) {
      // An object that inherits from the view gets its own property.
      if (rawOf(receiver) !== raw) return Reflect.set(raw, key, value, receiver)
      assign(place, raw, key, value)
      return true
    },
    defineProperty(raw, key, property) {
      const { writable, enumerable, configurable } = property
      if (!('value' in property) || [writable, enumerable, configurable].includes(false)) {
        refuse('defineProperty', `the getter, setter or flags of ${show(key)}`)
      }
      assign(place, raw, key, property.value)
      return true
    },
    deleteProperty(raw: Raw, key) {
      if (place.root) place.root.remove(key)
      else if (Object.hasOwn(raw, key)) place.edit(() => delete raw[key])
      return true
    },
  }
}

/** JSON drops a property that is `undefined`, so assigning that removes it in memory too. */
function assignProperty(place: Place, raw: object, key: Key, value: unknown): void {
  checkKey('assign', key)
  const taken = place.take('assign', value, key)
  if (!place.root) place.edit(() => write(raw as Raw, key, taken))
  else if (taken === undefined) place.root.remove(key)
  else place.root.assign(key, taken)
}
