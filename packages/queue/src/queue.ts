// biome-ignore-all lint/complexity/noArguments: V8 sometimes allocates a rest array on every call
import { checkCount, tooFew } from '@x/internal/arguments'
import { type Block, checkAlive, firstBlock, gather, Length, newBlock } from '@x/internal/blocks'
import { type Print, type PrintOptions, printItems } from '@x/internal/print-items'
import { capacityOf, heldOffset, offsetOf, type QueueOptions, spliceRange } from './arguments.js'
import { BlockRing } from './block-ring.js'
import { SpliceLog } from './splice-log.js'

/**
 * A double-ended queue of any values. Adding and removing at either end take amortized O(1), and
 * reading by index O(1). A call that throws has changed nothing.
 */
export class Queue<T> implements Iterable<T> {
  // Items lie in blocks of equal length, a power of two. Blocks start small, so that a short queue is
  // cheap to make, and grow up to `Length.Max`. From then on no item is ever copied.
  #first: Block<T> = firstBlock()
  #last = this.#first
  // `#first` and `#last` again, for the fast paths that add. With a capacity both are a block of no
  // slots, so that only the slow path has to look at the capacity.
  #openFirst = this.#first
  #openLast = this.#first
  /** The slot of the head in `#first`. It equals the block's length once the block is used up. */
  #head = 0
  /** The slot after the tail in `#last`, from 0 to its length. */
  #tail = 0
  /** The number of slots from the start of `#first` to the start of `#last`. */
  #span = 0
  /** The absolute position of the start of `#first`. Iterators hold absolute positions. */
  #origin = 0
  #blocks: BlockRing<T> | undefined
  /** Made by the first iterator. */
  #splices: SpliceLog | undefined
  readonly #capacity: number | undefined

