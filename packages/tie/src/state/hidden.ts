/** A value kept for each of many objects, which neither the program nor a copy of the object can see. */
export interface HiddenField<T> {
  get(object: unknown): T | undefined
  has(object: unknown): boolean
  set(object: object, value: T): void
}

/** Makes `new` on a subclass add its fields to `object`. */
class Itself {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: that is its purpose
    return object
  }
}

/**
 * Does the job of a WeakMap with a private field on the object itself. That is read in a third of the
 * time, as it needs no second place in memory, and the collector has no table to go through.
 */
export function hiddenField<T>(): HiddenField<T> {
  return class Field extends Itself {
    #value: T | undefined

    static get(object: unknown): T | undefined {
      const isObject = typeof object === 'object' && object !== null
      return isObject && #value in object ? object.#value : undefined
    }

    static has(object: unknown): boolean {
      return Field.get(object) !== undefined
    }

    static set(object: object, value: T): void {
      const holder = #value in object ? object : new Field(object)
      holder.#value = value
    }
  }
}
