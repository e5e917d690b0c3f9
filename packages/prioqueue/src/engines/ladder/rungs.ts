import { isSame } from '../engine.js'
import { Batch } from './batch.js'
import { Bucket, ChunkPool, Size } from './bucket.js'

const MIN_BUCKETS = 8
/** More buckets than this would not stay in the CPU cache while they are filled. */
const MAX_BUCKETS = 1024
/** New buckets aim at the sort limit divided by this, since keys cluster and more will arrive. */
const HEADROOM = 16
const KEPT_CHUNKS = 256
const KEPT_BUCKETS = 4096

/** A row of buckets of equal width. The last holds the lowest keys, and is taken first. */
class Rung {
  first = 0
  last = 0
  /** New keys below this belong to a later rung, or to the front. */
  floor = NaN
  /** A key's bucket is `first + (ceiling - key) * scale`, clamped to `first`..`last`. */
  ceiling = NaN
  scale = NaN
  /** Its entries overflowed the front, so they must be split before they return to it. */
  spilled = false
  /** Its keys are all equal, so it needs no sorting. It accepts no new entries. */
  tied = false
}

/**
 * The unsorted part of a ladder: a stack of rungs, each of which holds keys no higher than those
 * of the one before. When the next bucket is too big to sort, it becomes new rungs.
 *
 * No sequence numbers are needed. Every move keeps the order of equal keys, and a new key goes to
 * the first rung that accepts it, which puts it behind all its equals.
 */
export class Rungs {
  // Both are stacks that keep their popped objects for reuse. `#rungs[0]` always exists.
  readonly #rungs: Rung[] = []
  readonly #buckets: Bucket[] = []
  #depth = 0
  readonly #pool = new ChunkPool()
  readonly #batch = new Batch()

