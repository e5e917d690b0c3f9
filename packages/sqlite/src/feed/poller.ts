// SQLite cannot tell one process of another's commit, so subscribers look for themselves. A change to
// the write-ahead log tells them when: it comes a little before the commit can be seen.

import { type FSWatcher, watch } from 'node:fs'

/** Milliseconds until the next look. From `soon`, the wait doubles up to one of the others. */
const WAIT = { soon: 5, unwatched: 40, watched: 250 }

/** Wakes the subscribers of one feed when its state changes. */
export class Poller {
  readonly #look: () => string | undefined
  readonly #subscribers = new Set<() => void>()
  #state: string | undefined
  #file: string | undefined
  #watcher: FSWatcher | undefined
  #timer: NodeJS.Timeout | undefined

  /** `look` gives text that each commit changes, or `undefined` if it cannot tell just now. */
  constructor(look: () => string | undefined) {
    this.#look = look
  }

  /** `database` is the path of the file, or `''` if there is none. */
  add(wake: () => void, database: string): void {
    // Windows reports a write only once it has left the cache.
    this.#file = database && process.platform !== 'win32' ? `${database}-wal` : undefined
    if (this.#subscribers.add(wake).size === 1) this.#schedule(WAIT.soon)
  }

  delete(wake: () => void): void {
    if (!this.#subscribers.delete(wake) || this.#subscribers.size > 0) return
    clearTimeout(this.#timer)
    this.#unwatch()
  }

  /** Wakes everyone again as soon as there is something to see. */
  retry(): void {
    if (this.#state !== undefined) this.#schedule(WAIT.soon)
    this.#state = undefined
  }

  #schedule(wait: number): void {
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => this.#poll(wait), wait).unref()
  }

  #poll(waited: number): void {
    const before = this.#state
    this.#watcher ??= this.#watch()
    try {
      this.#state = this.#look()
    } catch {
      // Those who are woken meet the error themselves, and know what to do about it.
      this.#state = undefined
    }
    const atRest = this.#watcher && this.#state !== undefined
    this.#schedule(Math.min(waited * 2, atRest ? WAIT.watched : WAIT.unwatched))
    if (before === undefined || this.#state !== before) for (const wake of this.#subscribers) wake()
  }

  /** It ends with the first event, or a busy writer would cause one for each page. */
  #watch(): FSWatcher | undefined {
    if (!this.#file) return undefined
    const changed = () => {
      this.#unwatch()
      this.#schedule(WAIT.soon)
    }
    try {
      return watch(this.#file, { persistent: false }, changed).on('error', changed)
    } catch {
      // There is no such log, or no permission, or the system has run out of watches.
      this.#file = undefined
      return undefined
    }
  }

  #unwatch(): void {
    this.#watcher?.close()
    this.#watcher = undefined
  }
}
