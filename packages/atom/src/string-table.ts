import { detach } from './detach.js'
import { hashString, mix, randomSeed } from './hash.js'

/** By chance alone, no search of a half-empty table goes this far. */
const LONGEST_PROBE = 256

/** Distinct strings, numbered in order of arrival: an open-addressed table, at most half full. */
export class StringTable {
  readonly strings: string[] = []
  #seed = randomSeed()
  /** Each string's hash, by position, so that growing hashes nothing. Its length is the capacity. */
  #hashes = new Int32Array(8)
  /**
   * 0 is an empty slot. Otherwise the low bits hold a position plus 1, and the high bits are those of
   * the hash. Four-byte slots keep the table in cache, and the hash bits avoid most string comparisons.
   */
  #slots = new Int32Array(16)

  /** The position of a string, or -1. With `add`, an absent string is appended. */
  find(string: string, add: boolean): number {
    const hash = hashString(this.#seed, string)
    const slots = this.#slots
    const mask = slots.length - 1
    let at = hash & mask
    for (let slot = slots[at]; slot !== 0; slot = slots[at]) {
      // Where the hash bits differ, some stay set and the position is out of range.
      const position = (slot ^ (hash & ~mask)) - 1
      if (position >>> 0 < mask && this.strings[position] === string) return position
      at = (at + 1) & mask
    }
    if (((at - hash) & mask) > LONGEST_PROBE) {
      this.#reseed()
      return this.find(string, add)
    }
    if (!add) return -1
    const position = this.strings.length
    if (position === this.#hashes.length) {
      const hashes = new Int32Array(position * 2)
      hashes.set(this.#hashes)
      this.#rebuild(hashes)
      return this.find(string, add)
    }
    this.strings.push(detach(string))
    this.#hashes[position] = hash
    slots[at] = (hash & ~mask) | (position + 1)
    return position
  }

  /** Rehashes with a new seed, against hash flooding by someone who guessed the old one. */
  #reseed(): void {
    this.#seed = mix(this.#seed + 1, randomSeed())
    this.strings.forEach((string, position) => {
      this.#hashes[position] = hashString(this.#seed, string)
    })
    this.#rebuild(this.#hashes)
  }

  #rebuild(hashes: Int32Array<ArrayBuffer>): void {
    const slots = new Int32Array(hashes.length * 2)
    const mask = slots.length - 1
    for (let position = 0; position < this.strings.length; position++) {
      const hash = hashes[position]
      let at = hash & mask
      while (slots[at] !== 0) at = (at + 1) & mask
      slots[at] = (hash & ~mask) | (position + 1)
    }
    this.#hashes = hashes
    this.#slots = slots
  }
}
