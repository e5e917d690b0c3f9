import { growthGroup } from '../workloads/growth.js'

export default growthGroup([], async () => {
  const { MemoryStore } = await import('@x/parray-core')
  return new MemoryStore()
})
