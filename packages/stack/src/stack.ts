// biome-ignore-all lint/complexity/noArguments: V8 sometimes allocates a rest array on every call
import { checkCount, invalid, tooFew } from '@x/internal/arguments'
import { type Block, checkAlive, firstBlock, gather, Length, newBlock } from '@x/internal/blocks'
import { type Print, type PrintOptions, printItems } from '@x/internal/print-items'

/**
 * A last-in, first-out stack of any values. Pushing and popping take O(1). A call that throws has
 * changed nothing.
 */
export class Stack<T> implements Iterable<T> {
  // Items lie in a chain of blocks, so growing copies at most the first. That one starts small, so
  // that a short stack is cheap to make, and the engine lengthens it as it does any array.
  #top: Block<T> = firstBlock()
  /** The number of items in `#top`, or -1 once destroyed: push and pop then take the slow path. */
  #used = 0
  /** The number of items under `#top`. */
  #base = 0
  /** The full blocks under `#top`, bottom first. */
  #below: Block<T>[] | undefined
  /** The empty block over `#top`. Reusing it avoids allocating at a block boundary. */
  #spare: Block<T> | undefined

  /** An empty stack. To start with items, use `Stack.from`. */
  constructor()
  constructor(items?: unknown) {
    if (items !== undefined) throw invalid('Stack', 'no argument (use Stack.from)', items)
  }

  /** A stack of the items, pushed in order: the last is on top. */
  static from<T>(items: Iterable<T>): Stack<T> {
    const stack = new Stack<T>()
    stack.#pushAll('from', items)
    return stack
  }

  /** The number of items. */
  get size(): number {
    return this.#used < 0 ? 0 : this.#base + this.#used
  }

  /** Pushes the items in order. For a long list use `pushAll`: engines limit arguments. */
  push(...items: T[]): void
  push(item?: T): void {
    // Without a loop, V8 compiles the usual call to a few instructions.
    if (arguments.length === 1) this.#push(item as T)
    else for (let i = 0; i < arguments.length; i++) this.#push(arguments[i])
  }

  /** Pushes every item in order, or none if the iterable throws. It may be this stack. */
  pushAll(items: Iterable<T>): void {
    this.#pushAll('pushAll', items)
  }

  /** Removes and returns the top item. Throws `NOT_ENOUGH_ITEMS` if there is none. */
  pop(): T
  /**
   * Removes and returns the top `count` items, top first. Throws `NOT_ENOUGH_ITEMS` if there are
   * fewer.
   */
  pop(count: number): T[]
  pop(count?: number): T | T[] {
    if (count === undefined) return this.#pop(true) as T
    const items = this.#read('pop', count)
    this.#discard(count)
    return items
  }

  /** The top item. Throws `NOT_ENOUGH_ITEMS` if there is none. */
  peek(): T
  /** The top `count` items, top first. Throws `NOT_ENOUGH_ITEMS` if there are fewer. */
  peek(count: number): T[]
  peek(count?: number): T | T[] {
    return this.#read('peek', count)
  }

  /** The top item, as `peek()`. */
  peekr(): T
  /** The top `count` items, top last. Throws `NOT_ENOUGH_ITEMS` if there are fewer. */
  peekr(count: number): T[]
  peekr(count?: number): T | T[] {
    const result = this.#read('peekr', count)
    return count === undefined ? result : (result as T[]).reverse()
  }

  /** Removes and returns the top item, or returns `undefined` if there is none. */
  tryPop(): T | undefined {
    return this.#pop(false)
  }

  /** The top item, or `undefined` if there is none. */
  tryPeek(): T | undefined {
    return this.size > 0 ? this.#get(this.size - 1) : undefined
  }

  /** Every item in a new array, top first. */
  get(): T[] {
    return this.#copy(this.size)
  }

  /** Every item in a new array, bottom first. */
  getr(): T[] {
    return this.get().reverse()
  }

  /** Keeps the bottom `size` items and returns the rest, top first. The result may be empty. */
  trim(size: number): T[] {
    const items = this.#copy(this.#excess('trim', size))
    this.#discard(items.length)
    return items
  }

  /** Keeps the bottom `size` items, as `trim` does, without making an array of the rest. */
  truncate(size: number): void {
    this.#discard(this.#excess('truncate', size))
  }