  /** Adds an entry, unless its key is below every rung. */
  offer(key: number, item: unknown): boolean {
    // The search is a call of its own, which keeps this small enough to be inlined.
    const index = key < this.#rungs[0].floor ? this.#search(key) : 0
    if (index === this.#depth) return false
    const rung = this.#rungs[index]
    const offset = (rung.ceiling - key) * rung.scale
    const room = rung.last - rung.first
    // Without a branch, the mask turns a negative offset, or the NaN from an infinite key, into 0.
    const bucket = rung.first + (offset >= room ? room : offset & -(offset > 0))
    this.#buckets[bucket].push(key, item, this.#pool)
    return true
  }

  /** Takes the entries of the front into a new rung, which accepts every key below the others. */
  spill(keys: number[], items: unknown[], count: number): void {
    this.#dropEmpty()
    const rung = this.#addRung(1)
    rung.spilled = true
    for (let i = count - 1; i >= 0; i--) {
      this.#buckets[rung.first].push(keys[i], items[i], this.#pool)
      items[i] = undefined
    }
  }

  /** Moves from 1 to `limit` of the lowest entries into the front, and says how many. */
  refill(keys: number[], items: unknown[], limit: number): number {
    const batch = this.#batch
    for (;;) {
      this.#dropEmpty()
      const rung = this.#rungs[this.#depth - 1]
      const bucket = this.#buckets[rung.last]
      if (rung.tied) {
        bucket.moveTo(batch, Math.min(bucket.count, Size.Chunk))
        batch.copyInto(keys, items, this.#pool)
        return batch.count
      }
      bucket.moveTo(batch, bucket.count)
      batch.measure()
      rung.floor = batch.max
      if (rung.last > rung.first) rung.last--
      const small = batch.count <= (rung.spilled ? Size.Chunk : limit)
      rung.spilled = false
      if (batch.count > Size.Chunk && batch.min === batch.max) this.#addTiedRung()
      else if (small && batch.sortInto(keys, items, this.#pool)) return batch.count
      else this.#split(limit)
    }
  }

  /** Removes the frontmost entry of `item`. */
  remove(item: unknown): boolean {
    for (let index = this.#bucketsInUse() - 1; index >= 0; index--) {
      const bucket = this.#buckets[index]
      const found = bucket.count > 0 ? find(bucket, item) : -1
      if (found < 0) continue
      bucket.moveTo(this.#batch, bucket.count)
      const { head, count } = this.#batch
      for (let i = 0, chunk = head; i < count; ) {
        const at = i % Size.Chunk
        if (i !== found) bucket.push(chunk.keys[at], chunk.items[at], this.#pool)
        chunk.items[at] = undefined
        if (++i === count || i % Size.Chunk === 0) chunk = this.#pool.release(chunk)
      }
      return true
    }
    return false
  }

  /** Frees the spare storage that a queue of this size is unlikely to need. */
  shrink(size: number): void {
    this.#pool.trim(KEPT_CHUNKS + Math.min(size >> 5, 2 * MAX_BUCKETS))
    if (this.#buckets.length > KEPT_BUCKETS + size) {
      this.#buckets.length = this.#bucketsInUse()
      this.#rungs.length = this.#depth
    }
  }

  /** The first rung after the bottom one that takes `key`, or the depth if none does. */
  #search(key: number): number {
    let low = 1
    for (let high = this.#depth; low < high; ) {
      const middle = (low + high) >> 1
      if (key < this.#rungs[middle].floor) low = middle + 1
      else high = middle
    }
    return low
  }

  #bucketsInUse(): number {
    return this.#depth === 0 ? 0 : this.#rungs[this.#depth - 1].last + 1
  }

  #dropEmpty(): void {
    for (; this.#depth > 0; this.#depth--) {
      const rung = this.#rungs[this.#depth - 1]
      for (; rung.last >= rung.first; rung.last--) if (this.#buckets[rung.last].count > 0) return
    }
  }

  #addRung(buckets: number): Rung {
    const first = this.#bucketsInUse()
    while (this.#buckets.length < first + buckets) this.#buckets.push(new Bucket())
    if (this.#depth === this.#rungs.length) this.#rungs.push(new Rung())
    const rung = this.#rungs[this.#depth++]
    rung.first = first
    rung.last = first + buckets - 1
    rung.floor = -Infinity
    rung.scale = 0
    rung.spilled = rung.tied = false
    return rung
  }

  /** Gives a batch of equal keys its own rung. New equals go to its old rung, which has that floor. */
  #addTiedRung(): void {
    const rung = this.#addRung(1)
    rung.tied = true
    rung.floor = this.#batch.max
    this.#batch.moveTo(this.#buckets[rung.first], this.#batch.count)
  }

  /**
   * Distributes the batch over new rungs. Buckets of equal width are best by far, unless most keys
   * would land in one. A sample of two random keys is likely to detect that, and the batch is then
   * partitioned around random pivots, as in samplesort. So for any keys, an entry is expected to move
   * O(log n) times.
   */
  #split(limit: number): void {
    const batch = this.#batch
    const wanted = Math.ceil((HEADROOM * batch.count) / limit)
    const buckets = Math.min(Math.max(wanted, MIN_BUCKETS), MAX_BUCKETS)
    const scale = buckets / (batch.max - batch.min)
    const even = scale < Infinity && Math.abs(batch.randomKey() - batch.randomKey()) * scale > 0.25
    this.#dropEmpty()
    const rung = this.#addRung(even ? buckets : 1)
    if (even) {
      rung.ceiling = batch.max
      rung.scale = scale
    } else {
      // A rung of one bucket for each part, with the pivot below it as its floor.
      for (const pivot of batch.drawPivots()) {
        this.#rungs[this.#depth - 1].floor = pivot
        this.#addRung(1)
      }
    }
    this.#distribute(rung, even)
  }

  #distribute({ first, last, ceiling, scale }: Rung, even: boolean): void {
    const buckets = this.#buckets
    const pool = this.#pool
    let chunk = this.#batch.head
    for (let left = this.#batch.count; left > 0; left -= Size.Chunk, chunk = pool.release(chunk)) {
      const { keys, items } = chunk
      for (let i = 0, end = Math.min(left, Size.Chunk); i < end; i++) {
        const key = keys[i]
        const bucket = even
          ? Math.min(first + (((ceiling - key) * scale) | 0), last)
          : first + Batch.partOf(key)
        buckets[bucket].push(key, items[i], pool)
        items[i] = undefined
      }
    }
  }
}

/** The index in a bucket of the frontmost entry of `item`, or -1. */
function find({ head, count }: Bucket, item: unknown): number {
  let found = -1
  let lowest = Infinity
  for (let done = 0, chunk = head; done < count; done += Size.Chunk, chunk = chunk.next) {
    const { keys, items } = chunk
    for (let i = 0, end = Math.min(count - done, Size.Chunk); i < end; i++) {
      if (isSame(items[i], item) && (found < 0 || keys[i] < lowest)) {
        found = done + i
        lowest = keys[i]
      }
    }
  }
  return found
}
