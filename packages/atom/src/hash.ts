/** From this length on, one native copy costs less than a `charCodeAt` for each code unit. */
const LONG = 48

// Some embedded engines and test sandboxes have no TextEncoder, or only a partial one.
declare const TextEncoder:
  | (new () => { encodeInto?(text: string, into: Uint8Array): { read: number; written: number } })
  | undefined
const encoder = typeof TextEncoder === 'function' ? new TextEncoder() : undefined
const bytes = new Uint8Array(4096)
const words = new Int32Array(bytes.buffer)

/** A seed that the author of the input cannot know. */
export function randomSeed(): number {
  return (Math.random() * 2 ** 32) | 0
}

/** One round of hashing. The shift carries the product's well-mixed high bits back down. */
export function mix(hash: number, bits: number): number {
  const product = Math.imul(hash ^ bits, 0x9e3779b1)
  return product ^ (product >>> 15)
}

/**
 * Takes 16 bits a round. With 32, a flip of the top bit would pass through the product unchanged and
 * could be cancelled in the next round, whatever the seed.
 */
export function hashString(seed: number, string: string): number {
  const { length } = string
  let hash = seed
  if (length >= LONG && copyAscii(string)) {
    // A round waits for the one before, so two independent lanes take half as long as one.
    let other = ~seed
    for (let i = 0; i < (length + 3) >> 2; i++) {
      const word = words[i]
      hash = mix(hash, word & 0xffff)
      other = mix(other, word >>> 16)
    }
    hash = mix(mix(hash, other & 0xffff), other >>> 16)
  } else {
    for (let i = 0; i < length; i++) hash = mix(hash, string.charCodeAt(i))
  }
  return mix(hash, length)
}

/**
 * Copies the string to `bytes`, with zeros to fill the last word, if it fits and is ASCII. Other text could
 * collide, since UTF-8 encodes every lone surrogate as the same bytes.
 */
function copyAscii(string: string): boolean {
  const { length } = string
  if (length + 3 > bytes.length) return false
  const copied = encoder?.encodeInto?.(string, bytes)
  bytes[length] = bytes[length + 1] = bytes[length + 2] = 0
  return copied?.read === length && copied.written === length
}
