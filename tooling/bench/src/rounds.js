import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const script = fileURLToPath(new URL('sample.js', import.meta.url))

/** `ours`, or what a contender is to ours: a `peer` unless it says otherwise. */
export function roleOf(group, name) {
  return name === 'ours' ? 'ours' : (group.contenders[name].role ?? 'peer')
}

async function sample(request, { node, flags }) {
  const folder = mkdtempSync(join(tmpdir(), 'bench-'))
  const child = spawn(
    node,
    ['--expose-gc', '--no-warnings', ...flags, script, JSON.stringify({ ...request, folder })],
    { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] },
  )
  let result
  child.on('message', (message) => {
    result = message
  })
  // An interrupt ends the sample first, so that its files are removed and the group's server stops.
  const interrupt = () => child.kill()
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt)
  try {
    await once(child, 'close')
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt)
    rmSync(folder, { recursive: true, force: true })
  }
  if (child.killed) throw new Error('Interrupted')
  if (result) return result
  throw new Error(`${request.group}: ${request.contender} failed on ${request.workload}`)
}

/** Those worth sampling again: all but the ones that took twice as long as the best of their role. */
function stillClose(group, names, samples) {
  if (!samples) return names
  const best = (role) =>
    Math.min(...names.filter((name) => roleOf(group, name) === role).map((n) => samples[n][0]))
  return names.filter((name) => samples[name][0] <= 2 * best(roleOf(group, name)))
}

/**
 * Samples a group, one process at a time. Each round visits every workload and rotates the order
 * of the contenders, so that a slow minute of the machine falls on all alike.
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
        for (let turn = 0; turn < names.length; turn++) {
          const contender = names[(turn + round) % names.length]
          options.progress(`${group.name}, round ${round + 1} of ${rounds}: ${workload}`)
          const request = { group: group.name, workload, contender, shared: server?.shared }
          const result = await sample(request, options)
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
