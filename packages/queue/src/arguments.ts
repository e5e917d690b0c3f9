import { checkOptions, invalid, isIterable } from '@x/internal/arguments'
import { fault, show } from '@x/internal/errors'
import { parseIndex } from '@x/internal/tcl-index'

/** The options of a `Queue`. */
export interface QueueOptions {
  /**
   * The most items that the queue holds, from 1. When it is full, adding at one end drops an item
   * from the other. By default there is no limit.
   */
  capacity?: number | undefined
}

/** Checks a constructor's options, and gives the capacity if there is a finite one. */
export function capacityOf(options: QueueOptions): number | undefined {
  if (isIterable(options)) throw invalid('Queue', 'options (for items, use Queue.from)', options)
  checkOptions('Queue', options, ['capacity'])
  const { capacity } = options
  if (capacity === undefined || capacity === Infinity) return undefined
  if (Number.isInteger(capacity) && capacity > 0) return capacity
  throw invalid('Queue', 'a capacity of at least 1', capacity)
}

/** An index as an offset from the head, which may be out of range. */
export function offsetOf(operation: string, index: number | string, size: number): number {
  const offset = typeof index === 'string' ? parseIndex(index, size) : index
  if (!Number.isInteger(offset)) throw invalid(operation, 'an integer or a Tcl index', index)
  return typeof index === 'number' && index < 0 ? offset + size : offset
}

/**
 * The offset for `at`, which must be in range. Choosing between functions lets V8 lift loads out of the
 * caller's loop, which it will not do across a branch that has never run.
 */
export function heldOffset(index: number | string, size: number): number {
  const plain =
    typeof index === 'number' && (index | 0) === index && index < size && index + size >= 0
  return (plain ? plainOffset : checkedOffset)(index, size)
}

/** Adds `size` to a negative index, without a branch. */
function plainOffset(index: number | string, size: number): number {
  return (index as number) + (size & ((index as number) >> 31))
}

function checkedOffset(index: number | string, size: number): number {
  const offset = offsetOf('at', index, size)
  if (offset >= 0 && offset < size) return offset
  throw fault('NOT_ENOUGH_ITEMS', `at: no index ${show(index)} in ${size} item(s)`)
}

/** The start and the length of what `splice` removes, clamped as `Array` clamps them. */
export function spliceRange(size: number, index: number, count = 0): [number, number] {
  for (const value of [index, count]) {
    if (typeof value !== 'number' || Math.trunc(value) !== value) {
      throw invalid('splice', 'an integer', value)
    }
  }
  const start = clamp(index < 0 ? index + size : index, size)
  return [start, clamp(count, size - start)]
}

const clamp = (value: number, max: number) => Math.max(0, Math.min(value, max))
