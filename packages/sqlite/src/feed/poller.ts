// SQLite cannot tell one process of another's commit, so subscribers look for themselves.

/** In milliseconds. Waking up costs more than looking, so all the feeds of a process share a timer. */
const INTERVAL = 30

const pollers = new Set<Poller>()
let timer: NodeJS.Timeout | undefined

function pollAll(): void {
  for (const poller of pollers) poller.poll()
}

/** Wakes the subscribers of one feed when its state changes. */
export class Poller {
  readonly #look: () => string | undefined
  readonly #subscribers = new Set<() => void>()
  #state: string | undefined

  /** `look` gives text that each commit changes, or `undefined` if it cannot tell just now. */
  constructor(look: () => string | undefined) {
    this.#look = look
  }

  add(wake: () => void): void {
    this.#subscribers.add(wake)
    pollers.add(this)
    timer ??= setInterval(pollAll, INTERVAL).unref()
  }

  delete(wake: () => void): void {
    this.#subscribers.delete(wake)
    if (this.#subscribers.size === 0) pollers.delete(this)
    if (pollers.size > 0) return
    clearInterval(timer)
    timer = undefined
  }

  /** Makes the next poll wake everyone. */
  forget(): void {
    this.#state = undefined
  }

  poll(): void {
    const before = this.#state
    try {
      this.#state = this.#look()
    } catch {
      // Those who are woken meet the error themselves, and know what to do about it.
      this.forget()
    }
    if (before === undefined || this.#state !== before) for (const wake of this.#subscribers) wake()
  }
}
