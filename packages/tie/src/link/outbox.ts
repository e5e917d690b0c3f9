import { Queue } from '@x/queue'
import type { Changes } from '../source.js'
import { codeOf } from '../steps.js'

const FIRST_DELAY_MS = 50
const LONGEST_DELAY_MS = 5000
/** So many retries (about 1.5 s) keep a finished script alive. Later ones run only if it lives on. */
const HELD_RETRIES = 5

/** Whether trying again is of no use. */
export function isFinal(error: unknown): boolean {
  return codeOf(error) === 'CLOSED' || codeOf(error) === 'DESTROYED'
}

/** Tells of a failure that no statement can throw. */
export function report(error: unknown, onError: ((error: unknown) => void) | undefined): void {
  try {
    if (onError) onError(error)
    else console.error('tie: a change is not saved yet:', error)
  } catch (thrown) {
    void Promise.reject(thrown)
  }
}

/**
 * The writes that an async source has yet to take: one entry a key, in the order of first change. Each
 * round sends all that waits as one change, so the source only ever holds a state that the object had.
 */
export class Outbox {
  readonly #send: (changes: Changes) => unknown
  readonly #onError: ((error: unknown) => void) | undefined
  readonly #order = new Queue<string>()
  readonly #values = new Map<string, unknown>()
  #waiters: { upTo: number; resolve(): void; reject(error: unknown): void }[] = []
  #added = 0
  #running = false
  #failures = 0
  /** Whether `flush` or `untie` has told the program that the latest write failed. */
  #told = false
  #retry: ReturnType<typeof setTimeout> | undefined

  constructor(
    send: (changes: Changes) => unknown,
    onError: ((error: unknown) => void) | undefined,
  ) {
    this.#send = send
    this.#onError = onError
  }

  has(key: string): boolean {
    return this.#values.has(key)
  }

  add(changes: Changes): void {
    for (const [key, value] of changes) {
      if (!this.#values.has(key)) this.#order.append(key)
      this.#values.set(key, value)
    }
    this.#added++
    this.#told = false
    if (this.#retry === undefined) this.#start()
  }

  /** Takes over a write that is already under way. */
  adopt(changes: Changes, sent: unknown): void {
    this.#running = true
    void this.#round(changes, () => sent)
  }

  /** Resolves when all that was added so far is written. Rejects if an attempt fails first. */
  drained(): Promise<void> {
    if (!this.#running && this.#order.size === 0) return Promise.resolve()
    this.#start()
    return new Promise((resolve, reject) => {
      this.#waiters.push({ upTo: this.#added, resolve, reject })
    })
  }

  #start(): void {
    clearTimeout(this.#retry)
    this.#retry = undefined
    if (this.#running) return
    this.#running = true
    // Waiting for the end of the current task lets its writes share a round.
    void Promise.resolve().then(() => {
      const changes = new Map<string, unknown>()
      for (const key of this.#order.drain()) changes.set(key, this.#values.get(key))
      this.#values.clear()
      return this.#round(changes, this.#send)
    })
  }

  async #round(changes: Changes, send: (changes: Changes) => unknown): Promise<void> {
    const upTo = this.#added
    try {
      await send(changes)
    } catch (error) {
      this.#running = false
      this.#putBack(changes)
      this.#fail(error)
      return
    }
    this.#running = false
    this.#failures = 0
    for (const waiter of this.#waiters) if (waiter.upTo <= upTo) waiter.resolve()
    this.#waiters = this.#waiters.filter((waiter) => waiter.upTo > upTo)
    if (this.#order.size > 0) this.#start()
  }

  #putBack(changes: Changes): void {
    for (const [key, value] of [...changes].reverse()) {
      if (this.#values.has(key)) continue
      this.#order.prepend(key)
      this.#values.set(key, value)
    }
  }

  #fail(error: unknown): void {
    const failures = this.#failures++
    if (!isFinal(error)) {
      const delay = Math.min(FIRST_DELAY_MS * 2 ** failures, LONGEST_DELAY_MS)
      this.#retry = setTimeout(() => this.#start(), delay)
      if (failures >= HELD_RETRIES) this.#retry.unref?.()
    }
    this.#told ||= this.#waiters.length > 0
    for (const waiter of this.#waiters.splice(0)) waiter.reject(error)
    if (this.#onError) report(error, this.#onError)
    else if (this.#told) return
    // Nobody listens, and the script may now end with a write unsaved: it must not end as a success.
    else if (isFinal(error) || failures >= HELD_RETRIES) {
      this.#told = true
      void Promise.reject(error)
    } else if (failures === 0) report(error, undefined)
  }
}
