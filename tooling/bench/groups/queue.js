import { expect, timed } from '../src/measure.js'
import { seeded, times } from '../src/random.js'
import { kinds, sequenceWorkloads } from '../workloads/sequence.js'

const contenders = {
  ours: {
    async load() {
      const { Queue } = await import('@x/queue')
      return {
        create: () => new Queue(),
        add: (queue, item) => queue.append(item),
        take: (queue) => queue.popHead(),
        addHead: (queue, item) => queue.prepend(item),
        takeTail: (queue) => queue.popTail(),
        at: (queue, index) => queue.at(index),
        createBounded: (capacity) => new Queue({ capacity }),
        tryAt: (queue, index) => queue.tryAt(index),
        removeAt: (queue, index) => queue.splice(index, 1)[0],
      }
    },
  },
  denque: {
    async load() {
      const { default: Denque } = await import('denque')
      return {
        create: () => new Denque(),
        add: (queue, item) => queue.push(item),
        take: (queue) => queue.shift(),
        addHead: (queue, item) => queue.unshift(item),
        takeTail: (queue) => queue.pop(),
        at: (queue, index) => queue.peekAt(index),
        createBounded: (capacity) => new Denque([], { capacity }),
        tryAt: (queue, index) => queue.peekAt(index),
        removeAt: (queue, index) => queue.removeOne(index),
      }
    },
  },
  'js-sdsl-deque': {
    async load() {
      const { Deque } = await import('js-sdsl')
      return {
        create: () => new Deque(),
        add: (queue, item) => queue.pushBack(item),
        take: (queue) => queue.popFront(),
        addHead: (queue, item) => queue.pushFront(item),
        takeTail: (queue) => queue.popBack(),
        at: (queue, index) => queue.getElementByPos(index),
      }
    },
  },
  'js-sdsl-queue': {
    async load() {
      const { Queue } = await import('js-sdsl')
      return {
        create: () => new Queue(),
        add: (queue, item) => queue.push(item),
        take: (queue) => queue.pop(),
      }
    },
  },
  'yocto-queue': { load: async () => enqueuing((await import('yocto-queue')).default) },
  mnemonist: { load: async () => enqueuing((await import('mnemonist')).Queue) },
}

function enqueuing(Queue) {
  return {
    create: () => new Queue(),
    add: (queue, item) => queue.enqueue(item),
    take: (queue) => queue.dequeue(),
  }
}

const mix = (digest, number) => (Math.imul(digest, 31) + number) | 0
const deques = ['ours', 'denque', 'js-sdsl-deque']

function measureEnds({ create, add, take, addHead, takeTail }) {
  const items = times(4096, kinds.objects.make)
  const random = seeded(1)
  // Runs of 8, because a coin toss for each item would time the branch predictor.
  const moves = Uint8Array.from({ length: 25_000 }, () => random() * 4)

  const model = items.slice(0, 1000)
  let expected = 0
  moves.forEach((move, at) => {
    for (let i = 0; i < 8; i++) model[move & 1 ? 'push' : 'unshift'](items[(at + i) & 4095])
    for (let i = 0; i < 8; i++) expected = mix(expected, model[move & 2 ? 'pop' : 'shift']().id)
  })

  function run() {
    const queue = create()
    for (let i = 0; i < 1000; i++) add(queue, items[i])
    let digest = 0
    for (let at = 0; at < moves.length; at++) {
      if (moves[at] & 1) for (let i = 0; i < 8; i++) add(queue, items[(at + i) & 4095])
      else for (let i = 0; i < 8; i++) addHead(queue, items[(at + i) & 4095])
      if (moves[at] & 2) for (let i = 0; i < 8; i++) digest = mix(digest, takeTail(queue).id)
      else for (let i = 0; i < 8; i++) digest = mix(digest, take(queue).id)
    }
    return digest
  }
  const verify = (digest) => expect(digest, expected, 'items')
  return timed({ operations: moves.length * 8, run, verify })
}

function measureAt({ create, add, take, at }) {
  const queue = create()
  for (let id = -777; id < 100_000; id++) add(queue, { id })
  for (let i = 0; i < 777; i++) take(queue)
  const random = seeded(2)
  const indices = Int32Array.from({ length: 200_000 }, () => random() * 100_000)
  const expected = indices.reduce((digest, index) => mix(digest, index), 0)

  function run() {
    let digest = 0
    for (let i = 0; i < indices.length; i++) digest = mix(digest, at(queue, indices[i]).id)
    return digest
  }
  const verify = (digest) => expect(digest, expected, 'items')
  return timed({ operations: indices.length, run, verify })
}

/** A log of the latest items, which is read now and then. */
function measureCapacity({ createBounded, add, tryAt }) {
  const items = times(4096, kinds.objects.make)
  const batches = 5000
  let expected = 0
  for (let batch = 1; batch <= batches; batch++) {
    expected = mix(expected, Math.max(batch * 100 - 1000, 0) & 4095)
  }

  function write(log, from) {
    for (let i = from; i < from + 100; i++) add(log, items[i & 4095])
    return tryAt(log, 0).id
  }
  function run() {
    const log = createBounded(1000)
    let digest = 0
    for (let batch = 0; batch < batches; batch++) digest = mix(digest, write(log, batch * 100))
    return digest
  }
  const verify = (digest) => expect(digest, expected, 'items')
  return timed({ operations: batches * 100, run, verify })
}

/** Takes a job out at a random index, and adds it again at the tail. */
function measureSplice({ create, add, removeAt }) {
  const items = times(1000, kinds.objects.make)
  const random = seeded(3)
  const indices = Int32Array.from({ length: 5000 }, () => random() * items.length)
  const model = items.slice()
  const expected = indices.reduce((digest, index) => {
    model.push(...model.splice(index, 1))
    return mix(digest, model.at(-1).id)
  }, 0)

  function run() {
    const queue = create()
    for (const item of items) add(queue, item)
    let digest = 0
    for (let i = 0; i < indices.length; i++) {
      const item = removeAt(queue, indices[i])
      add(queue, item)
      digest = mix(digest, item.id)
    }
    return digest
  }
  const verify = (digest) => expect(digest, expected, 'items')
  return timed({ operations: indices.length, run, verify })
}

export default {
  packages: ['@x/queue'],
  contenders,
  workloads: {
    ...sequenceWorkloads('queue'),
    ends: { title: 'both ends, 1,000 held', contenders: deques, measure: measureEnds },
    at: { title: 'random index of 100,000', contenders: deques, measure: measureAt },
    capacity: {
      title: 'add to a full log of 1,000',
      contenders: ['ours', 'denque'],
      measure: measureCapacity,
    },
    splice: {
      title: 'remove at a random index of 1,000',
      contenders: ['ours', 'denque'],
      measure: measureSplice,
    },
  },
  targets: [
    { workloads: ['steady', 'burst', 'short'], mean: 1.5, floor: 1 },
    { workloads: ['at'], floor: 0.9 },
  ],
}
