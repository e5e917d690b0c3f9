import { checkArray, deadline, lasting } from '@x/internal/adapter'
import { checkOptions, invalid } from '@x/internal/arguments'
import type { Fault } from '@x/internal/errors'
import { escapeGlob, type Mode, type Parray } from '@x/parray-core'
import type { AnyParray } from '@x/parray-core/layer'
import { fromRaw, type Item, toItem, toRaw } from './bytes.js'
import { startWatch, type Watchable, type WatchCallback } from './watch.js'

/** The options of `parrayDriver`. */
export interface ParrayDriverOptions<A extends AnyParray = AnyParray> {
  /** A sync or an async array without `list`, or a document opened from `multi`. It is never closed. */
  readonly array: A
}

/** The options of a write. */
export interface WriteOptions {
  /** In seconds, with 0 for ever; it needs `expiry`. Left out, it is the array's own. */
  readonly ttl?: number | undefined
}

/** An unstorage `Driver`. It is spelt out, as unstorage's types import those of all its drivers' peers. */
export interface ParrayDriver<A extends AnyParray = AnyParray> {
  /** For unstorage's tools. */
  name: 'parray'
  /** `ttl` says whether the array has `expiry`. */
  flags: { ttl: boolean }
  /** The array. */
  getInstance(): A
  /** Whether the key is there and has not expired. */
  hasItem(key: string): Promise<boolean>
  /** The item's text, or `null`. Bytes are read as UTF-8. */
  getItem(key: string): Promise<Item>
  /** One answer for each key, from one call on the store. */
  getItems(items: { key: string }[]): Promise<{ key: string; value: Item }[]>
  /** The bytes (a `Buffer` where there is one) or the text that was stored, or `null`. */
  getItemRaw(key: string): Promise<unknown>
  /** A key that no array can hold is `INVALID_KEY`. */
  setItem(key: string, value: string, options?: WriteOptions): Promise<void>
  /** Stores all the items or none. */
  setItems(items: { key: string; value: string; options?: WriteOptions }[]): Promise<void>
  /** Takes a string, an `ArrayBuffer` or a view of one; anything else is `INVALID_VALUE`. */
  setItemRaw(key: string, value: unknown, options?: WriteOptions): Promise<void>
  /** An absent key is no error. */
  removeItem(key: string): Promise<void>
  /** `mtime` with that layer, and with `expiry` the seconds left, if it expires; `null` if absent. */
  getMeta(key: string): Promise<{ mtime?: Date; ttl?: number } | null>
  /** The keys that begin with `base`, which is plain text. */
  getKeys(base?: string): Promise<string[]>
  /** Removes the keys that begin with `base`. */
  clear(base?: string): Promise<void>
  /** Hears every writer. It is there only with `feed`: without, a storage reports its own writes. */
  watch?(callback: WatchCallback): Promise<() => void>
  /** Stops the watches, and leaves the array open. */
  dispose(): void
}

/** An array, with what its layers may add. */
type Layered = Parray<unknown, Mode> &
  Partial<Watchable> & {
    getTimev?(key: string): number | Promise<number>
    getExpiry?(key: string): number | null | Promise<number | null>
  }

/**
 * An unstorage driver on a persistent array. It uses the layers that it finds: `expiry` for ttl,
 * `mtime` for metadata and `feed` for watching.
 */
export function parrayDriver<A extends AnyParray>(
  options: ParrayDriverOptions<A>,
): ParrayDriver<A> {
  checkOptions('parrayDriver', options, ['array'])
  checkArray('parrayDriver', options.array)
  const array = options.array as AnyParray as Layered
  const watches = new Set<() => void>()

  async function watch(callback: WatchCallback) {
    const { started, stop } = startWatch(array as Watchable, callback)
    watches.add(stop)
    await started
    return () => {
      watches.delete(stop)
      stop()
    }
  }

  return {
    name: 'parray',
    flags: { ttl: 'withTtl' in array },
    getInstance: () => options.array,
    hasItem: async (key) => array.exists(key),
    getItem: async (key) => toItem(await array.tryGetv(key)),
    getItemRaw: async (key) => toRaw(await array.tryGetv(key)),
    async getItems(items) {
      const found = await array.getMany(items.map(({ key }) => key))
      return items.map(({ key }) => ({ key, value: toItem(found.get(key)) }))
    },
    async setItem(key, value, options) {
      await lasting('setItem', array, ttlOf('setItem', options)).setv(key, value)
    },
    async setItemRaw(key, value, options) {
      await lasting('setItemRaw', array, ttlOf('setItemRaw', options)).setv(key, fromRaw(value))
    },
    async setItems(items) {
      // unstorage has already merged the common options into each item's.
      const rows = items.map(({ key, value, options }) => ({
        key,
        value,
        expires: deadline('setItems', array, ttlOf('setItems', options)),
      }))
      await array.setRows(rows)
    },
    async removeItem(key) {
      await array.tryUnsetv(key)
    },
    getMeta: (key) => metaOf(array, key),
    getKeys: async (base = '') => array.names(`${escapeGlob(base)}*`),
    clear: async (base = '') => array.unset(`${escapeGlob(base)}*`),
    ...(array.watch && { watch }),
    dispose() {
      for (const stop of watches) stop()
      watches.clear()
    },
  }
}

export default parrayDriver

/** In milliseconds. As with unstorage's Redis driver, 0 overrides a default ttl with none. */
function ttlOf(operation: string, options: WriteOptions | undefined): number | undefined {
  const ttl = options?.ttl ?? undefined
  if (ttl === undefined) return undefined
  if (typeof ttl !== 'number' || !(ttl >= 0)) throw invalid(operation, 'a ttl in seconds', ttl)
  return ttl === 0 ? Number.POSITIVE_INFINITY : ttl * 1000
}

/** It does not read the value, which may be large. */
async function metaOf(array: Layered, key: string) {
  if (!array.getTimev && !array.getExpiry) return (await array.exists(key)) ? {} : null
  const meta: { mtime?: Date; ttl?: number } = {}
  try {
    if (array.getTimev) meta.mtime = new Date(await array.getTimev(key))
    const expires = (await array.getExpiry?.(key)) ?? null
    // A ttl of 0 would read as "for ever".
    if (expires !== null) meta.ttl = Math.max(Math.ceil((expires - Date.now()) / 1000), 1)
    return meta
  } catch (error) {
    if ((error as Partial<Fault>).code === 'NOT_FOUND') return null
    throw error
  }
}
