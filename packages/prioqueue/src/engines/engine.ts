/**
 * Holds the entries of a queue in order. The queue has checked every argument, and asks only for
 * entries that exist. A call that throws has changed nothing.
 */
export interface Engine<T, P> {
  readonly size: number
  put(item: T, priority: P): void
  putMany(items: T[], priorities: P[]): void
  get(): T
  getMany(count: number): T[]
  peek(): T
  peekPriority(): P
  /** The first `count` entries, mapped by `pick`. */
  peekMany<R>(count: number, pick: (item: T, priority: P) => R): R[]
  remove(item: T): boolean
  clear(): void
}

/** SameValueZero, the equality of `Map` and `Array.prototype.includes`. */
export function isSame(a: unknown, b: unknown): boolean {
  return a === b || (Number.isNaN(a) && Number.isNaN(b))
}

/** Whether storage is empty enough to be worth compacting. Small storage never is. */
export function isSparse(size: number, capacity: number): boolean {
  return capacity > 1024 && size * 8 < capacity
}
