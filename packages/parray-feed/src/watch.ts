import { checkOptions, invalid } from '@x/internal/arguments'
import type { Fault } from '@x/internal/errors'
import { andThen, isThenable, type Mode, orElse } from '@x/internal/mode'
import type { Pending } from '@x/parray-core/layer'
import type { ChangedRow, ChangedRows, Feed, Subscription } from '@x/parray-core/store'

// Every runtime has these, and the library of the language does not declare them.
type Timer = { unref?(): void }
declare const setTimeout: (callback: () => void, delay: number) => Timer
declare const setInterval: typeof setTimeout
declare const clearInterval: (timer: Timer | undefined) => void
declare const console: { error(...parts: unknown[]): void }

/** The options of `watch`. */
export interface WatchOptions {
  /** The cursor to start from. Left out, `null` or `''`, as from a URL without one, it is now. */
  readonly since?: string | null | undefined
  /** A pattern: only keys that match are reported. */
  readonly key?: string | undefined
  /**
   * Hears each failure of the listener, each `BAD_SCHEMA`, and the first failure of an outage; the watch
   * goes on. After the store's `STALE_CURSOR` it has stopped. The default is `console.error`.
   */
  readonly onError?: ((error: unknown) => void) | undefined
  /** With `false`, the watch does not keep the process alive. */
  readonly keepAlive?: boolean | undefined
}

export type Listener = (changes: object[], cursor: string) => unknown

/** Gives the change for a row, or `undefined` if the watch leaves it out. */
type Select = (row: ChangedRow) => object | undefined

/** The most keys in one call of a listener. */
const MAX_CHANGES = 10_000
/** The longest wait, in milliseconds, before a read or a call that has failed is tried again. */
const MAX_BACKOFF = 1000
/** After so many reads, the event loop must have had a turn. A listener that writes would starve it. */
const READS_PER_TURN = 100

export function checkWatchOptions(listener: unknown, options: WatchOptions): void {
  if (typeof listener !== 'function') throw invalid('watch', 'a function', listener)
  checkOptions('watch', options, ['since', 'key', 'onError', 'keepAlive'])
  const { onError = () => {}, keepAlive = true } = options
  if (typeof onError !== 'function') throw invalid('watch', 'a function for onError', onError)
  if (typeof keepAlive !== 'boolean') {
    throw invalid('watch', 'true or false for keepAlive', keepAlive)
  }
}

/** Starts a watch, and gives the function that stops it. */
export function startWatch(
  mode: Mode,
  feed: Feed,
  select: Select,
  listener: Listener,
  options: WatchOptions,
): Pending<() => void> {
  const since = options.since === '' ? undefined : (options.since ?? undefined)
  const reads = readsInFlight.get(feed) ?? new Map()
  readsInFlight.set(feed, reads)
  let watch: Watch | undefined
  const wake = () => {
    reads.clear()
    watch?.wake()
  }
  // Subscribing comes first, so that no commit falls between the cursor and the first wake.
  return andThen(feed.subscribe(wake), (subscription) => {
    const begin = (cursor: string) => {
      const made = new Watch(subscription, reads, cursor, select, listener, options)
      const start = () => {
        watch = made
        wake()
      }
      // The caller must have `stop` before the listener, which may use it, is called.
      if (mode === 'sync') start()
      else setTimeout(start, 0)
      return () => made.stop()
    }
    const first = () =>
      since === undefined ? feed.cursor() : andThen(feed.changes(since, 1), () => since)
    return orElse(
      () => andThen(first(), begin),
      (error) => {
        subscription.stop()
        throw error
      },
    )
  })
}

/** By cursor, the reads begun since the last wake. Watches that have caught up share one. */
type Reads = Map<string, Promise<ChangedRows>>
const readsInFlight = /* @__PURE__ */ new WeakMap<Feed, Reads>()

/**
 * Reads from its cursor whenever it is woken. It queues nothing: while the listener is busy, the
 * changes wait in the store, one for each key.
 */
