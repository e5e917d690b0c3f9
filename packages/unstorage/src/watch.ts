import type { Fault } from '@x/internal/errors'

// Every runtime has this, and the library of the language does not declare it.
declare const console: { error(...parts: unknown[]): void }

/** Hears of each key that has changed. */
export type WatchCallback = (event: 'update' | 'remove', key: string) => unknown

type Stop = () => void

/** What the `feed` layer adds. */
export interface Watchable {
  watch(
    listener: (changes: { key: string; value: unknown }[]) => void,
    options: { onError(error: unknown): void },
  ): Stop | Promise<Stop>
}

/** unstorage gives a watch no way to report an error. */
const log = (error: unknown) => console.error('@x/unstorage: watch:', error)

/** Tells `callback` of an array's changes. It can be stopped before it has `started`. */
export function startWatch(array: Watchable, callback: WatchCallback) {
  let stopped = false
  let stopFeed: Stop | undefined

  function listener(changes: { key: string; value: unknown }[]) {
    for (const { key, value } of changes) {
      if (stopped) return
      try {
        callback(value === undefined ? 'remove' : 'update', key)
      } catch (error) {
        // The other keys must still be told.
        log(error)
      }
    }
  }

  function onError(error: unknown) {
    log(error)
    // The feed's watch has ended, and the user of a storage has no way to learn that and start again.
    if ((error as Partial<Fault>).code === 'STALE_CURSOR' && !stopped) start().catch(log)
  }

  async function start() {
    stopFeed = await array.watch(listener, { onError })
    if (stopped) stopFeed()
  }

  function stop() {
    stopped = true
    stopFeed?.()
  }

  return { started: start(), stop }
}
