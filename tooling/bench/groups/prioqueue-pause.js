import { comparatorHeaps, numericHeaps } from '../workloads/heaps.js'
import { inputs, typeOf, verifyOrder } from '../workloads/priorities.js'

/** The longest `put` or `get` while filling and draining, with whatever the collector does in it. */
function longestCall(input) {
  return ({ create, put, get, stable }) => {
    const priorities = inputs[input](500_000)
    const taken = new Int32Array(priorities.length)
    function longest(count, call) {
      let most = 0
      let before = performance.now()
      for (let i = 0; i < count; i++) {
        call(i)
        const after = performance.now()
        most = Math.max(most, after - before)
        before = after
      }
      return most
    }
    function pass(count) {
      const queue = create(count, typeOf(priorities))
      const filling = longest(count, (i) => put(queue, i, priorities[i]))
      const draining = longest(count, (i) => {
        taken[i] = get(queue)
      })
      verifyOrder(taken.subarray(0, count), priorities, stable)
      return Math.max(filling, draining)
    }
    for (let i = 0; i < 3; i++) pass(20_000)
    globalThis.gc()
    return pass(priorities.length)
  }
}

export default {
  packages: ['@x/prioqueue'],
  unit: 'ms',
  rounds: 3,
  contenders: numericHeaps,
  workloads: {
    random: { title: 'longest call, 500,000 random', measure: longestCall('random') },
    ties: { title: 'the same with 8 priorities', measure: longestCall('ties') },
    compare: {
      title: '500,000 random, by a comparator',
      contenders: ['ours', ...Object.keys(comparatorHeaps)],
      measure: (it) => longestCall('random')({ ...it, create: it.createComparing ?? it.create }),
    },
  },
}
