// What the queue and the stack have in common: both keep their items in short arrays.
import { invalid, isIterable } from './arguments.js'
import { fault } from './errors.js'

/** A run of slots. A slot without an item holds `undefined`, so that it keeps nothing alive. */
export type Block<T> = (T | undefined)[]

/**
 * The length at which blocks stop growing. An enum, because the build writes its value in place: a
 * `const` becomes a `var`, which V8 must load and check in every hot loop.
 */
export enum Length {
  Max = 1024,
}

// V8 lays out arrays of integers, floats and other values differently, and arrays with holes again.
// Every block is filled with `undefined`, so code that reads blocks meets one layout whatever mix of
// items a process holds.
const EMPTY = /* @__PURE__ */ Array.from({ length: Length.Max }, () => undefined)

/** Makes an empty block, no longer than `Length.Max`. */
export function newBlock<T>(length: number): Block<T> {
  return EMPTY.slice(0, length)
}

/** The block that a structure starts with. V8 makes a literal in place, without a call or a loop. */
export function firstBlock<T>(): Block<T> {
  const _ = undefined
  return [_, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _]
}

/** Throws `DESTROYED` unless the structure is `alive`. */
export function checkAlive(operation: string, alive: boolean): void {
  if (!alive) throw fault('DESTROYED', `${operation}: called after destroy()`)
}

/**
 * Reads an iterable to its end. Doing so before adding any item is what makes a bulk call all or
 * nothing, and lets the iterable be the structure itself.
 */
export function gather<T>(operation: string, items: Iterable<T>): T[] {
  if (!isIterable(items)) throw invalid(operation, 'an iterable', items)
  return [...items]
}
