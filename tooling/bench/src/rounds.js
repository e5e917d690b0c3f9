import { sampleByTurns } from './turns.js'

/** `ours`, or what a contender is to ours: a `peer` unless it says otherwise. */
export function roleOf(group, name) {
  return name === 'ours' ? 'ours' : (group.contenders[name].role ?? 'peer')
}

/** Those worth sampling again: all but the ones that took twice as long as the best of their role. */
function stillClose(group, names, samples) {
  if (!samples) return names
  const best = (role) =>
    Math.min(...names.filter((name) => roleOf(group, name) === role).map((n) => samples[n][0]))
  return names.filter((name) => samples[name][0] <= 2 * best(roleOf(group, name)))
}

/**
 * Samples a group. Each round visits every workload with new processes, and rotates the order in
 * which the contenders take their turns.
 *
 * Gives `samples[row][contender][round]`, and why any contender could not run.
 */
export async function runRounds(group, options) {
  const chosen = (names, filter) => names.filter((name) => !filter || filter.includes(name))
  const plan = new Map(
    chosen(Object.keys(group.workloads), options.workloads).map((id) => [
      id,
      chosen(group.workloads[id].contenders ?? Object.keys(group.contenders), options.contenders),
    ]),
  )
  const samples = {}
  const unavailable = {}
  const rounds = options.rounds ?? group.rounds ?? 5
  const server = await group.start?.()
  try {
    for (let round = 0; round < rounds; round++) {
      for (const [workload, names] of plan) {
        options.progress(`${group.name}, round ${round + 1} of ${rounds}: ${workload}`)
        const order = names.map((_, turn) => names[(turn + round) % names.length])
        const request = { group: group.name, workload, shared: server?.shared }
        const requests = order.map((contender) => ({ ...request, contender }))
        for (const [turn, result] of (await sampleByTurns(requests, options)).entries()) {
          const contender = order[turn]
          if (result.unavailable) unavailable[contender] = result.unavailable
          for (const [row, value] of Object.entries(result.values ?? {})) {
            samples[row] ??= {}
            samples[row][contender] ??= []
            samples[row][contender].push(value)
          }
        }
        if (round > 0) continue
        const ran = names.filter((name) => !unavailable[name])
        plan.set(workload, group.targets ? stillClose(group, ran, samples[workload]) : ran)
      }
    }
  } finally {
    options.progress('')
    await server?.stop()
  }
  return { samples, unavailable, rounds }
}
