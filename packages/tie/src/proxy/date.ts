import { PART } from '../state/part.js'
import type { TiedPart } from './edit.js'

/**
 * Gives a Date setters of its own that save. It is no proxy, because `new Date(proxy)` would go through
 * a string and lose the milliseconds.
 */
export function watchDate(part: TiedPart): Date {
  const date = part.raw as Date
  for (const name of Object.getOwnPropertyNames(Date.prototype)) {
    if (!name.startsWith('set')) continue
    const value = (...args: unknown[]) =>
      part.owner.edit(part, () => {
        const time = date.getTime()
        part.owner.log.note(part, () => Date.prototype.setTime.call(date, time))
        return Reflect.get(Date.prototype, name).apply(date, args)
      })
    Object.defineProperty(date, name, { value })
  }
  return Object.preventExtensions(Object.defineProperty(date, PART, { value: part }))
}
