import { expect, liveBytes } from '../src/measure.js'
import { seeded, times } from '../src/random.js'
import { word } from '../workloads/words.js'
import atom from './atom.js'
import prioqueue from './prioqueue.js'
import queue from './queue.js'
import stack from './stack.js'

const count = 1_000_000

/** Gives the rows of one structure: bytes an item when full, and what it keeps once emptied. */
function footprint(id, { create, fill, empty }) {
  // A small run first, so that compiled code is not counted.
  const rehearsal = create()
  fill(rehearsal, 20_000)
  empty(rehearsal, 20_000)

  const before = liveBytes()
  const it = create()
  fill(it, count)
  const full = liveBytes()
  empty(it, count)
  const emptied = liveBytes()
  // Used once more, which also keeps it alive until here.
  fill(it, 1)
  empty(it, 1)
  return { [id]: (full - before) / count, [`${id}-kept`]: Math.max(emptied - before, 0) / 1024 }
}

function sequence(id, { create, add, take }) {
  const items = times(count, (id) => ({ id }))
  return footprint(id, {
    create,
    fill(it, size) {
      for (let i = 0; i < size; i++) add(it, items[i])
    },
    empty(it, size) {
      let sum = 0
      for (let i = 0; i < size; i++) sum += take(it).id
      expect(sum, (size * (size - 1)) / 2, 'items')
    },
  })
}

function heap(id, { create, put, get }) {
  const random = seeded(16)
  return footprint(id, {
    create: () => create(count, 'real'),
    // One `get` is part of filling, as a lazy queue builds its index only then.
    fill(it, size) {
      put(it, size, -1)
      for (let i = 0; i < size; i++) put(it, i, random())
      expect(get(it), size, 'first item')
    },
    empty(it, size) {
      let sum = 0
      for (let i = 0; i < size; i++) sum += get(it)
      expect(sum, (size * (size - 1)) / 2, 'items')
    },
  })
}

function interner(name, { create, id, clear }) {
  const random = seeded(17)
  return footprint(name, {
    create,
    // The strings are made here and so are counted, whether it keeps them or copies them.
    fill(it, size) {
      for (let i = 0; i < size; i++) expect(id(it, word(i, random)), i, 'id')
    },
    empty: clear,
  })
}

function workload(id, group, peer, measure, title, limit) {
  return {
    measure: async ({ ours }) => measure(id, await group.contenders[ours ? 'ours' : peer].load()),
    rows: {
      [id]: { title: `${title} (peer: ${peer})`, unit: 'B', limit },
      [`${id}-kept`]: { title: 'once emptied', unit: 'KiB', limit: 1024 },
    },
  }
}

export default {
  packages: [queue, stack, prioqueue, atom].flatMap((group) => group.packages),
  rounds: 1,
  contenders: { ours: { load: () => ({ ours: true }) }, peer: { load: () => ({ ours: false }) } },
  workloads: {
    queue: workload('queue', queue, 'denque', sequence, 'an item', 10),
    stack: workload('stack', stack, 'Array', sequence, 'an item', 10),
    prioqueue: workload('prioqueue', prioqueue, 'flatqueue', heap, 'an item', 32),
    atom: workload('atom', atom, 'Map', interner, 'a word, text included', { contender: 'peer' }),
  },
}
