import { performance } from 'node:perf_hooks'
import { clearTimeout, setTimeout } from 'node:timers'
import { fault } from '@x/internal/errors'

interface Waiter {
  /** When the call was made. */
  readonly asked: number
  readonly reject: (error: Error) => void
}

/** Runs calls one at a time, in the order in which they were made. */
export class CallQueue {
  readonly #place: string
  readonly #timeout: number
  /** The calls that have not begun and can time out, the oldest first. */
  readonly #waiters = new Set<Waiter>()
  #last: Promise<unknown> = Promise.resolve()
  /** When the transaction that holds up the queue began. */
  #heldSince: number | undefined
  #timer: NodeJS.Timeout | undefined

  constructor(place: string, timeout: number) {
    this.#place = place
    this.#timeout = timeout
  }

  /** Runs `call` in its turn. It is `BUSY` instead if one transaction keeps it waiting too long. */
  add<T>(call: (asked: number) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const waiter = { asked: performance.now(), reject }
      this.#waiters.add(waiter)
      this.#last = this.#last.then(() =>
        this.#waiters.delete(waiter) ? call(waiter.asked).then(resolve, reject) : undefined,
      )
      this.#setTimer()
    })
  }

  /** Runs `call` in its turn, however long that takes. */
  addWithoutTimeout<T>(call: (asked: number) => Promise<T>): Promise<T> {
    const result = this.#last.then(() => call(performance.now()))
    this.#last = result.catch(() => {})
    return result
  }

  /** Runs a transaction's callback, from a call whose turn it is. The callback might wait for a waiter. */
  async hold<T>(work: () => Promise<T>): Promise<T> {
    this.#heldSince = performance.now()
    this.#setTimer()
    try {
      return await work()
    } finally {
      clearTimeout(this.#timer)
      this.#heldSince = this.#timer = undefined
    }
  }

  /** Resolves once the calls made so far have ended. */
  drain(): Promise<unknown> {
    return this.#last
  }

  #setTimer(): void {
    if (this.#heldSince === undefined || this.#timer) return
    const [oldest] = this.#waiters
    if (oldest) this.#timer = setTimeout(() => this.#rejectOverdue(), this.#timeLeft(oldest))
  }

  #rejectOverdue(): void {
    const problem = 'timed out waiting for a transaction of the same store'
    for (const waiter of this.#waiters) {
      if (this.#timeLeft(waiter) > 0) break
      this.#waiters.delete(waiter)
      waiter.reject(fault('BUSY', `${this.#place}: ${problem}`))
    }
    this.#timer = undefined
    this.#setTimer()
  }

  #timeLeft({ asked }: Waiter): number {
    return Math.max(0, Math.max(asked, this.#heldSince ?? 0) + this.#timeout - performance.now())
  }
}
