import { detach } from './detach.js'

/** Longer strings are not kept, so that a bound on entries is a bound on memory. */
const LONGEST_STRING = 4096

interface Entry {
  string: string
  id: number
  /** The reference bit: whether it was hit since the clock hand last passed. */
  used: boolean
}

/**
 * A bounded set of pairs, found from either side. It evicts by the clock algorithm, which comes close
 * to "least recently used" while a hit only sets a flag.
 */
export class PairCache {
  #byString = new Map<string, Entry>()
  #byId = new Map<number, Entry>()
  #ring: Entry[] = []
  #hand = 0
  #capacity: number

  constructor(capacity: number) {
    this.#capacity = capacity
  }

  idOf(string: string): number | undefined {
    return touch(this.#byString.get(string))?.id
  }

  stringOf(id: number): string | undefined {
    return touch(this.#byId.get(id))?.string
  }

  add(string: string, id: number): void {
    if (string.length > LONGEST_STRING) return
    const ofString = this.#byString.get(string)
    const ofId = this.#byId.get(id)
    if (ofString !== ofId) {
      // The storage contradicts an entry: someone else has cleared or loaded it.
      this.clear()
    } else if (ofString) return

    const ring = this.#ring
    for (let old = ring[this.#hand]; old; old = ring[this.#hand]) {
      if (!old.used) {
        this.#byString.delete(old.string)
        this.#byId.delete(old.id)
        break
      }
      old.used = false
      this.#advance()
    }
    // Adding 0 turns -0 into 0.
    const entry = { string: detach(string), id: id + 0, used: false }
    ring[this.#hand] = entry
    this.#byString.set(entry.string, entry)
    this.#byId.set(id, entry)
    this.#advance()
  }

  clear(): void {
    this.#byString.clear()
    this.#byId.clear()
    this.#ring = []
    this.#hand = 0
  }

  #advance(): void {
    this.#hand = (this.#hand + 1) % this.#capacity
  }
}

function touch(entry: Entry | undefined): Entry | undefined {
  if (entry) entry.used = true
  return entry
}