  /** An empty queue. To start with items, use `Queue.from`. */
  constructor(options?: QueueOptions) {
    if (options !== undefined) this.#capacity = capacityOf(options)
    if (this.#capacity !== undefined) this.#openFirst = this.#openLast = newBlock(0)
  }

  /** A queue of the items, with the first at the head. */
  static from<T>(items: Iterable<T>): Queue<T> {
    const queue = new Queue<T>()
    queue.#appendAll('from', items)
    return queue
  }

  /** The number of items. */
  get size(): number {
    return this.#span + this.#tail - this.#head
  }

  /** Adds the items at the tail. For a long list use `appendAll`: engines limit arguments. */
  append(...items: T[]): void
  append(item?: T): void {
    // Without a loop, V8 compiles the usual call to a few instructions.
    if (arguments.length === 1) this.#append(item as T)
    else for (let i = 0; i < arguments.length; i++) this.#append(arguments[i])
  }

  /** Adds every item at the tail, or none if the iterable throws. It may be this queue. */
  appendAll(items: Iterable<T>): void {
    this.#appendAll('appendAll', items)
  }

  /** Adds the items at the head one after another: `prepend(a, b)` leaves `b` at the head. */
  prepend(...items: T[]): void
  prepend(item?: T): void {
    if (arguments.length === 1) this.#prepend(item as T)
    else for (let i = 0; i < arguments.length; i++) this.#prepend(arguments[i])
  }

  /** The first item. Throws `NOT_ENOUGH_ITEMS` if there is none. */
  head(): T
  /** The first `count` items. Throws `NOT_ENOUGH_ITEMS` if there are fewer. */
  head(count: number): T[]
  head(count?: number): T | T[] {
    return this.#read('head', 0, count)
  }

  /** The last item. Throws `NOT_ENOUGH_ITEMS` if there is none. */
  tail(): T
  /** The last `count` items, in queue order. Throws `NOT_ENOUGH_ITEMS` if there are fewer. */
  tail(count: number): T[]
  tail(count?: number): T | T[] {
    return this.#readTail('tail', count)
  }

  /** Removes and returns the first item. Throws `NOT_ENOUGH_ITEMS` if there is none. */
  popHead(): T
  /** Removes and returns the first `count` items. Throws `NOT_ENOUGH_ITEMS` if there are fewer. */
  popHead(count: number): T[]
  popHead(count?: number): T | T[] {
    if (count === undefined) return this.#popHead(true) as T
    const items = this.#read('popHead', 0, count) as T[]
    for (let i = 0; i < count; i++) this.#popHead(true)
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
    if (count === undefined) return this.#popTail(true) as T
    const items = this.#readTail('popTail', count) as T[]
    for (let i = 0; i < count; i++) this.#popTail(true)
    return items
  }

  /** The first item, or `undefined` if there is none. */
  tryHead(): T | undefined {
    return this.size > 0 ? this.#get(0) : undefined
  }

  /** The last item, or `undefined` if there is none. */
  tryTail(): T | undefined {
    return this.size > 0 ? this.#get(this.size - 1) : undefined
  }

  /** Removes and returns the first item, or returns `undefined` if there is none. */
  tryPopHead(): T | undefined {
    return this.#popHead(false)
  }

  /** Removes and returns the last item, or returns `undefined` if there is none. */
  tryPopTail(): T | undefined {
    return this.#popTail(false)
  }

  /**
   * The item at an index, in O(1). The index is an integer, counted from the end if negative, or a
   * Tcl index such as `'end'`, `'end-2'` or `'1+3'`. Throws `NOT_ENOUGH_ITEMS` if it is out of range.
   */
  at(index: number | string): T
  /** The `count` items from an index on. Throws `NOT_ENOUGH_ITEMS` if there are fewer. */
  at(index: number | string, count: number): T[]
  at(index: number | string, count?: number): T | T[] {
    const start = heldOffset(index, this.size)
    return count === undefined ? this.#get(start) : this.#read('at', start, count)
  }

  /** As `at(index)`, but gives `undefined` if the index is out of range. */
  tryAt(index: number | string): T | undefined {
    const offset = offsetOf('tryAt', index, this.size)
    return offset >= 0 && offset < this.size ? this.#get(offset) : undefined
  }

  /**
   * Replaces `count` items from `index` on with `items`, and returns those removed, as `Array`'s
   * `splice` does. It moves the shorter side, so it is quick near either end. What exceeds the
   * capacity is dropped from the head, or from the tail after a splice at index 0.
   */
  splice(index: number, count?: number, ...items: T[]): T[] {
    const size = this.size
    const [start, length] = spliceRange(size, index, arguments.length < 2 ? size : count)
    if (items.length > 0) checkAlive('splice', this.#first.length > 0)
    const removed = this.#slice(start, length)
    const after = size - start - length
    const atHead = start < after
    const growth = items.length - length
    for (let i = 0; i < growth; i++) this.#add(atHead, undefined as T)
    if (atHead) this.#move(Math.max(growth, 0), start, length - items.length)
    else this.#move(start + length, after, growth)
    for (let i = 0; i > growth; i--) this.#drop(atHead)
    for (let i = 0; i < items.length; i++) this.#set(start + i, items[i])
    // The head keeps its absolute position, whichever side moves.
    if (atHead) this.#origin += growth
    this.#splices = this.#splices?.record(this.#origin + this.#head + start, length, items.length)
    while (this.size > (this.#capacity ?? Infinity)) this.#drop(start > 0)
    return removed
  }

  /** Every item in a new array, head first. */
  all(): T[] {
    return this.#slice(0, this.size)
  }

  /** Removes every item and frees the storage, in O(1). */
  clear(): void {
    if (this.#first.length > 0) this.#reset(firstBlock())
  }

  /** Empties the queue for good: adding to it afterwards throws `DESTROYED`. */
  destroy(): void {
    // A block of length 0 sends every insertion down the slow path, which throws `DESTROYED`.
    this.#reset(newBlock(0))
  }

  /**
   * Yields the items from head to tail and removes none. The queue may change meanwhile: the
   * iterator keeps its place, skips what was removed and reaches what was appended.
   */
  *[Symbol.iterator](): IterableIterator<T> {
    this.#splices ??= new SpliceLog()
    for (let position = -Infinity, log = this.#splices; ; position++) {
      for (; log.next; log = log.next) position = log.move(position)
      const headPosition = this.#origin + this.#head
      if (position < headPosition) position = headPosition
      if (position - headPosition >= this.size) return
      yield this.#get(position - headPosition)
    }
  }

  /**
   * Removes and yields the head until the queue is empty, so it also yields items added meanwhile.
   * Leaving the loop early leaves the rest in the queue.
   */
  *drain(): IterableIterator<T> {
    while (this.size > 0) yield this.#popHead(true) as T
  }

  /** The items, head first: `from` rebuilds the queue from them. */
  toJSON(): T[] {
    return this.all()
  }

  /** The name of the class. Vue does not proxy an object that has one, so private fields work. */
  get [Symbol.toStringTag](): string {
    return 'Queue'
  }

  [Symbol.for('nodejs.util.inspect.custom')](depth: number, options: PrintOptions, print: Print) {
    return printItems('Queue', this, depth, options, print)
  }

  // The next four are the hot paths. Each tests once for the edge of its block, and leaves what
  // happens there to another method, which keeps it small enough to be inlined.

  #append(item: T): void {
    const last = this.#openLast
    const slot = this.#tail
    if (slot < last.length) {
      last[slot] = item
      this.#tail = slot + 1
    } else this.#evictAndAdd(false, item)
  }

  #prepend(item: T): void {
    const first = this.#openFirst
    const slot = this.#head - 1
    // Unsigned, -1 is past the end too.
    if (slot >>> 0 < first.length) {
      first[slot] = item
      this.#head = slot
    } else this.#evictAndAdd(true, item)
  }

  #popHead(required: boolean): T | undefined {
    const first = this.#first
    const slot = this.#head
    if (slot === first.length) return this.#popAtEdge(true, required)
    const item = first[slot]
    // Free slots hold undefined, so any other value proves that the queue is not empty.
    if (item === undefined && this.size === 0) return this.#popAtEdge(true, required)
    first[slot] = undefined
    this.#head = slot + 1
    return item
  }

  #popTail(required: boolean): T | undefined {
    const last = this.#last
    const slot = this.#tail - 1
    if (slot < 0) return this.#popAtEdge(false, required)
    const item = last[slot]
    if (item === undefined && this.size === 0) return this.#popAtEdge(false, required)
    last[slot] = undefined
    this.#tail = slot
    return item
  }

  #evictAndAdd(atHead: boolean, item: T): void {
    if (this.#capacity !== undefined && this.size === this.#capacity) this.#drop(!atHead)
    this.#add(atHead, item)
  }

  /** Adds at one end, whatever the capacity. */
  #add(atHead: boolean, item: T): void {
    if (atHead ? this.#head === 0 : this.#tail === this.#last.length) this.#grow(atHead)
    if (atHead) this.#first[--this.#head] = item
    else this.#last[this.#tail++] = item
  }

  /** Pops when the block at that end has no item. */
  #popAtEdge(atHead: boolean, required: boolean): T | undefined {
    if (this.size === 0) {
      if (required) throw tooFew(atHead ? 'popHead' : 'popTail', 1, 0)
      return undefined
    }
    const block = (this.#blocks as BlockRing<T>).drop(atHead)
    this.#span -= block.length
    if (atHead) {
      this.#setFirst(block, 0)
      this.#origin += block.length
      return this.#popHead(required)
    }
    this.#setLast(block, block.length)
    return this.#popTail(required)
  }

  /** Makes room at one end: replaces small blocks that are outgrown by a larger one, or adds a block. */
  #grow(atHead: boolean): void {
    const size = this.size
    const length = this.#first.length
    checkAlive(atHead ? 'prepend' : 'append', length > 0)
    if (length < Length.Max && size >= length) {
      // The items fit: there were fewer than `length` when either end last gained a block.
      const block = newBlock<T>(length * 4)
      const head = atHead ? block.length - size : 0
      for (let i = 0; i < size; i++) block[head + i] = this.#get(i)
      this.#setOnlyBlock(block, head, head + size)
      return
    }
    this.#blocks ??= new BlockRing(this.#first)
    const block = this.#blocks.add(atHead)
    this.#span += length
    if (atHead) {
      this.#setFirst(block, length)
      this.#origin -= length
    } else this.#setLast(block, 0)
  }

