import { fault } from '@x/internal/errors'
import { checkKey, keysOf, read } from '../state/content.js'
import type { Tied } from '../state/tied.js'
import { copyOf, isObject, viewed } from '../state/values.js'
import { arrayHandler } from './array.js'
import { mapHandler, setHandler } from './collections.js'
import { watchDate } from './date.js'
import { objectHandler } from './object.js'
import type { Place } from './place.js'

/**
 * Makes the views through which a tied object is read and edited. The data itself never holds a view,
 * which is why it prints and serializes as plain data.
 */
export class Views {
  /** The view of the tied object itself. */
  readonly root: object
  readonly #tied: Tied
  readonly #made = new WeakMap<object, object>()

  constructor(tied: Tied) {
    this.#tied = tied
    this.root = this.#make(tied.content, this.#rootPlace())
  }

  #rootPlace(): Place {
    const tied = this.#tied
    return {
      show: (value, key) => this.#show(value, [key as string]),
      take: (operation, value, key) => {
        checkKey(operation, key)
        return this.#take(operation, value, [key])
      },
      root: {
        assign: (key, value) => tied.assign(key, value),
        remove: (key) => {
          const held = typeof key === 'string' && read(tied.content, key) !== undefined
          if (held) tied.remove([key])
          return held
        },
        clear: () => tied.remove(keysOf(tied.content)),
      },
      edit: (step) => step(),
    }
  }

  #partPlace(part: object): Place {
    const keys = () => this.#tied.owners.of(part) ?? []
    return {
      show: (value) => this.#show(value, keys()),
      take: (operation, value) => this.#take(operation, value, keys()),
      edit: (step) => this.#tied.edit(part, step),
    }
  }

  #show(value: unknown, keys: readonly string[]): unknown {
    if (!isObject(value) || value instanceof RegExp) return value
    const made = this.#made.get(value)
    if (made) return made
    if (!this.#tied.owners.of(value)) this.#tied.owners.add(value, keys)
    const view = this.#make(value, this.#partPlace(value))
    this.#made.set(value, view)
    return view
  }

  /** Outside data is copied in. Parts of this tied object stay themselves, as on plain data. */
  #take(operation: string, value: unknown, keys: readonly string[]): unknown {
    return copyOf(operation, keys[0] ?? '', value, (object) => {
      if (object === this.root) {
        throw fault('INVALID_VALUE', `${operation}: a tied object inside itself is a cycle`)
      }
      const origin = viewed.get(object)
      if (origin?.owner !== this) return undefined
      this.#tied.owners.add(origin.raw, keys)
      return origin.raw
    })
  }

  #make(raw: object, place: Place): object {
    let view: object
    if (raw instanceof Date) view = watchDate(raw, place)
    else if (raw instanceof Map) view = new Proxy(raw, mapHandler(raw, place))
    else if (raw instanceof Set) view = new Proxy(raw, setHandler(raw, place))
    else view = new Proxy(raw, Array.isArray(raw) ? arrayHandler(place) : objectHandler(place))
    viewed.set(view, { raw, owner: this })
    return view
  }
}
