import { firstBlock } from '@x/internal/blocks'
import { type Engine, isSame } from '../engine.js'
import { MAX_SORT } from './batch.js'
import { newItems, newKeys, Size } from './bucket.js'
import { Rungs } from './rungs.js'

/** The initial capacity of the front. An insertion that shifts no more than this is not charged. */
const SHORT = 16
/** The front spills back into buckets once insertions have cost this many moves per entry. */
const MOVES_PER_ENTRY = 8

/** As `firstBlock`, for the `SHORT` keys of a new front. */
function firstKeys(): number[] {
  const _ = 0.5
  return [_, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _]
}

/**
 * The engine for numbers, a kind of ladder queue. Only the few entries about to leave, the front,
 * are sorted. The others wait unsorted in buckets, chosen by arithmetic on the key. A few
 * sequential passes thus replace a heap's comparisons and random memory access.
 *
 * A key is a priority times `sign`, so that the lowest key always leaves first.
 */
export class LadderQueue<T> implements Engine<T, number> {
  size = 0
  readonly #sign: number = 1
  // The front. Its last entry leaves first, and there is always room for one more.
  #keys = firstKeys()
  #items = firstBlock<unknown>()
  #length = 0
  #moveBudget = 0
  /** Made when the front first overflows, so that a small queue is cheap. */
  #rungs: Rungs | undefined

  constructor(sign: number) {
    this.#sign = sign
  }

  put(item: T, priority: number): void {
    const key = priority * this.#sign
    this.size++
    if (this.#rungs?.offer(key, item)) return
    this.#keys[this.#length] = key
    this.#insert(item)
  }

  putMany(items: T[], priorities: number[]): void {
    for (let i = 0; i < items.length; i++) this.put(items[i], priorities[i])
  }

  get(): T {
    if (this.#length === 0) this.#refill()
    const index = --this.#length
    const item = this.#items[index] as T
    this.#items[index] = undefined
    this.size--
    return item
  }

  getMany(count: number): T[] {
    const items: T[] = []
    while (items.length < count) items.push(this.get())
    return items
  }

  peek(): T {
    if (this.#length === 0) this.#refill()
    return this.#items[this.#length - 1] as T
  }

  peekPriority(): number {
    if (this.#length === 0) this.#refill()
    return this.#keys[this.#length - 1] * this.#sign
  }

  peekMany<R>(count: number, pick: (item: T, priority: number) => R): R[] {
    const items: T[] = []
    const priorities: number[] = []
    while (items.length < count) {
      priorities.push(this.peekPriority())
      items.push(this.get())
    }
    this.putBack(items, priorities)
    return items.map((item, i) => pick(item, priorities[i]))
  }

  /** Undoes the latest calls of `get`: puts their entries back at the head, in the same order. */
  putBack(items: T[], priorities: number[]): void {
    const length = this.#length + items.length
    const fits = length < this.#keys.length
    const toKeys = fits ? this.#keys : this.#keys.slice(0, this.#length)
    const toItems = fits ? this.#items : this.#items.slice(0, this.#length)
    for (let to = this.#length; to < length; to++) {
      toKeys[to] = priorities[length - 1 - to] * this.#sign
      toItems[to] = items[length - 1 - to]
    }
    this.size += items.length
    this.#length = length
    if (fits) return
    this.#items.fill(undefined)
    this.#spill(toKeys, toItems)
  }

  remove(item: T): boolean {
    let index = this.#length - 1
    while (index >= 0 && !isSame(this.#items[index], item)) index--
    if (index >= 0) {
      for (this.#length--; index < this.#length; index++) {
        this.#keys[index] = this.#keys[index + 1]
        this.#items[index] = this.#items[index + 1]
      }
      this.#items[index] = undefined
    } else if (!this.#rungs?.remove(item)) return false
    this.size--
    this.#rungs?.shrink(this.size)
    return true
  }

  clear(): void {
    this.size = this.#length = 0
    this.#keys = firstKeys()
    this.#items = firstBlock()
    this.#rungs = undefined
  }

  /** Adds an item to the front. The caller stores its key at `#keys[#length]`, to avoid boxing it. */
  #insert(item: T): void {
    const keys = this.#keys
    const items = this.#items
    const end = this.#length++
    const key = keys[end]
    let to = end
    for (; to > 0 && keys[to - 1] <= key; to--) {
      keys[to] = keys[to - 1]
      items[to] = items[to - 1]
    }
    keys[to] = key
    items[to] = item
    if (end - to > SHORT) this.#moveBudget -= end - to
    if (this.#length === keys.length || this.#moveBudget < 0) this.#spill(keys, items)
  }

  #spill(keys: number[], items: unknown[]): void {
    this.#rungs ??= new Rungs()
    this.#rungs.spill(keys, items, this.#length)
    this.#length = this.#moveBudget = 0
  }

  #refill(): void {
    const rungs = this.#rungs as Rungs
    // A longer front is cheaper to sort per entry, but takes more insertions, each with more
    // entries to shift. The two costs balance near the square root of the size.
    const limit = Math.min(Size.Chunk + Math.floor(6 * Math.sqrt(this.size)), MAX_SORT)
    if (this.#keys.length < 1.25 * limit) {
      this.#keys = newKeys(2 * limit)
      this.#items = newItems(2 * limit)
    }
    this.#length = rungs.refill(this.#keys, this.#items, limit)
    this.#moveBudget = MOVES_PER_ENTRY * this.#length
    rungs.shrink(this.size)
  }
}
