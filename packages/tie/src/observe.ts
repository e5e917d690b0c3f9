import { invalid } from '@x/internal/arguments'
import type { Patch } from './patch/patch.js'
import { type Content, isMap, keysOf, read, write } from './state/content.js'
import { partOf } from './state/part.js'
import { type Listener, Tied } from './state/tied.js'
import { Unwrapper } from './state/unwrap.js'
import { isObject } from './state/values.js'
import { tiedOf } from './tie.js'

/**
 * Calls `listener` once after each edit, batch or incoming change, and gives a function that stops.
 * `remote` is true for a change that came through a source or a port. An async source may not have the
 * edit yet. The listener may edit the object; what it throws is an unhandled rejection.
 */
export function subscribe(
  tied: object,
  listener: (patch: Patch, about: { readonly remote: boolean }) => void,
): () => void {
  const { listeners } = tiedOf('subscribe', tied)
  if (typeof listener !== 'function') throw invalid('subscribe', 'a function', listener)
  const own: Listener = (patch, origin) => listener(patch, { remote: origin !== undefined })
  listeners.add(own)
  return () => void listeners.delete(own)
}

/** What `current` gives for a `T`: readonly at every depth. */
export type Frozen<T> = T extends string | number | bigint | boolean | Date | RegExp
  ? T
  : T extends ReadonlyMap<infer K, infer V>
    ? ReadonlyMap<K, Frozen<V>>
    : T extends ReadonlySet<infer V>
      ? ReadonlySet<Frozen<V>>
      : // An array that is no tuple is spelt out, as mapping it would unfold a recursive type for ever.
        T extends readonly (infer V)[]
        ? V[] extends T
          ? readonly Frozen<V>[]
          : FrozenFields<T>
        : T extends object
          ? FrozenFields<T>
          : T

type FrozenFields<T> = { readonly [K in keyof T]: Frozen<T[K]> }

/**
 * A deeply frozen plain copy of a tied object or of a part of one. It is the same object until something
 * changes, and shares what has not changed with the last: it fits React's `useSyncExternalStore`.
 */
export function current<T extends object>(tied: T): Frozen<T> {
  const part = partOf(tied) ?? Tied.find(tied)?.root
  if (!part) throw invalid('current', 'a tied object or a part of one', tied)
  return (part.owner as Tied).frozenCopy(part.raw) as Frozen<T>
}

/**
 * A deep copy without proxies, fit for `structuredClone`: of a tied object, of a part of one, or of plain
 * data that holds parts, such as the result of `filter`.
 */
export function snapshot<T extends object>(tied: T): T {
  if (!isObject(tied)) throw invalid('snapshot', 'an object', tied)
  const content = Tied.find(tied)?.content
  if (!content) return new Unwrapper('snapshot').copy('', tied) as T
  const copy: Content = isMap(content) ? new Map() : {}
  for (const key of keysOf(content))
    write(copy, key, new Unwrapper('snapshot').copy(key, read(content, key)))
  return copy as T
}
