import { invalid, isIterable } from './arguments.js'
import { isPlainObject } from './json.js'

/** A `Map`, a plain object or any iterable of pairs. */
export type Dictionary<V> = Iterable<readonly [string, V]> | { readonly [key: string]: V }

/** Calls `visit` with each pair of a dictionary. The keys are the caller's to check. */
export function forEachPair<V>(
  operation: string,
  dictionary: Dictionary<V>,
  visit: (key: string, value: V) => void,
): void {
  if (typeof dictionary === 'object' && isIterable(dictionary)) {
    for (const pair of dictionary) {
      if (!Array.isArray(pair) || pair.length !== 2) {
        throw invalid(operation, 'a [key, value] pair', pair)
      }
      visit(pair[0], pair[1])
    }
  } else if (isPlainObject(dictionary)) {
    for (const key of Object.keys(dictionary)) visit(key, dictionary[key] as V)
  } else {
    throw invalid(operation, 'a Map, a plain object or an iterable of pairs', dictionary)
  }
}
