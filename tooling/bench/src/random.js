/** Gives the same numbers in [0, 1) for the same seed, in every process and on every runtime. */
export function seeded(seed) {
  let state = seed
  return () => {
    state = (state + 0x9e3779b9) | 0
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b)
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35)
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32
  }
}

/** A plain array of `make(0)` to `make(count - 1)`. */
export function times(count, make) {
  const items = []
  for (let i = 0; i < count; i++) items.push(make(i))
  return items
}
