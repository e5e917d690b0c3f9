// One sample: one contender on one workload, alone in this process.
import { loadGroup } from './groups.js'

const { group, workload, contender, folder, shared } = JSON.parse(process.argv[2])

async function load(copy) {
  const { contenders } = await loadGroup(group, copy)
  return contenders[contender].load({ folder, shared })
}

async function measure() {
  const subject = await load()
  if (subject.unavailable) return { unavailable: subject.unavailable }
  const { workloads } = await loadGroup(group)
  const value = await workloads[workload].measure(subject, { contender, folder, shared, load })
  await subject.close?.()
  return { values: typeof value === 'number' ? { [workload]: value } : value }
}

process.send(await measure(), () => process.exit())
