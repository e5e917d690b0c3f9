// The contenders among priority queues, all set to give the lowest priority first.

/**
 * The peers that take a comparator. `load` gives `create(compare, less)`, `push`, `pop`, `peek` and
 * `replaceTop`, which is the library's own single call where it has one.
 */
export const comparatorHeaps = {
  tinyqueue: {
    async load() {
      const { default: TinyQueue } = await import('tinyqueue')
      return {
        create: (compare) => new TinyQueue([], compare),
        push: (heap, entry) => heap.push(entry),
        pop: (heap) => heap.pop(),
        peek: (heap) => heap.peek(),
        replaceTop(heap, entry) {
          heap.pop()
          heap.push(entry)
        },
      }
    },
  },
  'heap-js': {
    async load() {
      const { Heap } = await import('heap-js')
      return {
        create: (compare) => new Heap(compare),
        push: (heap, entry) => heap.add(entry),
        pop: (heap) => heap.pop(),
        peek: (heap) => heap.peek(),
        replaceTop: (heap, entry) => heap.replace(entry),
      }
    },
  },
  fastpriorityqueue: {
    async load() {
      const { default: FastPriorityQueue } = await import('fastpriorityqueue')
      return {
        create: (_, less) => new FastPriorityQueue(less),
        push: (heap, entry) => heap.add(entry),
        pop: (heap) => heap.poll(),
        peek: (heap) => heap.peek(),
        replaceTop: (heap, entry) => heap.replaceTop(entry),
      }
    },
  },
}

export const byPriority = (a, b) => a.priority - b.priority
export const lowerPriority = (a, b) => a.priority < b.priority

function withEntries({ create, push, pop, peek, replaceTop }) {
  return {
    create: () => create(byPriority, lowerPriority),
    put: (heap, item, priority) => push(heap, { item, priority }),
    get: (heap) => pop(heap).item,
    defer(heap, delay) {
      const entry = peek(heap)
      const due = entry.priority
      entry.priority = due + delay
      replaceTop(heap, entry)
      return due
    },
  }
}

function flat(create) {
  return {
    create,
    put: (heap, item, priority) => heap.push(item, priority),
    get: (heap) => heap.pop(),
    defer(heap, delay) {
      const due = heap.peekValue()
      heap.push(heap.pop(), due + delay)
      return due
    },
  }
}

/**
 * For numeric priorities. `load` gives `create(capacity, type)`, `put`, `get`, and `defer`, which
 * puts the first item back `delay` later and gives the priority it had. Ours also gives
 * `createComparing`, for a queue that takes a comparator as those of `comparatorHeaps` do.
 */
export const numericHeaps = {
  ours: {
    async load() {
      const { PriorityQueue } = await import('@x/prioqueue')
      return {
        stable: true,
        create: (_, type) => new PriorityQueue({ type, order: 'ascending' }),
        createComparing: () => new PriorityQueue({ compare: (a, b) => a - b }),
        put: (queue, item, priority) => queue.put(item, priority),
        get: (queue) => queue.get(),
        defer(queue, delay) {
          const due = queue.peekPriority()
          queue.put(queue.get(), due + delay)
          return due
        },
      }
    },
  },
  flatqueue: {
    async load() {
      const { default: FlatQueue } = await import('flatqueue')
      return flat(() => new FlatQueue())
    },
  },
  'flatqueue-fixed': {
    async load() {
      const { default: FlatQueue } = await import('flatqueue')
      return flat((capacity) => new FlatQueue(capacity))
    },
  },
  heapify: {
    async load() {
      const { MinQueue } = await import('heapify')
      return {
        ...flat((capacity) => new MinQueue(capacity, [], [], Uint32Array, Float64Array)),
        defer(heap, delay) {
          const due = heap.peekPriority()
          heap.push(heap.pop(), due + delay)
          return due
        },
      }
    },
  },
  ...Object.fromEntries(
    Object.entries(comparatorHeaps).map(([name, { load }]) => [
      name,
      { load: async () => withEntries(await load()) },
    ]),
  ),
}
