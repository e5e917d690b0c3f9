import type { Place } from './place.js'

/**
 * Gives a Date setters of its own that save. It is no proxy, because `new Date(proxy)` would go through
 * a string and lose the milliseconds.
 */
export function watchDate(date: Date, place: Place): Date {
  for (const name of Object.getOwnPropertyNames(Date.prototype)) {
    if (!name.startsWith('set')) continue
    const value = (...args: unknown[]) =>
      place.edit(() => Reflect.get(Date.prototype, name).apply(date, args))
    Object.defineProperty(date, name, { value })
  }
  return Object.preventExtensions(date)
}
