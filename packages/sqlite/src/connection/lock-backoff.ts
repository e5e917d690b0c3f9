// How our own connections share the write lock. SQLite keeps no queue for it, and its busy handler
// soon looks only ten times a second: beside a steady writer it can miss every gap and time out.

// Unlike the global one, this clock keeps running under an application's fake timers.
import { performance } from 'node:perf_hooks'
import type { Database, DriverStatement } from './driver.js'
import { resultOf } from './errors.js'

/** After this many milliseconds of unbroken transactions, a writer leaves a gap. */
const TURN = 200
/** The gap, in milliseconds. Those who wait look more often than this. */
const GAP = 2
/** However many others commit, a call gives up after this many timeouts. */
const PATIENCE = 10

function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds)
}

/** Waits for locks on a connection whose own busy handler is off, and lets others have them. */
export class LockBackoff {
  readonly #database: Database
  readonly #timeout: number
  #version: DriverStatement | undefined
  #turnStart = 0
  #lastEnd = Number.NEGATIVE_INFINITY

  constructor(database: Database, timeout: number) {
    this.#database = database
    this.#timeout = timeout
  }

  /**
   * Runs one statement until it finds the database unlocked. The timeout starts again with each
   * commit of another connection: it is meant for a holder that is stuck, not for a long line.
   */
  retry<T>(statement: () => T): T {
    const start = performance.now()
    let movedAt = start
    let seen: unknown
    for (;;) {
      try {
        return statement()
      } catch (error) {
        if (resultOf(error) !== 'BUSY') throw error
        const now = performance.now()
        const version = this.#commitsSeen() ?? seen
        if (version !== seen) [seen, movedAt] = [version, now]
        if (now - movedAt >= this.#timeout || now - start >= this.#timeout * PATIENCE) throw error
        sleep(GAP * (0.25 + Math.random() / 2))
      }
    }
  }

  /** Call this before asking for the write lock. */
  giveWay(): void {
    if (this.#lastEnd - this.#turnStart > TURN && performance.now() - this.#lastEnd < GAP)
      sleep(GAP)
  }

  /** Call this on getting the write lock. */
  began(): void {
    const now = performance.now()
    if (now - this.#lastEnd >= GAP / 2) this.#turnStart = now
  }

  /** Call this on letting go of it. */
  ended(): void {
    this.#lastEnd = performance.now()
  }

  /** A number that changes when another connection commits. */
  #commitsSeen(): number | undefined {
    try {
      this.#version ??= this.#database.prepare('PRAGMA data_version')
      return (this.#version.get() as { data_version: number }).data_version
    } catch {
      // While the log is being recovered or removed, readers are locked out too.
      return undefined
    }
  }
}
