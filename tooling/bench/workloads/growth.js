// The same calls, with results of the same size, on a small array and on one ten times as large.
import { expect, liveBytes, timed } from '../src/measure.js'
import { seeded, times } from '../src/random.js'
import { keyOf, recordOf } from './records.js'

const small = '100k-keys'
const row = (title) => ({ title, limit: { contender: small, times: 2 } })
const scanRow = (title) => ({ title, unit: 'KiB', limit: 1024 })

/**
 * Times `call(id, key)` for random ids below `size`. Each call must give `expected`. The keys are
 * made beforehand, as a cost common to both sizes would flatter their ratio.
 */
async function each(size, operations, expected, call) {
  const random = seeded(15)
  // An index may be built on first use, which would use up the time for warming.
  const first = call(0, keyOf(0))
  await first
  const now = ({ ids, keys }) => {
    for (let i = 0; i < operations; i++) expect(call(ids[i], keys[i]), expected, 'result')
  }
  const later = async ({ ids, keys }) => {
    for (let i = 0; i < operations; i++) expect(await call(ids[i], keys[i]), expected, 'result')
  }
  return timed({
    operations,
    before() {
      const ids = times(operations, () => Math.floor(random() * size))
      return { ids, keys: ids.map(keyOf) }
    },
    run: first instanceof Promise ? later : now,
  })
}

function count(rows) {
  let total = 0
  for (const _ of rows) total++
  return total
}

/** The memory that a scan holds when it is nearly through. */
function scanKibibytes(array, size) {
  const before = liveBytes()
  let rows = 0
  let held = 0
  for (const _ of array.scan()) if (++rows === size - 10) held = liveBytes() - before
  expect(rows, size, 'number of rows')
  return Math.max(held, 0) / 1024
}

async function measureBase({ size, store }) {
  const { parray } = await import('@x/parray-core')
  const array = parray(store)
  for (let from = 0; from < size; from += 10_000) {
    array.set(times(10_000, (i) => [keyOf(from + i), recordOf(from + i, 0)]))
  }
  let version = 0
  const hundred = (_, key) => array.names(`${key.slice(0, -2)}*`).length
  return {
    getv: await each(size, 2000, 0, (id, key) => array.getv(key).id - id),
    setv: await each(size, 2000, 0, (id, key) => array.setv(key, recordOf(id, ++version)).id - id),
    prefix: await each(size, 100, 100, hundred),
    // An index that is thrown away at each write is quick in `prefix` and slow here.
    churn: await each(size, 10, 101, (id, key) => {
      array.setv(`${key}+`, 0)
      const found = hundred(id, key)
      array.unsetv(`${key}+`)
      return found
    }),
    scan: scanKibibytes(array, size),
  }
}

async function measureLayers({ size, store }) {
  const { parray } = await import('@x/parray-core')
  const { list } = await import('@x/parray-list')
  const { mtime } = await import('@x/parray-mtime')
  const { multi } = await import('@x/parray-multi')
  const array = multi(mtime(list(parray(store))))
  const docs = size / 100
  const fields = times(100, (field) => `field-${field}`)
  array.transaction((tx) => {
    for (let doc = 0; doc < docs; doc++) {
      tx.open(keyOf(doc)).set(fields.map((field, i) => [field, [`value-${doc * 100 + i}`]]))
    }
    // What each query finds: 100 keys, spread evenly, older than the rest.
    for (let i = 0; i < 100; i++) {
      tx.open(keyOf((i * docs) / 100)).setv('rare', ['needle', `pin-${i}`], 1000 + i)
    }
  })
  const found = (filter) => each(size, 10, 100, () => count(array.scan(filter)))
  const names = times(docs, keyOf)
  const append = (id) => array.open(names[id % docs]).append(fields[Math.floor(id / docs)], 'more')
  return {
    time: await found({ after: 0, before: 2000 }),
    across: await each(size, 10, 100, () => array.getv('rare').size),
    element: await found({ value: 'needle' }),
    'element-prefix': await found({ value: 'pin-*' }),
    'scan-layers': scanKibibytes(array, size + 100),
    append: await each(size, 1000, 1, (id) => append(id).length),
  }
}

/** Writes `rowOf(id)` for each id below `size`. */
async function fill(array, size, rowOf) {
  for (let from = 0; from < size; from += 10_000) {
    await array.setRows(times(10_000, (i) => rowOf(from + i)))
  }
}

/** A time for each id, in another order than that of the keys. */
const timeOf = (id, size) => (id * 7919) % size

const LATEST = { by: 'time', reverse: true, limit: 20 }

