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
 * Takes one code unit a round. With two, a flip of the top bit would pass through the product
 * unchanged and could be cancelled in the next round, whatever the seed.
 */
export function hashString(seed: number, string: string): number {
  let hash = seed
  for (let i = 0; i < string.length; i++) hash = mix(hash, string.charCodeAt(i))
  return mix(hash, string.length)
}
