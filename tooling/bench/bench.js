import { execFileSync } from 'node:child_process'
import { availableParallelism, cpus, totalmem, type } from 'node:os'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { assertPlace, writeResults } from './src/docs.js'
import { groupNames, loadGroup } from './src/groups.js'
import { prepare } from './src/prepare.js'
import { hottest } from './src/profile.js'
import { report } from './src/report.js'
import { runRounds } from './src/rounds.js'

const usage = `Usage: pnpm bench [group...] [options]

Groups: ${groupNames().join(', ')}

  -w, --workload a,b    only these workloads
  -c, --contender a,b   only these contenders ("ours" is one)
  -r, --rounds N        how many samples of each
      --node BINARY     sample on another Node
      --flag=FLAG       pass a flag to that Node, such as --flag=--trace-deopt
      --no-build        neither build nor install
      --write           put the tables in docs/benchmarks.md and redraw the chart
      --profile         profile one sample of one workload, ours unless -c is given`

const { values, positionals } = parse()

function parse() {
  try {
    return parseArgs({
      allowPositionals: true,
      options: {
        workload: { type: 'string', short: 'w' },
        contender: { type: 'string', short: 'c' },
        rounds: { type: 'string', short: 'r' },
        node: { type: 'string', default: process.execPath },
        flag: { type: 'string', multiple: true, default: [] },
        'no-build': { type: 'boolean' },
        write: { type: 'boolean' },
        profile: { type: 'boolean' },
        help: { type: 'boolean', short: 'h' },
      },
    })
  } catch (error) {
    fail(`${error.message}\n\n${usage}`)
  }
}

function fail(message) {
  console.error(message)
  process.exit(1)
}

function known(kind, names, choices) {
  const unknown = names?.find((name) => !choices.includes(name))
  if (unknown === undefined) return names
  fail(`No ${kind} is named "${unknown}". Choose from: ${[...new Set(choices)].join(', ')}`)
}

function versionOf(node) {
  try {
    return execFileSync(node, ['-p', 'process.versions.node']).toString().trim()
  } catch (error) {
    fail(`--node takes a Node binary, and "${node}" did not run: ${error.code ?? error.message}`)
  }
}

function progress(text) {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`)
}

async function profile([group, ...others], options) {
  const contenders = options.contenders ?? ['ours']
  if (others.length > 0 || options.workloads?.length !== 1 || contenders.length !== 1) {
    fail('--profile takes one group, one workload and at most one contender')
  }
  const file = `${group.name}-${options.workloads[0]}.cpuprofile`
  const flags = [...options.flags, '--cpu-prof', `--cpu-prof-name=${file}`]
  console.log(report(group, await runRounds(group, { ...options, contenders, flags, rounds: 1 })))
  console.log(`\n${hottest(file)}\n\n${resolve(file)}`)
}

async function main() {
  const names = positionals.length ? known('group', positionals, groupNames()) : groupNames()
  const groups = await Promise.all(names.map((name) => loadGroup(name)))
  const all = (key) => groups.flatMap((group) => Object.keys(group[key]))
  if (values.rounds !== undefined && !/^[1-9]\d*$/.test(values.rounds))
    fail('--rounds takes a count from 1')
  const options = {
    workloads: known('workload', values.workload?.split(','), all('workloads')),
    contenders: known('contender', values.contender?.split(','), all('contenders')),
    rounds: values.rounds && Number(values.rounds),
    node: values.node,
    flags: values.flag,
    progress,
  }
  const version = versionOf(values.node)
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`
  const machine = `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${memory}, ${type()}`

  if (values.write) {
    if (options.workloads || options.contenders || options.flags.length || values.profile) {
      fail('--write publishes whole groups: leave out -w, -c, --flag and --profile')
    }
    names.forEach(assertPlace)
  }
  if (!values['no-build']) prepare(groups)
  if (values.profile) return profile(groups, options)
  for (const group of groups) {
    const start = performance.now()
    const results = await runRounds(group, options)
    const rounds = `${results.rounds} round${results.rounds > 1 ? 's' : ''}`
    const caption = `**Node ${version}** on ${machine}; ${rounds}.\n\n`
    const seconds = Math.round((performance.now() - start) / 1000)
    console.log(`\n## ${group.name} (${seconds} s)\n\n${caption}${report(group, results)}`)
    if (values.write)
      writeResults(group.name, caption + report(group, results, { verdicts: false }))
  }
}

if (values.help) console.log(usage)
else await main().catch((error) => fail(error.message))
