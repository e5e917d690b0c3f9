// What the traps of every kind of view share.
import { fault } from '@x/internal/errors'
import { PART, type Part, parts } from '../state/part.js'
import type { Tied } from '../state/tied.js'

export type TiedPart = Part<Tied>

/** Gives the view of a value that `holder` has under `key`, or the value itself if it needs none. */
export type Wrap = (holder: object, value: unknown, key: unknown) => unknown

/** The part of the data behind a view. */
export function partAt(raw: object): TiedPart {
  return parts().get(raw) as TiedPart
}

/** What a part holds for a value from outside. */
export function copyIn(operation: string, part: TiedPart, value: unknown): unknown {
  return part.owner.copyIn(operation, part.topKey, value)
}

/** A property that the data does not have itself. */
export function inherited(raw: object, key: string | symbol): unknown {
  if (key === PART) return partAt(raw)
  return key === '__proto__' ? undefined : Reflect.get(raw, key)
}

/** Refuses an edit that no source could bring back. */
export function refuse(operation: string, what: string, advice = ''): never {
  throw fault('INVALID_VALUE', `${operation}: ${what} cannot be saved${advice}`)
}

/** The traps that are alike for every view. */
export const fixedShape: ProxyHandler<object> = {
  setPrototypeOf: () => refuse('setPrototypeOf', 'a prototype'),
  preventExtensions: () =>
    refuse('freeze', 'a frozen or sealed state', '; pass current(part) or snapshot(part) instead'),
}
