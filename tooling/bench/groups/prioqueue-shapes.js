import { numericHeaps } from '../workloads/heaps.js'
import { fillAndDrain, hold } from '../workloads/priorities.js'
import { kinds } from '../workloads/sequence.js'

/** `hold-1k` after the library has held every kind of item, under both types of priority. */
async function measureMixed(subject, { contender }) {
  // A copy of the file, so that these calls come from other call sites than the timed ones.
  const others = await import('../workloads/heaps.js?others')
  const { create, put, get } = await others.numericHeaps[contender].load()
  for (const { make } of Object.values(kinds)) {
    for (const type of ['integer', 'real']) {
      const queue = create(5000, type)
      for (let i = 0; i < 5000; i++)
        put(queue, make(i), ((i * 7919) % 1009) / (type === 'real' ? 8 : 1))
      for (let i = 0; i < 5000; i++) get(queue)
    }
  }
  return hold(1000)(subject)
}

const workloads = {
  sorted: { title: '200,000 in order', measure: fillAndDrain('sorted', 200_000) },
  reversed: { title: '200,000 in reverse', measure: fillAndDrain('reversed', 200_000) },
  skewed: { title: '200,000 from 1 to 2^600', measure: fillAndDrain('skewed', 200_000) },
  tiny: { title: 'short-lived queues of 10', measure: fillAndDrain('random', 100_000, 10) },
  mixed: {
    title: '1,000 held, after four kinds of item',
    // Those on typed arrays hold only numbers.
    contenders: ['ours', 'flatqueue', 'tinyqueue', 'heap-js', 'fastpriorityqueue'],
    measure: measureMixed,
  },
}

export default {
  packages: ['@x/prioqueue'],
  contenders: numericHeaps,
  workloads,
  targets: [{ workloads: Object.keys(workloads), floor: 1 }],
}