  /**
   * Rotates the top `count` items in O(count). Each step moves the top item under the others;
   * negative steps go the other way. Throws `NOT_ENOUGH_ITEMS` if there are fewer than `count`.
   */
  rotate(count: number, steps: number): void {
    if (!Number.isInteger(steps)) throw invalid('rotate', 'a whole number of steps', steps)
    checkCount('rotate', count, this.size)
    const items = this.pop(count)
    const shift = (steps % count) + count
    for (let i = count - 1; i >= 0; i--) this.#push(items[(i + shift) % count])
  }

  /** Removes every item and frees the storage, in O(1). */
  clear(): void {
    if (this.#used < 0) return
    this.#top = firstBlock()
    this.#used = this.#base = 0
    this.#below = this.#spare = undefined
  }

  /** Empties the stack for good: pushing afterwards throws `DESTROYED`. */
  destroy(): void {
    this.clear()
    this.#used = -1
  }

  /**
   * Yields the items from top to bottom and removes none. The stack may change meanwhile: the
   * iterator only moves down, and skips what was popped.
   */
  *[Symbol.iterator](): IterableIterator<T> {
    for (let index = this.size; Math.min(index, this.size) > 0; ) {
      index = Math.min(index, this.size) - 1
      yield this.#get(index)
    }
  }

  /**
   * Pops and yields until the stack is empty, so it also yields items pushed meanwhile. Leaving the
   * loop early leaves the rest on the stack.
   */
  *drain(): IterableIterator<T> {
    while (this.size > 0) yield this.#pop(true) as T
  }

  /** The items, bottom first: `from` rebuilds the stack from them. */
  toJSON(): T[] {
    return this.getr()
  }

  /** The name of the class. Vue does not proxy an object that has one, so private fields work. */
  get [Symbol.toStringTag](): string {
    return 'Stack'
  }

  [Symbol.for('nodejs.util.inspect.custom')](depth: number, options: PrintOptions, print: Print) {
    return printItems('Stack', this, depth, options, print)
  }

  // The next two are the hot paths. They leave the edge of a block to other methods, which keeps
  // them small enough to be inlined.

  #push(item: T): void {
    // Compared as unsigned, so that the same test catches the -1 of a destroyed stack.
    if (this.#used >>> 0 >= Length.Max) this.#pushBlock()
    this.#top[this.#used++] = item
  }

  #pop(required: boolean): T | undefined {
    if (this.#used <= 0) {
      if (this.#base > 0) this.#popBlock()
      else if (required) throw tooFew('pop', 1, 0)
      else return undefined
    }
    const top = this.#top
    const slot = this.#used - 1
    const item = top[slot]
    top[slot] = undefined
    this.#used = slot
    return item
  }

  #pushBlock(): void {
    checkAlive('push', this.#used >= 0)
    if (this.#below) this.#below.push(this.#top)
    else this.#below = [this.#top]
    this.#top = this.#spare ?? newBlock(Length.Max)
    this.#spare = undefined
    this.#used = 0
    this.#base += Length.Max
  }

  #popBlock(): void {
    this.#spare = this.#top
    this.#top = this.#below?.pop() as Block<T>
    this.#used = Length.Max
    this.#base -= Length.Max
  }

  #pushAll(operation: string, iterable: Iterable<T>): void {
    checkAlive(operation, this.#used >= 0)
    const items = gather(operation, iterable)
    for (let i = 0; i < items.length; i++) this.#push(items[i])
  }

  #discard(count: number): void {
    for (let i = 0; i < count; i++) this.#pop(true)
  }

  /** The number of items over the bottom `size`. */
  #excess(operation: string, size: number): number {
    if (!Number.isInteger(size) || size < 0) throw invalid(operation, 'a size of at least 0', size)
    return Math.max(this.size - size, 0)
  }

  /** The item at `index`, counted from the bottom. */
  #get(index: number): T {
    const slot = index - this.#base
    if (slot >= 0) return this.#top[slot] as T
    return (this.#below as Block<T>[])[Math.floor(index / Length.Max)][index % Length.Max] as T
  }

  /** The top `count` items, top first. */
  #copy(count: number): T[] {
    const items = new Array<T>(count)
    for (let i = 0; i < count; i++) items[i] = this.#get(this.size - 1 - i)
    return items
  }

  /** The top item or, given a count, an array of the top items. */
  #read(operation: string, count: number | undefined): T | T[] {
    checkCount(operation, count === undefined ? 1 : count, this.size)
    return count === undefined ? this.#get(this.size - 1) : this.#copy(count)
  }
}
