// What the queue and the stack have in common: both keep their items in arrays of a fixed length.
import { invalid, isIterable } from './arguments.js'
import { fault } from './errors.js'

/** A run of slots. A slot without an item holds `undefined`, so that it keeps nothing alive. */
export type Block<T> = (T | undefined)[]

/** Makes an empty block. */
export function newBlock<T>(length: number): Block<T> {
  const block: Block<T> = new Array(length)
  // V8 lays out arrays of integers, floats and other values differently. This gives every block the
  // general layout, so code that reads blocks stays fast whatever mix of items a process holds.
  block[0] = undefined
  return block
}

/** The error for adding to a structure after `destroy()`. */
export function destroyed(operation: string): Error {
  return fault('DESTROYED', `${operation}: called after destroy()`)
}

/**
 * Reads an iterable to its end. Doing so before adding any item is what makes a bulk call all or
 * nothing, and lets the iterable be the structure itself.
 */
export function gather<T>(operation: string, items: Iterable<T>): T[] {
  if (!isIterable(items)) throw invalid(operation, 'an iterable', items)
  return [...items]
}
