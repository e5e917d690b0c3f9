import { checkCount, invalid } from '@x/internal/arguments'
import { type Block, destroyed, gather, newBlock } from '@x/internal/blocks'
import { fault, show } from '@x/internal/errors'
import { type Print, type PrintOptions, printItems } from '@x/internal/print-items'
import { BlockRing } from './block-ring.js'
import { parseIndex } from './tcl-index.js'

// Items lie in blocks of one length, a power of two. Blocks start small, so that a short queue is
// cheap to make, and stop growing at MAX_BLOCK: from then on no item is ever copied.
const MIN_BLOCK = 16
const MAX_BLOCK = 1024
// Every slot of such a block is at its edge, so only the slow paths have to test for destroy().
const DESTROYED_BLOCK = 1

/**
 * A double-ended queue of any values. Adding and removing at either end take amortized O(1), and
 * reading by index O(1). A call that throws has changed nothing.
 */
export class Queue<T> implements Iterable<T> {
  /** The block that holds slot `#head`. */
  #first: Block<T> = newBlock(MIN_BLOCK)
  /** The block that holds slot `#tail`. */
  #last = this.#first
  /** The slot of the first item. */
  #head = 0
  /** The free slot after the last item, also counted from the start of `#first`. */
  #tail = 0
  /** How far the start of `#first` has moved, by which iterators keep their place. */
  #origin = 0
  #blocks: BlockRing<T> | undefined

  /** A queue of the items, with the first at the head. */
  static from<T>(items: Iterable<T>): Queue<T> {
    const queue = new Queue<T>()
    queue.#appendAll('Queue.from', items)
    return queue
  }

  /** The number of items. */
  get size(): number {
    return this.#tail - this.#head
  }

  /** Adds the items at the tail. For a long list use `appendAll`: engines limit arguments. */
  append(...items: T[]): void {
    for (let i = 0; i < items.length; i++) this.#append(items[i])
  }

  /** Adds every item at the tail, or none if the iterable throws. It may be this queue. */
  appendAll(items: Iterable<T>): void {
    this.#appendAll('Queue.appendAll', items)
  }

  /** Adds the items at the head one after another: `prepend(a, b)` leaves `b` at the head. */
  prepend(...items: T[]): void {
    for (let i = 0; i < items.length; i++) {
      if (this.#head === 0) this.#extendHead()
      this.#first[--this.#head] = items[i]
    }
  }

  /** The first item. Throws `NOT_ENOUGH_ITEMS` if there is none. */
  head(): T
  /** The first `count` items. Throws `NOT_ENOUGH_ITEMS` if there are fewer. */
  head(count: number): T[]
  head(count?: number): T | T[] {
    return this.#read('Queue.head', 0, count)
  }

  /** The last item. Throws `NOT_ENOUGH_ITEMS` if there is none. */
  tail(): T
  /** The last `count` items, in queue order. Throws `NOT_ENOUGH_ITEMS` if there are fewer. */
  tail(count: number): T[]
  tail(count?: number): T | T[] {
    return this.#readTail('Queue.tail', count)
  }

  /** Removes and returns the first item. Throws `NOT_ENOUGH_ITEMS` if there is none. */
  popHead(): T
  /** Removes and returns the first `count` items. Throws `NOT_ENOUGH_ITEMS` if there are fewer. */
  popHead(count: number): T[]
  popHead(count?: number): T | T[] {
    if (count === undefined && this.#head !== this.#tail) return this.#popHead()
    const items = this.#read('Queue.popHead', 0, count) as T[]
    for (let i = items.length; i > 0; i--) this.#popHead()
    return items
  }

  /** Removes and returns the last item. Throws `NOT_ENOUGH_ITEMS` if there is none. */
  popTail(): T
  /**
   * Removes and returns the last `count` items, in queue order. Throws `NOT_ENOUGH_ITEMS` if there
   * are fewer.
   */
  popTail(count: number): T[]
  popTail(count?: number): T | T[] {
    if (count === undefined && this.#head !== this.#tail) return this.#popTail()
    const items = this.#readTail('Queue.popTail', count) as T[]
    for (let i = items.length; i > 0; i--) this.#popTail()
    return items
  }

  /** The first item, or `undefined` if there is none. */
  tryHead(): T | undefined {
    return this.#first[this.#head]
  }

  /** The last item, or `undefined` if there is none. */
  tryTail(): T | undefined {
    return this.#head === this.#tail ? undefined : this.#get(this.size - 1)
  }

  /** Removes and returns the first item, or returns `undefined` if there is none. */
  tryPopHead(): T | undefined {
    return this.#head === this.#tail ? undefined : this.#popHead()
  }

  /** Removes and returns the last item, or returns `undefined` if there is none. */
  tryPopTail(): T | undefined {
    return this.#head === this.#tail ? undefined : this.#popTail()
  }

  /**
   * The item at an index, in O(1). The index is an integer, counted from the end if negative, or a
   * Tcl index such as `'end'`, `'end-2'` or `'1+3'`. Throws `NOT_ENOUGH_ITEMS` if it is out of range.
   */
  at(index: number | string): T
  /** The `count` items from an index on. Throws `NOT_ENOUGH_ITEMS` if there are fewer. */
  at(index: number | string, count: number): T[]
  at(index: number | string, count?: number): T | T[] {
    const size = this.size
    let start = index as number
    if (typeof index === 'string') start = parseIndex(index, size)
    else if (Number.isInteger(index) && index < 0) start += size
    if (!Number.isInteger(start)) throw invalid('Queue.at', 'an integer or a Tcl index', index)
    if (start < 0 || start >= size) {
      throw fault('NOT_ENOUGH_ITEMS', `Queue.at: no index ${show(index)} in ${size} item(s)`)
    }
    return count === undefined ? this.#get(start) : this.#read('Queue.at', start, count)
  }

  /** Every item in a new array, head first. */
  all(): T[] {
    return this.#slice(0, this.size)
  }

  /** Removes every item and frees the storage, in O(1). */
  clear(): void {
    if (this.#first.length !== DESTROYED_BLOCK) this.#reset(MIN_BLOCK)
  }

  /** Empties the queue for good: adding to it afterwards throws `DESTROYED`. */
  destroy(): void {
    this.#reset(DESTROYED_BLOCK)
  }

  /**
   * Yields the items from head to tail and removes none. The queue may change meanwhile: the
   * iterator keeps its place, skips what was removed and reaches what was appended.
   */
  *[Symbol.iterator](): IterableIterator<T> {
    for (let place = -Infinity; ; place++) {
      const headPlace = this.#origin + this.#head
      if (place < headPlace) place = headPlace
      if (place - headPlace >= this.size) return
      yield this.#get(place - headPlace)
    }
  }

  /**
   * Removes and yields the head until the queue is empty, so it also yields items added meanwhile.
   * Leaving the loop early leaves the rest in the queue.
   */
  *drain(): IterableIterator<T> {
    while (this.size > 0) yield this.#popHead()
  }

  /** The items, head first: `Queue.from` rebuilds the queue from them. */
  toJSON(): T[] {
    return this.all()
  }

  [Symbol.for('nodejs.util.inspect.custom')](depth: number, options: PrintOptions, print: Print) {
    return printItems('Queue', this, depth, options, print)
  }

  // The next three are the hot paths. Each leaves the edge of a block to another method, which keeps
  // it small enough to be inlined.

  #append(item: T): void {
    const last = this.#last
    const mask = last.length - 1
    const slot = this.#tail & mask
    if (slot === mask) this.#appendAtEdge(item)
    else {
      last[slot] = item
      this.#tail++
    }
  }

  #popHead(): T {
    const first = this.#first
    const slot = this.#head
    const item = first[slot] as T
    first[slot] = undefined
    this.#head = slot + 1
    if (slot + 1 === first.length) this.#dropFirst()
    return item
  }

  #popTail(): T {
    const mask = this.#last.length - 1
    const slot = --this.#tail & mask
    if (slot === mask) this.#last = (this.#blocks as BlockRing<T>).drop(false)
    const item = this.#last[slot] as T
    this.#last[slot] = undefined
    return item
  }

  #appendAtEdge(item: T): void {
    this.#checkAlive('Queue.append')
    this.#last[this.#last.length - 1] = item
    this.#tail++
    this.#extend(false)
  }

