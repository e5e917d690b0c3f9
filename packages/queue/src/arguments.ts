import { checkOptions, invalid, isIterable } from '@x/internal/arguments'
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
