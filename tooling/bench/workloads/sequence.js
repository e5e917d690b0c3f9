// What queues and stacks share. A contender gives `create()`, `add(it, item)` and `take(it)`.
import { expect, timed } from '../src/measure.js'
import { times } from '../src/random.js'

/** Each kind of item, and how to read its number back. */
export const kinds = {
  objects: { make: (id) => ({ id }), read: (item) => item.id },
  integers: { make: (id) => id, read: (item) => item },
  floats: { make: (id) => id + 0.5, read: (item) => item | 0 },
  strings: { make: (id) => `item-${id}`, read: (item) => item.charCodeAt(item.length - 1) },
}

// A digest that depends on the order. Not exported: an export is loaded and checked at every call.
const mix = (digest, number) => (Math.imul(digest, 31) + number) | 0

/**
 * Each pattern makes a function that gives a digest of what came out. V8 treats what such a closure
 * captures as constant, so the calls cost what direct calls would.
 */
export const patterns = {
  steady:
    ({ create, add, take }, items, read, count) =>
    () => {
      const it = create()
      for (let i = 0; i < 1000; i++) add(it, items[i])
      let digest = 0
      for (let i = 0; i < count; i++) {
        add(it, items[i & 4095])
        digest = mix(digest, read(take(it)))
      }
      return digest
    },
  burst:
    ({ create, add, take }, items, read, count) =>
    () => {
      const it = create()
      for (let i = 0; i < count; i++) add(it, items[i])
      let digest = 0
      for (let i = 0; i < count; i++) digest = mix(digest, read(take(it)))
      return digest
    },
  short:
    ({ create, add, take }, items, read, count) =>
    () => {
      let digest = 0
      for (let done = 0; done < count; done += 10) {
        const it = create()
        for (let i = 0; i < 10; i++) add(it, items[(done + i) & 4095])
        for (let i = 0; i < 10; i++) digest = mix(digest, read(take(it)))
      }
      return digest
    },
  fresh:
    ({ create, add, take }, items, read, count) =>
    () => {
      const it = create()
      for (let i = 0; i < 1000; i++) add(it, items[i])
      let digest = 0
      for (let id = 0; id < count; id++) {
        add(it, { id })
        digest = mix(digest, read(take(it)))
      }
      return digest
    },
}

/** Another copy of this file, whose call sites learn nothing from the calls of this one. */
export const copyOf = (name) => import(`${import.meta.url}?${name}`)

/** The plainest structures that give the right answers. */
export const models = {
  queue: {
    create: () => ({ items: [], head: 0 }),
    add: (it, item) => it.items.push(item),
    take: (it) => it.items[it.head++],
  },
  stack: { create: () => [], add: (it, item) => it.push(item), take: (it) => it.pop() },
}

/**
 * Makes a few small structures first. V8 learns what an array literal will hold only once its
 * function has run several times. Until then the first `push` changes the array's kind, and if
 * that happens in optimized code, `push` is never inlined there again: Array took 4 times as long.
 */
function rehearse({ create, add, take }, items) {
  for (let i = 0; i < 50; i++) {
    const it = create()
    add(it, items[i])
    take(it)
  }
}

async function job(own, subject, model, pattern, kind, count) {
  const { make, read } = own.kinds[kind]
  const items = times(pattern === 'burst' ? count : 4096, make)
  const reference = await copyOf('model')
  const expected = reference.patterns[pattern](reference.models[model], items, read, count)()
  rehearse(subject, items)
  return { run: own.patterns[pattern](subject, items, read, count), expected }
}

/**
 * Gives a function whose first call writes to every page of the young generation. Until that is done,
 * a pass of `burst` is mostly page faults, and seven in a row are level enough to seem warm.
 */
function heapToucher() {
  let left = 20_000
  return () => {
    for (; left > 0; left--) globalThis.garbage = new Array(1024).fill(left)
  }
}

function timeJobs(jobs, operations, before) {
  return timed({
    operations,
    before,
    run: () => jobs.map(({ run }) => run()),
    verify: (digests) => expect(digests.join(), jobs.map((one) => one.expected).join(), 'items'),
  })
}

/** The workloads for a `'queue'` or a `'stack'`. An operation is one item in and out. */
export function sequenceWorkloads(model) {
  const objects = (pattern, count) => async (subject) => {
    const one = await job({ kinds, patterns }, subject, model, pattern, 'objects', count)
    return timeJobs([one], count, pattern === 'burst' ? heapToucher() : undefined)
  }
  return {
    steady: { title: 'flow with 1,000 held', measure: objects('steady', 500_000) },
    burst: { title: 'fill and drain 2 million', measure: objects('burst', 2_000_000) },
    short: { title: `short-lived ${model}s of 10`, measure: objects('short', 500_000) },
    fresh: { title: 'flow of newly made objects', measure: objects('fresh', 500_000) },
    mixed: {
      title: 'four kinds of item in one process',
      // As in an application, each kind has its own call sites and only the library is shared.
      async measure(_, { load }) {
        const jobs = []
        for (const kind of Object.keys(kinds)) {
          const [own, subject] = [await copyOf(kind), await load(kind)]
          for (const pattern of ['steady', 'burst', 'short']) {
            jobs.push(await job(own, subject, model, pattern, kind, 50_000))
          }
        }
        return timeJobs(jobs, jobs.length * 50_000)
      },
    },
  }
}
