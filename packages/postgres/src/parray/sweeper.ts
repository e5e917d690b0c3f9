import type { Session } from '../connection/transaction.js'
import type { Values } from './values.js'

/** A step follows the first write, which may be a script's only one, and then this many keys written. */
const STEP_AFTER = 32
/** After a step that found nothing, the next also waits for either of these. Most caches are in that state. */
const REST = { keys: 1024, milliseconds: 100 }
/** How many expired keys a step may free for each key written. */
const PACE = 4
/** How many keys `sweep` frees in one transaction. */
const SWEEP_STEP = 10_000

/** Frees expired keys. It passes over those that are locked, so it waits for no writer of a key. */
export class Sweeper {
  readonly #values: Values
  readonly #target: string
  #written = STEP_AFTER
  /** The time of the last step, if it found nothing. The clock may since have been set back. */
  #restsSince = Number.NEGATIVE_INFINITY

  constructor(keys: string, values: Values) {
    this.#values = values
    this.#target = `FROM ${keys} WHERE expires <= $1 ORDER BY expires LIMIT $2 FOR UPDATE SKIP LOCKED`
  }

  async sweep(session: Session): Promise<number> {
    const now = Date.now()
    for (let total = 0; ; ) {
      const freed = await this.#values.deleteAll(session, [this.#target, [now, SWEEP_STEP]])
      total += freed
      if (freed < SWEEP_STEP) return total
    }
  }

  /**
   * Counts keys that were written, and takes a step if one is due. That waits for the commit: within a
   * transaction it would hold locks on other keys, and make it lose races.
   */
  wrote(session: Session, keys: number): Promise<void> | undefined {
    this.#written += keys
    if (this.#written < STEP_AFTER) return undefined
    const rested = Math.abs(Date.now() - this.#restsSince) >= REST.milliseconds
    return rested || this.#written >= REST.keys ? session.afterCommit(this.#step) : undefined
  }

  readonly #step = async (session: Session) => {
    const limit = this.#written * PACE
    this.#written = 0
    const now = Date.now()
    const freed = await this.#values.deleteAll(session, [this.#target, [now, limit]])
    this.#restsSince = freed === 0 ? now : Number.NEGATIVE_INFINITY
  }
}
