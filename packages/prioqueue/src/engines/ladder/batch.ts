import { Bucket, type ChunkPool, Size } from './bucket.js'

/** The most entries that are sorted at once. */
export const MAX_SORT = 1024
/** `sortInto` gives up if the insertion sort could need more moves per entry than this. */
const MAX_MOVES = 16

enum Pivots {
  /** One less than a power of two. */
  Count = 31,
}

/** The entries just taken from a bucket, on their way to the front or to finer buckets. */
export class Batch extends Bucket {
  // Scratch space that all queues can share, since no user code runs while it is in use.
  // V8 takes static fields for constants, and so knows these arrays' addresses and lengths.
  static readonly #cellEnds = new Int32Array(MAX_SORT + 1)
  static readonly #cellOf = new Int32Array(MAX_SORT)
  static readonly #pivots = new Float64Array(Pivots.Count)

  // Fields, because V8 may box a double that is passed to a function or returned by one.
  min = NaN
  max = NaN

  /** Sets `min` and `max`. */
  measure(): void {
    let min = Infinity
    let max = -Infinity
    for (
      let left = this.count, chunk = this.head;
      left > 0;
      left -= Size.Chunk, chunk = chunk.next
    ) {
      const { keys } = chunk
      for (let i = 0, end = Math.min(left, Size.Chunk); i < end; i++) {
        if (keys[i] < min) min = keys[i]
        if (keys[i] > max) max = keys[i]
      }
    }
    this.min = min
    this.max = max
  }

  randomKey(): number {
    let index = Math.floor(Math.random() * this.count)
    let chunk = this.head
    for (; index >= Size.Chunk; index -= Size.Chunk) chunk = chunk.next
    return chunk.keys[index]
  }

  /** Random keys, highest first. They cut the batch into parts of similar size, whatever its keys. */
  drawPivots(): Float64Array {
    for (let i = 0; i < Pivots.Count; i++) Batch.#pivots[i] = this.randomKey()
    return Batch.#pivots.sort().reverse()
  }

  /**
   * How many of the pivots last drawn lie above `key`, by a branchless binary search. A key that was
   * drawn twice gets the empty part between its two pivots, which sets a common key apart.
   */
  static partOf(key: number): number {
    const pivots = Batch.#pivots
    let part = 0
    for (let step = (Pivots.Count + 1) / 2; step > 0; step >>= 1) {
      part += step & -(key < pivots[part + step - 1])
    }
    return part + 1 < Pivots.Count && key === pivots[part + 1] ? part + 1 : part
  }

  /** Empties a batch of one sorted chunk into the arrays, in reverse order. */
  copyInto(keys: number[], items: unknown[], pool: ChunkPool): void {
    const { head, count } = this
    for (let i = 0; i < count; i++) {
      keys[count - 1 - i] = head.keys[i]
      items[count - 1 - i] = head.items[i]
      head.items[i] = undefined
    }
    pool.release(head)
  }

  /**
   * Empties the batch into the arrays, sorted so that the next entry to leave is last. A branchless
   * counting sort with one cell per entry does nearly all the work, and an insertion sort finishes
   * it. If the keys are too clustered for that to be quick, it moves nothing and returns false.
   * That never happens to a single chunk.
   */
  sortInto(keys: number[], items: unknown[], pool: ChunkPool): boolean {
    const { head, count, max } = this
    const ends = Batch.#cellEnds
    const cellOf = Batch.#cellOf
    // Where the range is zero or infinite, every key lands in cell 0.
    const scale = count / (max - this.min)
    let moves = 0
    ends.fill(0, 0, count + 1)
    for (let done = 0, chunk = head; done < count; done += Size.Chunk, chunk = chunk.next) {
      const from = chunk.keys
      for (let i = 0, end = Math.min(count - done, Size.Chunk); i < end; i++) {
        const cell = ((max - from[i]) * scale) | 0
        cellOf[done + i] = cell
        moves += ends[cell]++
      }
    }
    if (moves > MAX_MOVES * count) return false

    for (let cell = 0, sum = 0; cell <= count; cell++) ends[cell] = sum += ends[cell]
    for (
      let done = 0, chunk = head;
      done < count;
      done += Size.Chunk, chunk = pool.release(chunk)
    ) {
      const { keys: fromKeys, items: fromItems } = chunk
      for (let i = 0, end = Math.min(count - done, Size.Chunk); i < end; i++) {
        const to = --ends[cellOf[done + i]]
        keys[to] = fromKeys[i]
        items[to] = fromItems[i]
        fromItems[i] = undefined
      }
    }
    insertionSort(keys, items, count)
    return true
  }
}

/** A stable sort by descending key. */
function insertionSort(keys: number[], items: unknown[], count: number): void {
  for (let i = 1; i < count; i++) {
    const key = keys[i]
    if (keys[i - 1] >= key) continue
    const item = items[i]
    let to = i
    for (; to > 0 && keys[to - 1] < key; to--) {
      keys[to] = keys[to - 1]
      items[to] = items[to - 1]
    }
    keys[to] = key
    items[to] = item
  }
}
