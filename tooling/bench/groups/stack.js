import { sequenceWorkloads } from '../workloads/sequence.js'

function pushing(create) {
  return { create, add: (stack, item) => stack.push(item), take: (stack) => stack.pop() }
}

async function loadStack(name) {
  const { Stack } = await import(name)
  return pushing(() => new Stack())
}

export default {
  packages: ['@x/stack'],
  contenders: {
    ours: { load: () => loadStack('@x/stack') },
    Array: { load: () => pushing(() => []) },
    mnemonist: { load: () => loadStack('mnemonist') },
  },
  workloads: sequenceWorkloads('stack'),
  targets: [{ workloads: ['steady', 'burst', 'short'], mean: 1.4, floor: 0.9 }],
}
