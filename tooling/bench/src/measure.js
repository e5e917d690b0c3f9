import { passTurn } from './turns.js'

/** The milliseconds of timed work after which a sample lets the others run. */
const TURN = 15
/** The warm-ups and timings that this sample has finished. No sample starts one ahead of the others. */
let phases = 0

/** Throws unless a contender gave the right answer. */
export function expect(actual, expected, what) {
  if (actual !== expected) throw new Error(`wrong ${what}: ${actual}, expected ${expected}`)
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/** The live bytes of the heap and of typed arrays. */
export function liveBytes() {
  // Buffers are freed one collection after their owners.
  for (let i = 0; i < 3; i++) globalThis.gc()
  const { heapUsed, arrayBuffers } = process.memoryUsage()
  return heapUsed + arrayBuffers
}

/**
 * Warms `run` up, then gives its nanoseconds for each of `operations`. Only `run` is timed, and it
 * may be async. `before` makes its argument, and `verify` throws if a result is wrong.
 *
 * The figure is a mean, because a minimum or a median would leave out the collector's work.
 */
export async function timed({ operations, before, run, verify }) {
  async function repeat(milliseconds) {
    let runs = 0
    let spent = 0
    let turnEnds = 0
    while (spent < milliseconds || (runs < 3 && spent < 2 * milliseconds)) {
      if (spent >= turnEnds) {
        passTurn(phases + Math.min(spent / milliseconds, 0.99))
        turnEnds = (Math.floor(spent / TURN) + 1) * TURN
      }
      const input = await before?.()
      const start = performance.now()
      let result = run(input)
      if (result instanceof Promise) result = await result
      spent += performance.now() - start
      runs++
      await verify?.(result, input)
    }
    phases++
    return spent / runs
  }
  globalThis.gc()
  await repeat(150)
  return ((await repeat(250)) * 1e6) / operations
}
