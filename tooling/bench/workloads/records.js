// What key/value stores share. A contender gives `set(key, value)`, `get(key)`, `setAll(entries)`
// and `clear()`, says `async: true` if they give promises, and may give `shape(pairs)` to turn the
// pairs into what its `setAll` takes. For `readWorkloads` it gives `getMany(keys)`, with the values in
// that order, and `page(cursor, limit)`, with `{ rows, cursor }` in the order of the keys.
import { deepStrictEqual } from 'node:assert'
import { expect, timed } from '../src/measure.js'
import { seeded, times } from '../src/random.js'
import { shuffled } from './words.js'

const held = 10_000
const CALLERS = 200

export const keyOf = (id) => `user-${String(id).padStart(7, '0')}`

/** A small object. Each version differs, as SQLite skips the write of an unchanged row. */
export function recordOf(id, version) {
  return { id, name: `User ${id}`, version, active: id % 3 === 0, tags: ['new', 'trial'] }
}

/** Calls `call` for each index, and awaits it only if it must: sync contenders pay for no promise. */
function loop(store, count, call) {
  if (store.async) {
    return async () => {
      for (let i = 0; i < count; i++) await call(i)
    }
  }
  return () => {
    for (let i = 0; i < count; i++) call(i)
  }
}

function bulkOf(store, ids, version) {
  const pairs = Array.from(ids, (id) => [keyOf(id), recordOf(id, version)])
  return store.shape?.(pairs) ?? pairs
}

/** Reads back about 100 of the keys, from the last one written. */
async function verifyStored(store, ids, version) {
  for (let i = ids.length - 1; i >= 0; i -= Math.ceil(ids.length / 100)) {
    deepStrictEqual(await store.get(keyOf(ids[i])), recordOf(ids[i], version))
  }
}

function measureSet(calls, { fresh }) {
  return async (store) => {
    const ids = shuffled(held).slice(0, calls)
    const keys = Array.from(ids, keyOf)
    let version = 0
    let records
    if (!fresh) await store.setAll(bulkOf(store, shuffled(held), version))
    return timed({
      operations: calls,
      async before() {
        if (fresh) await store.clear()
        version++
        records = Array.from(ids, (id) => recordOf(id, version))
      },
      run: loop(store, calls, (i) => store.set(keys[i], records[i])),
      verify: () => verifyStored(store, ids, version),
    })
  }
}

function measureGet(calls) {
  return async (store) => {
    const random = seeded(13)
    const ids = times(calls, () => Math.floor(random() * held))
    const keys = ids.map(keyOf)
    await store.setAll(bulkOf(store, shuffled(held), 0))
    await verifyStored(store, ids, 0)
    const check = (record, i) => {
      if (record.id !== ids[i]) throw new Error(`wrong value of ${keys[i]}`)
    }
    const run = store.async
      ? async () => {
          for (let i = 0; i < calls; i++) check(await store.get(keys[i]), i)
        }
      : loop(store, calls, (i) => check(store.get(keys[i]), i))
    return timed({ operations: calls, run })
  }
}

function measureBulk(store) {
  const ids = shuffled(held)
  let version = 0
  return timed({
    operations: held,
    async before() {
      await store.clear()
      return bulkOf(store, ids, ++version)
    },
    run: (entries) => store.setAll(entries),
    verify: () => verifyStored(store, ids, version),
  })
}

/** `calls` is how many point calls make one timed run, at most 10,000. An operation is one key. */
export function recordWorkloads(calls) {
  return {
    setv: { title: 'replace one of 10,000', measure: measureSet(calls, { fresh: false }) },
    getv: { title: 'read one of 10,000', measure: measureGet(calls) },
    set: { title: '10,000 new keys at once', measure: measureBulk },
    insert: { title: 'one new key', measure: measureSet(calls, { fresh: true }) },
  }
}

