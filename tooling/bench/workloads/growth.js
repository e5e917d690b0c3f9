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
function each(size, operations, expected, call) {
  const random = seeded(15)
  // An index may be built on first use, which would use up the time for warming.
  call(0, keyOf(0))
  return timed({
    operations,
    before() {
      const ids = times(operations, () => Math.floor(random() * size))
      return { ids, keys: ids.map(keyOf) }
    },
    run({ ids, keys }) {
      for (let i = 0; i < operations; i++) expect(call(ids[i], keys[i]), expected, 'result')
    },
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

/** A group for the store that `open(context)` makes. */
export function growthGroup(packages, open) {
  const sized = (size) => async (context) => ({ size, store: await open(context) })
  const layers = ['core', 'list', 'mtime', 'multi'].map((name) => `@x/parray-${name}`)
  return {
    packages: [...layers, ...packages],
    rounds: 3,
    contenders: {
      [small]: { role: 'reference', load: sized(100_000) },
      '1m-keys': { role: 'ours', load: sized(1_000_000) },
    },
    workloads: {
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
    },
  }
}