  #drop(atHead: boolean): void {
    if (atHead) this.#popHead(true)
    else this.#popTail(true)
  }

  #reset(block: Block<T>): void {
    this.#origin += this.size
    this.#setOnlyBlock(block, 0, 0)
  }

  #setOnlyBlock(block: Block<T>, head: number, tail: number): void {
    this.#origin += this.#head - head
    this.#setFirst(block, head)
    this.#setLast(block, tail)
    this.#span = 0
    this.#blocks = undefined
  }

  #setFirst(block: Block<T>, head: number): void {
    this.#first = block
    this.#head = head
    if (this.#capacity === undefined) this.#openFirst = block
  }

  #setLast(block: Block<T>, tail: number): void {
    this.#last = block
    this.#tail = tail
    if (this.#capacity === undefined) this.#openLast = block
  }

  #appendAll(operation: string, iterable: Iterable<T>): void {
    checkAlive(operation, this.#first.length > 0)
    const items = gather(operation, iterable)
    for (let i = 0; i < items.length; i++) this.#append(items[i])
  }

  /** The block of a slot that is counted from the start of `#first`. */
  #blockOf(slot: number): Block<T> {
    // Loaded before the branch, for the reason given at `heldOffset`.
    const first = this.#first
    return this.#blocks === undefined ? first : this.#blocks.holding(slot)
  }

  #get(index: number): T {
    const slot = this.#head + index
    const block = this.#blockOf(slot)
    return block[slot & (block.length - 1)] as T
  }

  #set(index: number, item: T): void {
    const slot = this.#head + index
    const block = this.#blockOf(slot)
    block[slot & (block.length - 1)] = item
  }

  /** Moves `count` items from `start` on by `distance` places, in runs that cross no block's edge. */
  #move(start: number, count: number, distance: number): void {
    const mask = this.#first.length - 1
    const step = distance < 0 ? 1 : -1
    let slot = this.#head + (distance < 0 ? start : start + count - 1)
    while (count > 0 && distance !== 0) {
      const source = this.#blockOf(slot)
      const target = this.#blockOf(slot + distance)
      let from = slot & mask
      let to = (slot + distance) & mask
      const left = distance < 0 ? mask - Math.max(from, to) : Math.min(from, to)
      const run = Math.min(count, left + 1)
      for (let i = 0; i < run; i++, from += step, to += step) target[to] = source[from]
      slot += run * step
      count -= run
    }
  }

  #slice(start: number, count: number): T[] {
    const items = new Array<T>(count)
    for (let i = 0; i < count; i++) items[i] = this.#get(start + i)
    return items
  }

  /** The item at `start` or, given a count, an array of the items from there on. */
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
