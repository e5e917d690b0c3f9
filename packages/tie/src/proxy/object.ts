import { show } from '@x/internal/errors'
import { isOwn } from '@x/internal/json'
import { checkKey } from '../state/content.js'
import { partOf, parts } from '../state/part.js'
import { fixedShape, inherited, partAt, refuse, type TiedPart, type Wrap } from './edit.js'

type Key = string | symbol
type Raw = Record<Key, unknown>

/** The traps of a plain object. Arrays bring their own `assign`. */
export function objectHandler(wrap: Wrap, assign = assignProperty): ProxyHandler<object> {
  return {
    ...fixedShape,
    get: (raw: Raw, key) => member(raw, key, raw[key], wrap),
    has: (raw: Raw, key) =>
      isOwn.call(raw, key) ? !isRemoved(raw, key) : key !== '__proto__' && key in raw,
    getOwnPropertyDescriptor(raw: Raw, key) {
      const property = Reflect.getOwnPropertyDescriptor(raw, key)
      if (!property?.writable) return property
      if (isRemoved(raw, key)) return undefined
      property.value = wrap(raw, property.value, key)
      return property
    },
    set(raw, key, value, receiver) {
      const part = partAt(raw)
      // An object that inherits from the view gets its own property.
      if (receiver !== part.view && partOf(receiver) !== part) {
        return Reflect.set(raw, key, value, receiver)
      }
      assign(part, key, value)
      return true
    },
    defineProperty(raw, key, property) {
      const { writable, enumerable, configurable } = property
      if (!('value' in property) || [writable, enumerable, configurable].includes(false)) {
        refuse('defineProperty', `the getter, setter or flags of ${show(key)}`)
      }
      assign(partAt(raw), key, property.value)
      return true
    },
    deleteProperty(raw, key) {
      if (typeof key === 'string' && isOwn.call(raw, key)) assign(partAt(raw), key, undefined)
      return true
    },
  }
}

/** What a view shows of `value`, which `raw` has or inherits under `key`. */
export function member(raw: object, key: Key, value: unknown, wrap: Wrap): unknown {
  if (typeof value !== 'object' && value !== undefined) return value
  // Nothing inherited has a view, so most reads can skip the second look-up of the key.
  const view = parts().get(value)?.view
  return view ?? (isOwn.call(raw, key) ? wrap(raw, value, key) : inherited(raw, key))
}

/** Until a batch ends, the log leaves a removed property as `undefined`. */
function isRemoved(raw: Raw, key: Key): boolean {
  return raw[key] === undefined && !Array.isArray(raw)
}

/** JSON drops a property that is `undefined`, so assigning that removes it in memory too. */
function assignProperty(part: TiedPart, key: Key, value: unknown): void {
  checkKey('assign', key)
  part.owner.assign('assign', part, key, value)
}