class Watch {
  readonly #subscription: Subscription
  readonly #reads: Reads
  readonly #select: Select
  readonly #listener: Listener
  readonly #onError: (error: unknown) => void
  readonly #keepAlive: Timer | undefined
  #cursor: string
  #behind = false
  #running = false
  #stopped = false
  /** Counts the reads that have failed in a row. */
  #failedReads = 0
  /** The same for calls of the listener. */
  #failedCalls = 0
  #readCount = 0
  /** Resolves at the next turn of the event loop after it was set. */
  #turn: Promise<void> | undefined

  constructor(
    subscription: Subscription,
    reads: Reads,
    cursor: string,
    select: Select,
    listener: Listener,
    { onError = logError, keepAlive = true }: WatchOptions,
  ) {
    this.#subscription = subscription
    this.#reads = reads
    this.#cursor = cursor
    this.#select = select
    this.#listener = listener
    this.#onError = onError
    this.#keepAlive = keepAlive ? setInterval(() => {}, 2 ** 31 - 1) : undefined
  }

  wake(): void {
    this.#behind = true
    if (!this.#running) void this.#catchUp()
  }

  stop(): void {
    if (this.#stopped) return
    this.#stopped = true
    clearInterval(this.#keepAlive)
    this.#subscription.stop()
  }

  async #catchUp(): Promise<void> {
    this.#running = true
    await undefined
    while (this.#behind && !this.#stopped) {
      if (++this.#readCount % READS_PER_TURN === 0) {
        await this.#turn
        this.#turn = pause(0)
        continue
      }
      this.#behind = false
      try {
        // From a sync store, no write can come between the read and the listener.
        const more = await andThen(this.#read(), (found) => this.#deliver(found))
        if (!more) continue
      } catch (error) {
        if (!this.#recover(error)) break
      }
      this.#behind = true
      await pause(Math.min((this.#failedReads + this.#failedCalls) ** 2 * 20, MAX_BACKOFF))
    }
    this.#running = false
  }

  #read(): Pending<ChangedRows> {
    const [reads, cursor] = [this.#reads, this.#cursor]
    const read = reads.get(cursor) ?? this.#subscription.changes(cursor, MAX_CHANGES)
    if (read instanceof Promise) {
      const forget = () => reads.get(cursor) === read && reads.delete(cursor)
      reads.set(cursor, read)
      read.then(forget, forget)
    }
    return read
  }

  /** Whether more changes may be waiting. The cursor moves only once the listener has succeeded. */
  async #deliver({ rows, cursor }: ChangedRows): Promise<boolean> {
    this.#failedReads = 0
    const changes: object[] = []
    for (const row of rows) {
      try {
        const change = this.#select(row)
        if (change) changes.push(change)
      } catch (error) {
        // One value that cannot be decoded must not hold up all the others for ever.
        this.#report(error)
      }
    }
    const listener = this.#listener
    try {
      const result = changes.length > 0 && !this.#stopped && listener(changes, cursor)
      if (isThenable(result)) await result
    } catch (error) {
      this.#failedCalls++
      this.#report(error)
      return true
    }
    this.#failedCalls = 0
    this.#cursor = cursor
    return rows.length === MAX_CHANGES
  }

  /** Whether the read that failed is worth trying again. */
  #recover(error: unknown): boolean {
    if (this.#stopped) return false
    const { code } = error as Partial<Fault>
    if (code === 'CLOSED' || code === 'STALE_CURSOR') this.stop()
    // An outage ends by itself, but these last until someone acts.
    const lasting = code === 'STALE_CURSOR' || code === 'BAD_SCHEMA'
    if (code !== 'CLOSED' && (this.#failedReads++ === 0 || lasting)) this.#report(error)
    return !this.#stopped
  }

  #report(error: unknown): void {
    const onError = this.#onError
    void orElse<unknown>(() => onError(error), logError)
  }
}

function pause(delay: number): Promise<void> {
  return new Promise((resume) => {
    const timer = setTimeout(resume, delay)
    // With no delay it must hold the event loop, or that would sleep until something else woke it.
    if (delay > 0) timer.unref?.()
  })
}

function logError(error: unknown): void {
  console.error('@x/parray-feed: watch:', error)
}
