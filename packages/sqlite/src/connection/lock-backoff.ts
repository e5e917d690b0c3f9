// How our own connections share the write lock. SQLite keeps no queue for it, and its busy handler
// soon looks only ten times a second: beside a steady writer it can miss every gap and time out.

// Unlike the global one, this clock keeps running under an application's fake timers.
import { performance } from 'node:perf_hooks'
import { setTimeout as delay } from 'node:timers/promises'
import type { Database, DriverStatement } from './driver.js'
import { resultOf } from './errors.js'

/** After this many milliseconds of unbroken transactions, a writer leaves a gap. */
const MAX_STREAK = 200
/** The gap, in milliseconds. Those who wait look more often than this. */
const GAP = 2
/** However many others commit, a call gives up after this many timeouts. */
const MAX_TIMEOUTS = 10

function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds)
}

/** Waits for locks on a connection whose own busy handler is off, and lets others have them. */
export class LockBackoff {
  /** How many milliseconds another may hold the lock. */
  readonly timeout: number
  readonly #database: Database
  #version: DriverStatement | undefined
  /** The last commit of others that was seen while waiting, and when it was first seen. */
  #progress: { version: number | undefined; at: number } | undefined
  #streakStart = 0
  #lastEnd = Number.NEGATIVE_INFINITY

  constructor(database: Database, timeout: number) {
    this.#database = database
    this.timeout = timeout
  }

  /** Runs `attempt` until it finds the database unlocked, blocking the thread in between. */
  retry<T>(attempt: () => T): T {
    const start = performance.now()
    for (;;) {
      try {
        return attempt()
      } catch (error) {
        sleep(this.#pause(error, start, start))
      }
    }
  }

  /**
   * As `giveWay` and `retry`, without blocking. The timeout counts from `asked`, so that the calls in
   * a queue do not each wait anew for one holder that is stuck.
   */
  async retryLater<T>(attempt: () => T, asked: number): Promise<T> {
    if (this.#owesGap()) await delay(GAP)
    const start = performance.now()
    for (let waited = false; ; waited = true) {
      try {
        const result = attempt()
        if (waited) this.#progress = undefined
        return result
      } catch (error) {
        await delay(this.#pause(error, asked, start))
      }
    }
  }

  /** Call this before asking for the write lock. */
  giveWay(): void {
    if (this.#owesGap()) sleep(GAP)
  }

  /** Call this on getting the write lock. */
  began(): void {
    const now = performance.now()
    if (now - this.#lastEnd >= GAP / 2) this.#streakStart = now
  }

  /** Call this on letting go of it. */
  ended(): void {
    this.#lastEnd = performance.now()
  }

  #owesGap(): boolean {
    return this.#lastEnd - this.#streakStart > MAX_STREAK && performance.now() - this.#lastEnd < GAP
  }

  /**
   * How long to wait before the next attempt; or it throws `error`. The timeout starts again with each
   * commit of another connection: it is meant for a holder that is stuck, not for a long line.
   */
  #pause(error: unknown, asked: number, start: number): number {
    if (resultOf(error) !== 'BUSY') throw error
    const now = performance.now()
    const version = this.#commitsSeen() ?? this.#progress?.version
    if (!this.#progress || version !== this.#progress.version) this.#progress = { version, at: now }
    const stuck = now - Math.max(asked, this.#progress.at) >= this.timeout
    if (stuck || now - start >= this.timeout * MAX_TIMEOUTS) throw error
    return GAP * (0.25 + Math.random() / 2)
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
