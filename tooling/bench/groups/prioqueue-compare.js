import { expect, timed } from '../src/measure.js'
import { seeded, times } from '../src/random.js'
import { byPriority, comparatorHeaps, lowerPriority } from '../workloads/heaps.js'

const byRankThenDue = (a, b) => a.rank - b.rank || a.due - b.due
const earlier = (a, b) => (a.rank === b.rank ? a.due < b.due : a.rank < b.rank)

// A contender gives `tasks`, a queue of objects, and `frontier`, a queue of cells by distance.
// Its `next` skips the entries that a shorter path has made stale, and gives -1 at the end.
const ours = {
  async load() {
    const { KeyedPriorityQueue, PriorityQueue } = await import('@x/prioqueue')
    const ascending = (a, b) => a - b
    const reach = (queue, cell, distance) => queue.put(cell, distance)
    return {
      tasks: {
        create: () => new PriorityQueue({ compare: byRankThenDue }),
        push: (queue, task) => queue.put(task, task),
        pop: (queue) => queue.get(),
      },
      frontier: {
        create: () => new PriorityQueue({ compare: ascending }),
        reach,
        next(queue, settled) {
          for (let cell = queue.tryGet(); cell !== undefined; cell = queue.tryGet()) {
            if (!settled[cell]) return cell
          }
          return -1
        },
      },
      keyedFrontier: {
        create: () => new KeyedPriorityQueue({ type: 'real', order: 'ascending' }),
        reach,
        next: (queue) => queue.tryGet() ?? -1,
      },
    }
  },
}

function peer({ create, push, pop }) {
  const frontier = {
    create: () => create(byPriority, lowerPriority),
    reach: (heap, cell, priority) => push(heap, { cell, priority }),
    next(heap, settled) {
      for (let entry = pop(heap); entry !== undefined; entry = pop(heap)) {
        if (!settled[entry.cell]) return entry.cell
      }
      return -1
    },
  }
  // None of them can lower a priority in O(log n), so a second entry is their best way.
  const tasks = { create: () => create(byRankThenDue, earlier), push, pop }
  return { tasks, frontier, keyedFrontier: frontier }
}

// It takes no comparator, so it is no peer here. But it is what one could use for numbers.
const flatqueue = {
  role: 'reference',
  async load() {
    const { default: FlatQueue } = await import('flatqueue')
    const keyedFrontier = {
      create: () => new FlatQueue(),
      reach: (heap, cell, distance) => heap.push(cell, distance),
      next(heap, settled) {
        for (let cell = heap.pop(); cell !== undefined; cell = heap.pop()) {
          if (!settled[cell]) return cell
        }
        return -1
      },
    }
    return { keyedFrontier }
  },
}

function measureTasks({ tasks: { create, push, pop } }) {
  const random = seeded(8)
  const tasks = times(100_000, (id) => ({ id, rank: Math.floor(random() * 8), due: random() }))
  const expected = tasks.toSorted(byRankThenDue)
  const taken = tasks.slice()
  function fill(queue) {
    for (let i = 0; i < tasks.length; i++) push(queue, tasks[i])
    return queue
  }
  function drain(queue) {
    for (let i = 0; i < tasks.length; i++) taken[i] = pop(queue)
  }
  function verify() {
    const wrong = taken.findIndex((task, i) => byRankThenDue(task, expected[i]) !== 0)
    expect(wrong, -1, 'order at')
  }
  return timed({ operations: tasks.length, run: () => drain(fill(create())), verify })
}

/** Shortest paths from a corner of a grid whose edges have random lengths. An operation is one cell. */
function dijkstra({ create, reach, next }) {
  const side = 400
  const cells = side * side
  const random = seeded(9)
  const lengths = new Float64Array(cells * 4).map(() => 1 + random() * 9)
  const neighbours = new Int32Array(cells * 4).map((_, edge) => {
    const x = ((edge >> 2) % side) + [1, -1, 0, 0][edge & 3]
    const y = Math.floor((edge >> 2) / side) + [0, 0, 1, -1][edge & 3]
    return x < 0 || y < 0 || x === side || y === side ? -1 : y * side + x
  })
  const distances = new Float64Array(cells)
  const settled = new Uint8Array(cells)

  function run() {
    const queue = create()
    distances.fill(Infinity)[0] = 0
    settled.fill(0)
    reach(queue, 0, 0)
    for (let cell = next(queue, settled); cell >= 0; cell = next(queue, settled)) {
      settled[cell] = 1
      for (let edge = cell * 4; edge < cell * 4 + 4; edge++) {
        const to = neighbours[edge]
        const distance = distances[cell] + lengths[edge]
        if (to < 0 || settled[to] || distance >= distances[to]) continue
        distances[to] = distance
        reach(queue, to, distance)
      }
    }
  }
  // A cell settled out of turn leaves an edge that would shorten its path.
  const shortens = (to, edge) => to >= 0 && distances[edge >> 2] + lengths[edge] < distances[to]
  const verify = () => expect(neighbours.findIndex(shortens), -1, 'distance along edge')
  return timed({ operations: cells, run, verify })
}

const comparing = ['ours', ...Object.keys(comparatorHeaps)]

export default {
  packages: ['@x/prioqueue'],
  contenders: {
    ours,
    ...Object.fromEntries(
      Object.entries(comparatorHeaps).map(([name, { load }]) => [
        name,
        { load: async () => peer(await load()) },
      ]),
    ),
    flatqueue,
  },
  workloads: {
    objects: {
      title: 'fill and drain 100,000, two fields',
      contenders: comparing,
      measure: measureTasks,
    },
    dijkstra: {
      title: '400 by 400 grid, compare',
      contenders: comparing,
      measure: (it) => dijkstra(it.frontier),
    },
    keyed: { title: 'the same, KeyedPriorityQueue', measure: (it) => dijkstra(it.keyedFrontier) },
  },
  targets: [{ workloads: ['objects', 'dijkstra', 'keyed'], floor: 1 }],
}
