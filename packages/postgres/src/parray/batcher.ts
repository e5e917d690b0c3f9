import timers from 'node:timers'
import { wasRefused } from '../connection/errors.js'
import { type Address, byAddress } from './address.js'

/** The answer of a batch for a call that it has left undone. */
export const ALONE = Symbol('alone')
export type Each<T> = readonly (T | typeof ALONE)[]

/** A full batch leaves at once, so that the server works on it while the next one is gathered. */
const BATCH_CALLS = 100

/** A larger value travels alone. That bounds the size of a batch, and the wait of its small calls. */
export const BATCH_VALUE = 65_536

/**
 * A condition that holds, and makes its statement give up on any lock after 25 ms: long enough for
 * another writer's commit. `SKIP LOCKED` would still wait for a key that another transaction is
 * inserting, and for the locks of a user's trigger or constraint.
 */
export const IMPATIENT = `(SELECT set_config('lock_timeout', '25', true)) IS NOT NULL`

// Taken now, as the fake timers of a user's tests would never send a batch.
const { setImmediate } = timers

interface Waiter<Call, Answer> {
  readonly call: Call
  resolve(answer: Answer | Promise<Answer>): void
  reject(error: unknown): void
}

/** Sends the calls of one turn of the event loop together. One that finds no other goes at once. */
export class Batcher<Call extends Address, Answer> {
  readonly #one: (call: Call) => Promise<Answer>
  readonly #each: (calls: readonly Call[]) => Promise<Each<Answer>>
  #gathered: Waiter<Call, Answer>[] = []
  /** The statements that have been sent and not yet answered. */
  #running = 0

  /** `each` gets its calls sorted `byAddress`, and runs one statement. */
  constructor(
    one: (call: Call) => Promise<Answer>,
    each: (calls: readonly Call[]) => Promise<Each<Answer>>,
  ) {
    this.#one = one
    this.#each = each
  }

  add(call: Call): Promise<Answer> {
    if (this.#running === 0 && this.#gathered.length === 0) return this.#sendOne(call)
    return new Promise((resolve, reject) => {
      const count = this.#gathered.push({ call, resolve, reject })
      if (count === 1) setImmediate(this.#flush)
      else if (count === BATCH_CALLS) this.#flush()
    })
  }

  readonly #flush = () => {
    const batch = this.#gathered
    this.#gathered = []
    if (batch.length === 1) batch[0].resolve(this.#sendOne(batch[0].call))
    else if (batch.length > 1) void this.#sendEach(batch.sort((a, b) => byAddress(a.call, b.call)))
  }

  async #sendOne(call: Call): Promise<Answer> {
    this.#running++
    try {
      return await this.#one(call)
    } finally {
      this.#running--
    }
  }

  async #sendEach(batch: readonly Waiter<Call, Answer>[]): Promise<void> {
    let answers: Each<Answer>
    this.#running++
    try {
      answers = await this.#each(batch.map(({ call }) => call))
    } catch (error) {
      // Only a statement that the server turned down is known to have changed nothing.
      if (!wasRefused(error)) {
        for (const { reject } of batch) reject(error)
        return
      }
      answers = batch.map(() => ALONE)
    } finally {
      this.#running--
    }
    batch.forEach(({ call, resolve }, i) => {
      const answer = answers[i]
      resolve(answer === ALONE ? this.#sendOne(call) : answer)
    })
  }
}
