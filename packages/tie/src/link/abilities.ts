// A source written for release 1.0.0 may have members with the names of later ones, so those count only
// if it opts in. One that extends a built-in source inherits that, and must keep its overrides.
import type { DataSource } from '../source.js'

const WRITERS = ['set', 'setv', 'unsetv', 'apply', 'check', 'store']
const READERS = ['get', 'load']

export function isReadOnly(source: DataSource | undefined): boolean {
  return source?.tieProtocol === 2 && source.readOnly === true
}

export function takesPatches(source: DataSource): boolean {
  return offers(source, 'patch', WRITERS)
}

/** Whether nothing else refers to the values that the source gives. */
export function handsOver(source: DataSource): boolean {
  return offers(source, 'patch', READERS) || offers(source, 'exchange', READERS)
}

/** Whether a subclass would be passed over if the source were written by `exchange`. */
export function overridesWriters(source: DataSource): boolean {
  return (
    source.tieProtocol === 2 &&
    source.exchange !== undefined &&
    !offers(source, 'exchange', WRITERS)
  )
}

/** Whether the source has the method `name`, and none of `others` is defined in a subclass of its class. */
function offers(source: DataSource, name: 'patch' | 'exchange', others: string[]): boolean {
  if (source.tieProtocol !== 2 || typeof source[name] !== 'function') return false
  for (let at = source; at && !Object.hasOwn(at, name); at = Object.getPrototypeOf(at)) {
    if (others.some((other) => Object.hasOwn(at, other))) return false
  }
  return true
}
