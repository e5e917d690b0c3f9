import { median } from './measure.js'
import { roleOf } from './rounds.js'

const threeDigits = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 })
const figure = (value) => threeDigits.format(value)
const factor = (value) => (value < 10 ? value.toFixed(2) : figure(value))
const verdict = (met) => (met ? 'met' : '**missed**')

function amount(value, unit) {
  if (unit === 'ns' && value >= 1e6) return amount(value / 1e6, 'ms')
  if (unit === 'ns' && value >= 1e4) return amount(value / 1e3, 'µs')
  if (unit === 'KiB' && value >= 1024) return amount(value / 1024, 'MiB')
  return `${figure(value)} ${unit}`
}

/** The rows that were measured, in the group's order. One workload may fill several. */
function rowsOf(group, samples) {
  return Object.entries(group.workloads)
    .flatMap(([id, workload]) => Object.entries(workload.rows ?? { [id]: workload }))
    .map(([id, row]) => ({ id, unit: group.unit ?? 'ns', ...row, samples: samples[id] }))
    .filter((row) => row.samples)
}

/** How many times faster ours is than the fastest of a role, paired round by round. */
function ratioOf(group, { samples }, role) {
  // One that was dropped lost its only round, and may have a low time only because the machine was quick.
  const [fastest] = Object.keys(samples)
    .filter((name) => roleOf(group, name) === role && samples[name].length === samples.ours?.length)
    .sort((a, b) => median(samples[a]) - median(samples[b]))
  if (!fastest) return undefined
  const ratios = samples[fastest].map((value, round) => value / samples.ours[round])
  return { value: median(ratios), low: Math.min(...ratios), high: Math.max(...ratios) }
}

function ratioCell(ratio) {
  if (!ratio) return '–'
  const spread = ratio.low < ratio.high ? ` (${factor(ratio.low)}–${factor(ratio.high)})` : ''
  const text = `${factor(ratio.value)}×${spread}`
  return ratio.value < 1 ? `${text} **loss**` : text
}

/** A limit is a number, or `times` the figure of another `contender` or `row`. */
function limitOf(group, rows, { id, limit, samples, unit }) {
  const ours = Object.keys(samples).find((name) => roleOf(group, name) === 'ours')
  if (limit === undefined || !ours) return undefined
  const value = median(samples[ours])
  if (typeof limit === 'number') {
    return { target: `at most ${amount(limit, unit)}: ${verdict(value <= limit)}` }
  }
  const { row = id, contender = ours, times = 1 } = limit
  const base = rows.find((other) => other.id === row)?.samples[contender]
  if (!base) return undefined
  const ratio = value / median(base)
  return {
    ratio: `${factor(ratio)} of ${limit.row ? `\`${row}\`` : contender}`,
    target: `at most ${times}: ${verdict(ratio <= times)}`,
  }
}

function targetLine(group, rows, { against = 'peer', workloads, mean, floor }) {
  const ratios = workloads.map((id) => {
    const row = rows.find((candidate) => candidate.id === id)
    return row && ratioOf(group, row, against)?.value
  })
  if (ratios.includes(undefined)) return []
  const geometric = Math.exp(ratios.reduce((sum, r) => sum + Math.log(r), 0) / ratios.length)
  const lowest = Math.min(...ratios)
  const judge = (value, goal) =>
    `${factor(value)}×${goal ? ` (target ${goal}×: ${verdict(value >= goal)})` : ''}`
  const scope = `- Against ${rival(against)} on ${workloads.map((id) => `\`${id}\``).join(', ')}:`
  if (ratios.length === 1) return `${scope} ${judge(lowest, floor)}.`
  return `${scope} mean ${judge(geometric, mean)}, lowest ${judge(lowest, floor)}.`
}

const rival = (role) => (role === 'peer' ? 'the fastest peer' : role)

function table(lines) {
  const widths = lines[0].map((_, column) => Math.max(...lines.map((line) => line[column].length)))
  const rule = widths.map((width, column) => `${'-'.repeat(width - 1)}${column ? ':' : '-'}`)
  const pad = (cell, column) => cell[column ? 'padStart' : 'padEnd'](widths[column])
  return [lines[0], rule, ...lines.slice(1)].map((line) => `| ${line.map(pad).join(' | ')} |`)
}

/** A group's results as Markdown. The `verdicts` on our own targets are for the terminal, not the docs. */
export function report(group, { samples, unavailable }, { verdicts = true } = {}) {
  const rows = rowsOf(group, samples)
  const targets = group.targets ?? []
  const roles = [...new Set(targets.map((target) => target.against ?? 'peer'))]
  const columns = [
    ['workload', (row) => `\`${row.id}\` ${row.title}`],
    ...roles.map((role) => [
      `against ${rival(role)}`,
      (row) => ratioCell(ratioOf(group, row, role)),
    ]),
    ...Object.keys(group.contenders).map((name) => [
      name,
      ({ samples, unit }) => (samples[name] ? amount(median(samples[name]), unit) : '–'),
    ]),
    ...(verdicts ? ['ratio', 'target'] : ['ratio']).map((head) => [
      head,
      (row) => limitOf(group, rows, row)?.[head] ?? '–',
    ]),
  ].filter(([, cell]) => rows.some((row) => cell(row) !== '–'))
  const notes = [
    ...(verdicts ? targets : []).flatMap((target) => targetLine(group, rows, target)),
    ...Object.entries(unavailable).map(([name, reason]) => `- ${name} did not run: ${reason}.`),
  ]
  if (rows.length === 0) return ['Nothing was measured.', ...notes].join('\n')
  const body = rows.map((row) => columns.map(([, cell]) => cell(row)))
  return [...table([columns.map(([head]) => head), ...body]), '', ...notes].join('\n').trimEnd()
}
