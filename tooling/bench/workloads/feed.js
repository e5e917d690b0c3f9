// What a feed costs writers, and how soon and how cheaply it tells of their writes. A contender
// gives descriptions of stores, since other processes open them too: `{ module, kind, source, options }`.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, median, timed } from '../src/measure.js'
import { seeded, times } from '../src/random.js'
import { fromArray, keyOf, recordOf, recordWorkloads } from './records.js'

export async function openArray({ module, kind, source, options, fed }) {
  const { parray } = await import('@x/parray-core')
  const { feed } = await import('@x/parray-feed')
  const array = parray(new (await import(module))[kind](source, options))
  return fed ? feed(array) : array
}

async function withArray(store, work) {
  const array = await openArray(store)
  try {
    await array.size()
    return await work(array)
  } finally {
    await array.close()
  }
}

/** Calls `work` with a function for each of `count` other processes, which makes that one write. */
async function withWriters(count, store, work) {
  const script = new URL('feed-writer.js', import.meta.url)
  const children = times(count, () => fork(script, [JSON.stringify(store)]))
  try {
    await Promise.all(children.map((child) => once(child, 'message')))
    return await work(
      children.map((child) => (pairs) => child.send(pairs) && once(child, 'message')),
    )
  } finally {
    for (const child of children) child.disconnect()
    await Promise.all(children.map((child) => once(child, 'exit')))
  }
}

function records(id, calls, variant = 'store') {
  const { title, measure } = recordWorkloads(calls)[id]
  const run = (array) => measure({ ...fromArray(array), async: array.mode === 'async' })
  return { title, measure: (stores) => withArray(stores[variant], run) }
}

function sixteenWriters(variant) {
  const [writers, each] = [16, 20]
  const pairsOf = (writer, version) =>
    times(each, (i) => [keyOf(writer * each + i), recordOf(i, version)])
  let version = 0
  const run = (array) => (all) =>
    timed({
      operations: writers * each,
      before: () => version++,
      run: () => Promise.all(all.map((write, writer) => write(pairsOf(writer, version)))),
      verify: async () => expect((await array.getv(keyOf(0))).version, version, 'version'),
    })
  return ({ [variant]: store }) =>
    withArray(store, (array) => withWriters(writers, store, run(array)))
}

/** From asking another process to write until the listener is called, at random moments. */
function delay(title, { variant = 'store', fed = true, polled = false }) {
  const [count, spread, summary] = polled ? [6, 500, (all) => Math.max(...all)] : [40, 40, median]
  const listen =
    (array) =>
    async ([write]) => {
      const [random, delays] = [seeded(7), []]
      let heard
      await array.watch(([{ value }]) => heard(value))
      for (let i = 0; i < count; i++) {
        await sleep(random() * spread)
        const start = performance.now()
        const hearing = new Promise((resolve) => {
          heard = (value) => resolve([value, performance.now() - start])
        })
        const [[value, elapsed]] = await Promise.all([hearing, write([['key', i]])])
        expect(value, i, 'value')
        delays.push(elapsed)
      }
      return summary(delays)
    }
  const measure = ({ [variant]: store }) =>
    withArray(store, (array) => withWriters(1, { ...store, fed }, listen(array)))
  return { title, measure, unit: 'ms', limit: polled ? 2000 : 25 }
}

/** The processor time of this process, as a share of the time that passes. */
function idle({ store }) {
  return withArray(store, async (array) => {
    await array.watch(() => {})
    await sleep(1000)
    const [start, before] = [performance.now(), process.cpuUsage()]
    await sleep(2500)
    const { user, system } = process.cpuUsage(before)
    return (user + system) / 10 / (performance.now() - start)
  })
}

function readChanges({ store }) {
  return withArray(store, async (array) => {
    const write = (count, version) =>
      array.set(times(count, (id) => [keyOf(id), recordOf(id, version)]))
    const read = async (count) => {
      const cursor = await array.cursor()
      await write(count, 'changed')
      const verify = ({ changes }) => expect(changes.length, count, 'number of changes')
      return timed({ operations: 1, run: () => array.changes(cursor), verify })
    }
    await write(1000, 0)
    const small = await read(100)
    await write(100_000, 1)
    return {
      'changes-small': small,
      'changes-large': await read(100),
      'changes-many': await read(10_000),
    }
  })
}

/** Adds `fed` to each of the stores that `stores(context)` describes. */
const loader = (stores, fed) => (context) =>
  Object.fromEntries(
    Object.entries(stores(context)).map(([name, store]) => [name, { ...store, fed }]),
  )

/**
 * An engine has `packages`, perhaps `start`, and `stores(context)`, which describes one new table as
 * `store`, as `durable`, where each commit waits for the disk, and perhaps as `pooled`.
 */
function groupOf({ packages, start, stores }, workloads) {
  const contenders = { ours: { load: loader(stores, true) } }
  return {
    packages: ['@x/parray-core', '@x/parray-feed', ...packages],
    rounds: 3,
    start,
    contenders,
    workloads,
  }
}

/** The same writes with a feed and without. */
function writeGroup(engine, workloads) {
  const group = groupOf(engine, workloads)
  group.contenders['no-feed'] = { role: 'no feed', load: loader(engine.stores, false) }
  return {
    ...group,
    targets: [{ against: 'no feed', workloads: Object.keys(workloads), floor: 0.6 }],
  }
}

/** `calls` is how many point calls make one timed run. */
export function oneWriterGroup(engine, calls) {
  return writeGroup(engine, {
    setv: records('setv', calls),
    insert: records('insert', calls),
    set: records('set', calls),
    fsync: { ...records('setv', 50, 'durable'), title: 'replace one, with `fsync`' },
  })
}

export function manyWritersGroup(engine) {
  return writeGroup(engine, {
    writers: { title: '16 processes replace keys', measure: sixteenWriters('store') },
    'writers-fsync': { title: 'the same, with `fsync`', measure: sixteenWriters('durable') },
  })
}

export function readerGroup(engine, { pooled = false } = {}) {
  const bouncer = { variant: 'pooled', polled: true }
  return groupOf(engine, {
    heard: delay("another process's write is heard, median", {}),
    'heard-plain': delay('a writer without the layer, longest', { fed: false, polled: true }),
    ...(pooled && { 'heard-pooled': delay('through PgBouncer, longest', bouncer) }),
    idle: { title: 'an idle watch', measure: idle, unit: '% of a core', limit: 1 },
    changes: {
      measure: readChanges,
      rows: {
        'changes-small': { title: '100 changes, of 1,000 keys' },
        'changes-large': {
          title: '100, of 100,000 keys',
          limit: { row: 'changes-small', times: 2 },
        },
        'changes-many': { title: '10,000 of those', limit: { row: 'changes-large', times: 200 } },
      },
    },
  })
}
