import { isFinal } from '../errors.js'

const FIRST_DELAY_MS = 50
const LONGEST_DELAY_MS = 5000
/** So many retries (about 1.5 s) keep a finished script alive. Later ones run only if it lives on. */
const HELD_RETRIES = 5

/** The exponential backoff after so many failures in a row. */
export function backoff(failures: number): number {
  return Math.min(FIRST_DELAY_MS * 2 ** failures, LONGEST_DELAY_MS)
}

/** Where an outbox tells of failures. */
export interface Reporter {
  readonly hasOnError: boolean
  report(error: unknown): void
}

/**
 * Decides when an async source is written, and tries again with backoff. Each round sends all that
 * waits as one change, so the source only ever holds a state that the object had.
 */
export class Outbox {
  readonly #send: () => unknown
  readonly #reporter: Reporter
  #waiters: { upTo: number; resolve(): void; reject(error: unknown): void }[] = []
  #added = 0
  #sent = 0
  #running = false
  #stopped = false
  #failures = 0
  /** Whether `flush` or `untie` has told the program that the latest write failed. */
  #told = false
  #retry: ReturnType<typeof setTimeout> | undefined

  /** `send` writes all that waits. What it fails to write must wait again. */
  constructor(send: () => unknown, reporter: Reporter) {
    this.#send = send
    this.#reporter = reporter
  }

  get isEmpty(): boolean {
    return this.#sent === this.#added
  }

  /** Notes that one more change waits. */
  add(): void {
    this.#added++
    this.#told = false
    if (this.#retry === undefined) this.#start()
  }

  /** Takes over a write that is already under way. */
  adopt(sent: unknown): void {
    this.#added++
    this.#running = true
    void this.#round(() => sent)
  }

  /** Resolves when all that was added so far is written. Rejects if an attempt fails first. */
  drained(): Promise<void> {
    if (this.isEmpty) return Promise.resolve()
    this.#start()
    return new Promise((resolve, reject) => {
      this.#waiters.push({ upTo: this.#added, resolve, reject })
    })
  }

  stop(): void {
    this.#stopped = true
    clearTimeout(this.#retry)
  }

  #start(): void {
    clearTimeout(this.#retry)
    this.#retry = undefined
    if (this.#running) return
    this.#running = true
    // Waiting for the end of the current task lets its writes share a round.
    void Promise.resolve().then(() => this.#round(this.#send))
  }

  async #round(send: () => unknown): Promise<void> {
    if (this.#stopped) return
    const upTo = this.#added
    try {
      await send()
    } catch (error) {
      this.#running = false
      if (!this.#stopped) this.#fail(error)
      return
    }
    this.#running = false
    this.#failures = 0
    this.#sent = upTo
    for (const waiter of this.#waiters) if (waiter.upTo <= upTo) waiter.resolve()
    this.#waiters = this.#waiters.filter((waiter) => waiter.upTo > upTo)
    if (!this.isEmpty) this.#start()
  }

  #fail(error: unknown): void {
    const failures = this.#failures++
    if (!isFinal(error)) {
      this.#retry = setTimeout(() => this.#start(), backoff(failures))
      if (failures >= HELD_RETRIES) this.#retry.unref?.()
    }
    this.#told ||= this.#waiters.length > 0
    for (const waiter of this.#waiters.splice(0)) waiter.reject(error)
    if (this.#reporter.hasOnError) this.#reporter.report(error)
    else if (this.#told) return
    // Nobody listens, and the script may now end with a write unsaved: it must not end as a success.
    else if (isFinal(error) || failures >= HELD_RETRIES) {
      this.#told = true
      void Promise.reject(error)
    } else if (failures === 0) this.#reporter.report(error)
  }
}
