import { seeded, times } from '../src/random.js'

/**
 * The word of a rank: distinct for each rank, and of 2 to 13 letters, with the short ones first as
 * in a language.
 */
export function word(rank, random) {
  // The rank is spelt in a to m and the filling in n to z, so no two ranks give one word.
  const codes = []
  for (let rest = rank; rest > 0 || codes.length === 0; rest = Math.floor(rest / 13)) {
    codes.push(97 + (rest % 13))
  }
  for (let fill = 1 + Math.floor(random() * (codes.length + 1)); fill > 0; fill--) {
    codes.splice(random() * (codes.length + 1), 0, 110 + Math.floor(random() * 13))
  }
  return String.fromCharCode(...codes)
}

export function words(count) {
  const random = seeded(10)
  return times(count, (rank) => word(rank, random))
}

/** `count` ranks below `size`, where rank r comes about as often as 1 / (r + 1). */
export function zipf(count, size) {
  const random = seeded(11)
  return new Int32Array(count).map(() => (size + 1) ** random() - 1)
}

/** Each rank below `count` once, in random order. */
export function shuffled(count) {
  const random = seeded(12)
  const ranks = new Int32Array(count)
  for (let i = 0; i < count; i++) {
    const other = Math.floor(random() * (i + 1))
    ranks[i] = ranks[other]
    ranks[other] = i
  }
  return ranks
}
