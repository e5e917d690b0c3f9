import { type Content, read } from './content.js'
import { someObject } from './values.js'

/**
 * Knows which top-level keys to save when an object is edited in place. An object can move, sit under
 * several keys or drop out, so each has a list of the keys that may lead to it, checked at each save.
 * A value is first walked when it is first read, which keeps opening and plain assignment cheap.
 */
export class Owners {
  readonly #keys = new WeakMap<object, readonly string[]>()

  of(part: object): readonly string[] | undefined {
    return this.#keys.get(part)
  }

  /** Notes that `keys` may lead to `value` and to everything in it. */
  add(value: object, keys: readonly string[]): void {
    someObject(value, (part) => {
      const known = this.#keys.get(part)
      if (known !== keys) this.#keys.set(part, known ? [...new Set([...known, ...keys])] : keys)
      return false
    })
  }

  /** Adds to `changed` each key that leads to one of the edited `parts`. */
  collect(content: Content, parts: ReadonlyMap<object, unknown>, changed: Set<string>): void {
    const unrelated = new Set<string>()
    for (const part of parts.keys()) {
      const keys = this.#keys.get(part) ?? []
      for (const key of keys) {
        if (changed.has(key) || unrelated.has(key)) continue
        const leads = someObject(read(content, key), (object) => parts.has(object))
        ;(leads ? changed : unrelated).add(key)
      }
      if (unrelated.size === 0) continue
      const remaining = keys.filter((key) => !unrelated.has(key))
      this.#keys.set(part, remaining)
    }
  }
}
