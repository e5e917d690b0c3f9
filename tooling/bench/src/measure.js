import { passTurn } from './turns.js'

/** The milliseconds of timed work after which a sample lets the others run. */
const TURN = 15
const TIMING = 250
/** A warm-up's window and its caps, in milliseconds. It is cold until it has made `operations`. */
const Warm = { window: 50, longest: 750, longestCold: 2000, operations: 5000 }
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

/** The passes of one phase of a sample, a warm-up or a timing. It lasts about `longest` ms at most. */
class Phase {
  runs = 0
  /** The timed milliseconds so far. */
  spent = 0
  #turnEnds = 0

  constructor(job, longest) {
    this.job = job
    this.longest = longest
  }

  async runOnce() {
    if (this.spent >= this.#turnEnds) {
      passTurn(phases + Math.min(this.spent / this.longest, 0.99))
      this.#turnEnds = (Math.floor(this.spent / TURN) + 1) * TURN
    }
    const { before, run, verify } = this.job
    const input = await before?.()
    const start = performance.now()
    let result = run(input)
    if (result instanceof Promise) result = await result
    this.spent += performance.now() - start
    this.runs++
    await verify?.(result, input)
  }

  /** Runs for at least `milliseconds` more, and gives the mean time of those passes. */
  async runFor(milliseconds) {
    const { runs, spent } = this
    while (this.spent - spent < milliseconds) await this.runOnce()
    return (this.spent - spent) / (this.runs - runs)
  }
}

/**
 * Runs until three windows in a row have not beaten the best by 3%. V8 compiles a function only
 * after some thousands of calls, and until then a slow operation's time is level but not final.
 */
async function warmUp(job) {
  const phase = new Phase(job, Warm.longestCold)
  let best = Infinity
  for (let level = 0; ; ) {
    const time = await phase.runFor(Warm.window)
    level = time < 0.97 * best ? 0 : level + 1
    best = Math.min(best, time)
    const cold = phase.runs * job.operations < Warm.operations
    if (phase.spent >= (cold ? Warm.longestCold : Warm.longest) || (!cold && level >= 3)) return
  }
}

/**
 * Warms `run` up, then gives its nanoseconds for each of `operations`. Only `run` is timed, and it
 * may be async. `before` makes its argument, and `verify` throws if a result is wrong.
 *
 * The figure is a mean, because a minimum or a median would leave out the collector's work.
 */
export async function timed(job) {
  globalThis.gc()
  await warmUp(job)
  phases++
  const phase = new Phase(job, TIMING)
  await phase.runFor(TIMING)
  while (phase.runs < 3 && phase.spent < 2 * TIMING) await phase.runOnce()
  phases++
  return (phase.spent * 1e6) / (phase.runs * job.operations)
}
