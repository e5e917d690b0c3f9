// keyv 5 on an adapter, used as a cache: every write has a ttl.
import { callerWorkloads, fromKeyv, recordWorkloads } from './records.js'

const HOUR = 3_600_000

export const packages = ['@x/keyv', '@x/parray-core', '@x/parray-expiry']

export async function cacheOn(adapter, ttl = HOUR) {
  const { Keyv } = await import('keyv')
  return fromKeyv(new Keyv({ store: adapter, ttl, throwOnErrors: true }))
}

/** With `expires` false, the array has no `expiry` and the writes no ttl. */
export async function ourCacheOn(store, { expires = true } = {}) {
  const { KeyvParray } = await import('@x/keyv')
  const { parray } = await import('@x/parray-core')
  const { expiry } = await import('@x/parray-expiry')
  const array = expires ? expiry(parray(store)) : parray(store)
  const cache = await cacheOn(new KeyvParray(array), expires ? HOUR : 0)
  return { ...cache, close: () => array.close() }
}

/** `calls` is how many calls of one caller make a timed run. */
export function cacheWorkloads(calls) {
  const { setv, getv, set } = recordWorkloads(calls)
  return { set: setv, get: getv, setMany: set }
}

export const concurrentWorkloads = {
  'set-200': callerWorkloads['setv-200'],
  'get-200': callerWorkloads['getv-200'],
}
