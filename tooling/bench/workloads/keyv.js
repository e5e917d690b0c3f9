// keyv 5 on an adapter, used as a cache: every write has a ttl.
import { expect, timed } from '../src/measure.js'
import { times } from '../src/random.js'
import { fromKeyv, keyOf, recordOf, recordWorkloads } from './records.js'
import { shuffled } from './words.js'

const HOUR = 3_600_000
const CALLERS = 200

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

/** Each caller awaits one call before it makes the next. `call` gets an id and the run's number. */
function measureCallers(call) {
  return async (cache) => {
    const ids = shuffled(10_000)
    await cache.setAll(cache.shape(Array.from(ids, (id) => [keyOf(id), recordOf(id, 0)])))
    const operations = 10 * CALLERS
    let version = 0
    const caller = async (first) => {
      for (let i = first; i < operations; i += CALLERS) await call(cache, ids[i], version)
    }
    return timed({
      operations,
      before: () => version++,
      run: () => Promise.all(times(CALLERS, caller)),
    })
  }
}

/** `calls` is how many calls of one caller make a timed run. */
export function cacheWorkloads(calls) {
  const { setv, getv, set } = recordWorkloads(calls)
  return { set: setv, get: getv, setMany: set }
}

export const concurrentWorkloads = {
  'set-200': {
    title: `replace one of 10,000, ${CALLERS} callers`,
    measure: measureCallers(async (cache, id, version) =>
      expect(await cache.set(keyOf(id), recordOf(id, version)), true, 'result of set'),
    ),
  },
  'get-200': {
    title: `read one of 10,000, ${CALLERS} callers`,
    measure: measureCallers(async (cache, id) => expect((await cache.get(keyOf(id))).id, id, 'id')),
  },
}
