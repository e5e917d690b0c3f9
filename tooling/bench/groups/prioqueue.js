import { numericHeaps } from '../workloads/heaps.js'
import { fillAndDrain, hold } from '../workloads/priorities.js'

const workloads = {
  'hold-1k': { title: 'pop and re-insert, 1,000 held', measure: hold(1000) },
  'hold-100k': { title: 'pop and re-insert, 100,000 held', measure: hold(100_000) },
  random: { title: 'fill and drain 500,000', measure: fillAndDrain('random', 500_000) },
  ties: { title: 'the same with 8 priorities', measure: fillAndDrain('ties', 500_000) },
}

export default {
  packages: ['@x/prioqueue'],
  contenders: numericHeaps,
  workloads,
  targets: [{ workloads: Object.keys(workloads), mean: 1.2, floor: 1 }],
}
