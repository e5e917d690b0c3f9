import { backoff } from './outbox.js'

/** Decides when a shared source is read: once for any number of requests, and with backoff after a failure. */
export class Puller {
  readonly #enqueue: (work: () => unknown) => unknown
  readonly #pull: () => unknown
  readonly #onFailure: (error: unknown, failures: number) => boolean
  #started = false
  #wanted = false
  #failures = 0

  /** `enqueue` runs work when the source is free. `onFailure` gives whether to try again. */
  constructor(
    enqueue: (work: () => unknown) => unknown,
    pull: () => unknown,
    onFailure: (error: unknown, failures: number) => boolean,
  ) {
    this.#enqueue = enqueue
    this.#pull = pull
    this.#onFailure = onFailure
  }

  /** Until this, requests wait. */
  start(): void {
    this.#started = true
    if (this.#wanted) this.#enqueue(this.#run)
  }

  request(): void {
    if (this.#started && !this.#wanted) this.#enqueue(this.#run)
    this.#wanted = true
  }

  readonly #run = async () => {
    this.#wanted = false
    try {
      await this.#pull()
      this.#failures = 0
    } catch (error) {
      if (!this.#onFailure(error, this.#failures) || this.#wanted) return
      this.#wanted = true
      setTimeout(() => this.#enqueue(this.#run), backoff(this.#failures++)).unref?.()
    }
  }
}
