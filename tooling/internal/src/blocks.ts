// What the queue and the stack have in common: both keep their items in arrays of a fixed length.
import { invalid, isIterable } from './arguments.js'
import { fault } from './errors.js'

/** A run of slots. A slot without an item holds `undefined`, so that it keeps nothing alive. */
export type Block<T> = (T | undefined)[]

/**
 * The length at which blocks stop growing. A burst then makes so many that V8 learns to allocate
 * them with its long-lived objects, instead of copying each one there.
 */
export const MAX_BLOCK = 1024

/** Makes an empty block. */
export function newBlock<T>(length: number): Block<T> {
  const block: Block<T> = new Array(length)
  // V8 lays out arrays of integers, floats and other values differently. This gives every block the
  // general layout, so code that reads blocks stays fast whatever mix of items a process holds.
  block[0] = undefined
  return block
}

/**
 * The block that a structure starts with. The length is written out because a bundler turns a named
 * constant into a variable, and V8 then fills the block in a loop.
 */
export function firstBlock<T>(): Block<T> {
  return newBlock(16)
}

/** The block of a destroyed structure. It has no room, so adding always takes the slow path. */
export function destroyedBlock<T>(): Block<T> {
  return newBlock<T>(1).slice(1)
}

/** Throws `DESTROYED` if the block is that of a destroyed structure. */
export function checkAlive(operation: string, block: Block<unknown>): void {
  if (block.length === 0) throw fault('DESTROYED', `${operation}: called after destroy()`)
}

/**
 * Reads an iterable to its end. Doing so before adding any item is what makes a bulk call all or
 * nothing, and lets the iterable be the structure itself.
 */
export function gather<T>(operation: string, items: Iterable<T>): T[] {
  if (!isIterable(items)) throw invalid(operation, 'an iterable', items)
  return [...items]
}
