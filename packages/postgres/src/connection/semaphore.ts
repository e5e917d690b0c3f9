interface Waiter {
  resolve(): void
  reject(error: unknown): void
  next?: Waiter
}

/** Lets a number of callers in at once, and the rest in order of arrival. */
export class Semaphore {
  #free: number
  #first: Waiter | undefined
  #last: Waiter | undefined

  constructor(size: number) {
    this.#free = size
  }

  /** Once this resolves, the caller must `release`. */
  acquire(): Promise<void> | undefined {
    if (this.#free > 0) {
      this.#free--
      return undefined
    }
    return new Promise((resolve, reject) => {
      const waiter = { resolve, reject }
      if (this.#first && this.#last) this.#last.next = waiter
      else this.#first = waiter
      this.#last = waiter
    })
  }

  release(): void {
    const waiter = this.#first
    if (!waiter) this.#free++
    this.#first = waiter?.next
    waiter?.resolve()
  }

  /** Fails all that are waiting. */
  rejectWaiters(error: unknown): void {
    for (; this.#first; this.#first = this.#first.next) this.#first.reject(error)
  }
}

/** Counts the calls in flight, so that they can be waited for. */
export class InFlight {
  #count = 0
  #drained: Promise<void> | undefined
  #wake: (() => void) | undefined

  async track<T>(call: () => Promise<T>): Promise<T> {
    this.#count++
    try {
      return await call()
    } finally {
      if (--this.#count === 0) this.#wake?.()
    }
  }

  /** For when no more calls can start. */
  async drain(): Promise<void> {
    if (this.#count === 0) return
    this.#drained ??= new Promise((resolve) => {
      this.#wake = resolve
    })
    await this.#drained
  }
}