  #extendHead(): void {
    this.#checkAlive('Queue.prepend')
    this.#extend(true)
  }

  /** Makes room at one end, with a larger block if a small one is outgrown, or else another. */
  #extend(atHead: boolean): void {
    const size = this.size
    const length = this.#first.length
    if (length < MAX_BLOCK && size >= length) {
      const block = newBlock<T>(length * 4)
      const head = atHead ? length * 2 : 0
      for (let i = 0; i < size; i++) block[head + i] = this.#get(i)
      this.#first = this.#last = block
      this.#blocks = undefined
      this.#renumber(head - this.#head)
      return
    }
    this.#blocks ??= new BlockRing(this.#first)
    const block = this.#blocks.add(atHead)
    if (atHead) {
      this.#first = block
      this.#renumber(length)
    } else this.#last = block
  }

  #dropFirst(): void {
    this.#first = (this.#blocks as BlockRing<T>).drop(true)
    this.#renumber(-this.#head)
  }

  #renumber(shift: number): void {
    this.#head += shift
    this.#tail += shift
    this.#origin -= shift
  }

  #reset(blockLength: number): void {
    this.#first = this.#last = newBlock(blockLength)
    this.#blocks = undefined
    this.#origin += this.#tail
    this.#head = this.#tail = 0
  }

  #checkAlive(operation: string): void {
    if (this.#first.length === DESTROYED_BLOCK) throw destroyed(operation)
  }

  #appendAll(operation: string, iterable: Iterable<T>): void {
    this.#checkAlive(operation)
    const items = gather(operation, iterable)
    for (let i = 0; i < items.length; i++) this.#append(items[i])
  }

  #get(index: number): T {
    const slot = this.#head + index
    const { length } = this.#first
    if (slot < length) return this.#first[slot] as T
    // A shift divides by the block length.
    const block = (this.#blocks as BlockRing<T>).at(slot >> (31 - Math.clz32(length)))
    return block[slot & (length - 1)] as T
  }

  #slice(start: number, count: number): T[] {
    const items = new Array<T>(count)
    for (let i = 0; i < count; i++) items[i] = this.#get(start + i)
    return items
  }

  /** The item at `start`, or with a count that many from there on. */
  #read(operation: string, start: number, count: number | undefined): T | T[] {
    checkCount(operation, count === undefined ? 1 : count, this.size - start)
    return count === undefined ? this.#get(start) : this.#slice(start, count)
  }

  #readTail(operation: string, count: number | undefined): T | T[] {
    const needed = count === undefined ? 1 : count
    checkCount(operation, needed, this.size)
    return this.#read(operation, this.size - needed, count)
  }
}
