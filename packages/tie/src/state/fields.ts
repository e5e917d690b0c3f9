import type { Part } from './part.js'

/** What the log last knew of an object: see seen.ts. */
export type Seen = unknown[] | boolean

/** Makes `new` on a subclass add its fields to `object`. */
class Itself {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: that is its purpose
    return object
  }
}

/**
 * What is kept for each object of data, in private fields on the object itself, which neither the
 * program nor a copy can see. They are read in a third of the time of a WeakMap, as they need no second
 * place in memory, and the collector has no table to go through.
 */
export class Fields extends Itself {
  #part: Part | undefined
  #seen: Seen | undefined

  static get(value: unknown): Part | undefined {
    return typeof value === 'object' && value !== null && #part in value ? value.#part : undefined
  }

  static has(value: unknown): boolean {
    return Fields.get(value) !== undefined
  }

  static set(raw: object, part: Part): void {
    Fields.#of(raw).#part = part
  }

  static seen(raw: object): Seen | undefined {
    return #seen in raw ? raw.#seen : undefined
  }

  static see(raw: object, seen: Seen): void {
    Fields.#of(raw).#seen = seen
  }

  static #of(raw: object): Fields {
    return #part in raw ? raw : new Fields(raw)
  }
}