async function measureGetMany(store) {
  const ids = shuffled(held)
  await store.setAll(bulkOf(store, ids, 0))
  const random = seeded(17)
  const groups = times(20, () => {
    const group = new Set()
    while (group.size < 100) group.add(Math.floor(random() * held))
    return { ids: [...group], keys: [...group].map(keyOf) }
  })
  const check = (records, { ids }) => {
    let i = 0
    for (const record of records) expect(record.id, ids[i++], 'id')
    expect(i, ids.length, 'number of values')
  }
  const read = store.async
    ? async (i) => check(await store.getMany(groups[i].keys), groups[i])
    : (i) => check(store.getMany(groups[i].keys), groups[i])
  return timed({ operations: 100 * groups.length, run: loop(store, groups.length, read) })
}

async function measurePages(store) {
  await store.setAll(bulkOf(store, shuffled(held), 0))
  const run = () => {
    let id = 0
    for (let cursor; id < held; ) {
      const page = store.page(cursor, 20)
      expect(page.rows.length, 20, 'number of rows')
      for (const row of page.rows) expect(row.value.id, id++, 'id')
      cursor = page.cursor
    }
  }
  return timed({ operations: held, run })
}

/** Reads of several keys. Each is given the names of the contenders that have such a call. */
export function readWorkloads({ getMany, page }) {
  return {
    getMany: { title: 'read 100 of 10,000 at once', measure: measureGetMany, contenders: getMany },
    page: { title: 'read all in pages of 20', measure: measurePages, contenders: page },
  }
}

/** Each caller awaits one call before it makes the next. `call` gets an id and the run's number. */
function measureCallers(call, { writes }) {
  return async (store) => {
    const ids = shuffled(held).slice(0, 10 * CALLERS)
    await store.setAll(bulkOf(store, shuffled(held), 0))
    let version = 0
    const caller = async (first) => {
      for (let i = first; i < ids.length; i += CALLERS) await call(store, ids[i], version)
    }
    return timed({
      operations: ids.length,
      before: () => version++,
      run: () => Promise.all(times(CALLERS, caller)),
      verify: () => writes && verifyStored(store, ids, version),
    })
  }
}

const replace = (store, id, version) => store.set(keyOf(id), recordOf(id, version))
const read = async (store, id) => expect((await store.get(keyOf(id))).id, id, 'id')

/** Point calls under load, for async contenders. */
export const callerWorkloads = {
  'setv-200': {
    title: `replace one of 10,000, ${CALLERS} callers`,
    measure: measureCallers(replace, { writes: true }),
  },
  'getv-200': {
    title: `read one of 10,000, ${CALLERS} callers`,
    measure: measureCallers(read, { writes: false }),
  },
}

export function fromArray(array) {
  return {
    set: (key, value) => array.setv(key, value),
    get: (key) => array.getv(key),
    getMany: (keys) => array.getMany(keys).values(),
    page: (cursor, limit) => array.page({ cursor, limit }),
    setAll: (pairs) => array.set(pairs),
    clear: () => array.clear(),
    close: () => array.close(),
  }
}

const keyedObjects = (pairs) => pairs.map(([key, value]) => ({ key, value }))

export function fromKeyv(keyv) {
  return {
    async: true,
    set: (key, value) => keyv.set(key, value),
    get: (key) => keyv.get(key),
    getMany: (keys) => keyv.getMany(keys),
    shape: keyedObjects,
    setAll: (entries) => keyv.setMany(entries),
    clear: () => keyv.clear(),
    close: () => keyv.disconnect(),
  }
}

export function fromUnstorage(storage) {
  return {
    async: true,
    set: (key, value) => storage.setItem(key, value),
    get: (key) => storage.getItem(key),
    getMany: async (keys) => (await storage.getItems(keys)).map((item) => item.value),
    shape: keyedObjects,
    setAll: (entries) => storage.setItems(entries),
    clear: () => storage.clear(),
    close: () => storage.dispose(),
  }
}
