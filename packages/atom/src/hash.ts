/** From this length on, one native copy costs less than a `charCodeAt` for each code unit. */
const LONG = 48

// Some embedded engines and test sandboxes have no TextEncoder, or only a partial one.
declare const TextEncoder:
  | (new () => { encodeInto?(text: string, into: Uint8Array): { read: number; written: number } })
  | undefined
const encoder = typeof TextEncoder === 'function' ? new TextEncoder() : undefined
const bytes = new Uint8Array(4096)
const bytePairs = new Uint16Array(bytes.buffer)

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
    for (let i = 0; i < (length + 1) >> 1; i++) hash = mix(hash, bytePairs[i])
  } else {
    for (let i = 0; i < length; i++) hash = mix(hash, string.charCodeAt(i))
  }
  return mix(hash, length)
}

/**
 * Copies the string to `bytes`, with a zero after it, if it fits and is ASCII. Other text could
 * collide, since UTF-8 encodes every lone surrogate as the same bytes.
 */
function copyAscii(string: string): boolean {
  const { length } = string
  if (length >= bytes.length) return false
  const copied = encoder?.encodeInto?.(string, bytes)
  bytes[length] = 0
  return copied?.read === length && copied.written === length
}