async function measurePages({ size, store, filled }) {
  const { parray } = await import('@x/parray-core')
  const { mtime } = await import('@x/parray-mtime')
  const array = mtime(parray(store))
  await fill(array, size, (id) => ({
    key: keyOf(id),
    value: recordOf(id, 0),
    mtime: timeOf(id, size),
  }))
  await filled()
  const twenty = (queryOf) =>
    each(size, 20, 20, async (id) => (await array.page(queryOf(id))).rows.length)
  /** Pages from 100 cursors, at depths spread over the whole array. */
  const deep = async (query, startAt) => {
    const cursors = []
    for (let id = 0; id < size; id += size / 100) {
      cursors.push((await array.page({ ...query, ...startAt(id), limit: 1 })).cursor)
    }
    return twenty((id) => ({ ...query, cursor: cursors[id % 100] }))
  }
  return {
    page: await deep({ limit: 20 }, (id) => ({ from: keyOf(id) })),
    'page-by-time': await deep(LATEST, (id) => ({ before: size - id })),
    latest: await twenty(() => LATEST),
    'latest-prefix': await twenty(() => ({ ...LATEST, key: 'user-*' })),
  }
}

async function measureExpired({ size, store, filled }) {
  const { parray } = await import('@x/parray-core')
  const { expiry } = await import('@x/parray-expiry')
  const { mtime } = await import('@x/parray-mtime')
  const array = expiry(mtime(parray(store)))
  const day = 86_400_000
  const deadline = Date.now() + day
  await fill(array, size, (id) => ({
    key: keyOf(id),
    value: recordOf(id, 0),
    mtime: timeOf(id, size),
    // 100 keys, spread evenly, outlive the rest. Half of them have no deadline.
    expires: id % (size / 100) ? deadline : id % (size / 50) ? deadline + day : null,
  }))
  await filled()
  const { now } = Date
  Date.now = () => now() + day
  try {
    const start = performance.now()
    expect(await array.size(), 100, 'number of keys')
    const first = performance.now() - start
    const rows = async (query) => (await array.page(query)).rows.length
    return {
      'expired-first': first,
      'expired-page': await each(size, 10, 20, () => rows({ limit: 20 })),
      'expired-latest': await each(size, 10, 20, () => rows(LATEST)),
      'expired-names': await each(size, 10, 100, async () => (await array.names('user-*')).length),
      'expired-size': await each(size, 10, 100, () => array.size()),
    }
  } finally {
    Date.now = now
  }
}

const syncWorkloads = {
  base: {
    measure: measureBase,
    rows: {
      getv: row('a random key'),
      setv: row('a random key'),
      prefix: row('100 names by prefix'),
      churn: row('add a key, the same query, remove it'),
      scan: scanRow('memory held by a scan'),
    },
  },
  layers: {
    measure: measureLayers,
    rows: {
      append: row('to a random list'),
      time: row('100 keys by time range'),
      across: row('one key in 100 documents'),
      element: row('100 lists by exact element'),
      'element-prefix': row('100 lists by prefix'),
      'scan-layers': scanRow('memory held by a scan'),
    },
  },
}

const anyWorkloads = {
  pages: {
    measure: measurePages,
    rows: {
      page: row('20 rows from a cursor at any depth'),
      'page-by-time': row('the same by time, newest first'),
      latest: row('the latest 20'),
      'latest-prefix': row('the latest 20 of a prefix that all keys have'),
    },
  },
  expired: {
    measure: measureExpired,
    rows: {
      'expired-page': row('the first 20, when all but 100 keys have expired'),
      'expired-latest': row('the latest 20 of those'),
      'expired-names': row('their names, by prefix'),
      'expired-size': row('their number'),
      'expired-first': { title: 'the first call after the rest expire together', unit: 'ms' },
    },
  },
}

/**
 * A group for the store that `open(context)` makes. `filled(context)` runs when a table is loaded, for
 * a database to gather statistics. An `async` store gets only the workloads that can await it.
 */
export function growthGroup(packages, open, { async = false, filled } = {}) {
  const sized = (size) => async (context) => {
    const store = await open(context)
    return { size, store, filled: () => filled?.(context), close: () => store.close() }
  }
  const layers = ['core', 'list', 'mtime', 'expiry', 'multi'].map((name) => `@x/parray-${name}`)
  return {
    packages: [...layers, ...packages],
    rounds: 3,
    contenders: {
      [small]: { role: 'reference', load: sized(100_000) },
      '1m-keys': { role: 'ours', load: sized(1_000_000) },
    },
    workloads: { ...(!async && syncWorkloads), ...anyWorkloads },
  }
}
