/**
 * The entries in a chunk, a power of two. An enum, because the build writes its value in place: a
 * `const` becomes a `var`, which V8 must load and check in every hot loop.
 */
export enum Size {
  Chunk = 32,
}

/** The longest array that `newKeys` and `newItems` make. */
const MAX_ARRAY = 2048

// Templates for new arrays. A copy inherits V8's elements kind (doubles for keys, any value for
// items), so the code that reads the arrays stays monomorphic whatever the queues hold.
const KEYS = /* @__PURE__ */ Array.from({ length: MAX_ARRAY }, () => 0.5)
const ITEMS = /* @__PURE__ */ Array.from({ length: MAX_ARRAY }, (): unknown => undefined)

export const newKeys = (length: number): number[] => KEYS.slice(0, length)
export const newItems = (length: number): unknown[] => ITEMS.slice(0, length)

/** Room for a few entries. Storage grows by the chunk, so growing copies nothing. */
class Chunk {
  readonly keys = newKeys(Size.Chunk)
  readonly items = newItems(Size.Chunk)
  next: Chunk = this
}

const NO_CHUNK = /* @__PURE__ */ new Chunk()

/** A free list of chunks, so that a queue of steady size allocates nothing. */
export class ChunkPool {
  #first = NO_CHUNK
  #count = 0

  acquire(): Chunk {
    if (this.#count === 0) return new Chunk()
    const chunk = this.#first
    this.#first = chunk.next
    this.#count--
    chunk.next = chunk
    return chunk
  }

  /** Takes back a chunk whose items have been cleared. Returns the chunk that followed it. */
  release(chunk: Chunk): Chunk {
    const next = chunk.next
    chunk.next = this.#first
    this.#first = chunk
    this.#count++
    return next
  }

  trim(count: number): void {
    while (this.#count > count) this.acquire()
  }
}

/** Unsorted entries in a linked list of chunks, all full but the last. Equal keys keep their order. */
export class Bucket {
  count = 0
  head = NO_CHUNK
  tail = NO_CHUNK

  push(key: number, item: unknown, pool: ChunkPool): void {
    const index = this.count++ & (Size.Chunk - 1)
    if (index === 0) this.#extend(pool.acquire())
    this.tail.keys[index] = key
    this.tail.items[index] = item
  }

  /** Moves the first `count` entries to `other` in O(1). `count` is all of them, or one chunk. */
  moveTo(other: Bucket, count: number): void {
    other.count = count
    other.head = this.head
    other.tail = this.tail
    this.count -= count
    if (this.count > 0) this.head = this.head.next
    else this.head = this.tail = NO_CHUNK
  }

  #extend(chunk: Chunk): void {
    if (this.count === 1) this.head = chunk
    else this.tail.next = chunk
    this.tail = chunk
  }
}
