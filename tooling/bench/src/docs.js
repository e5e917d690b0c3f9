import { readFileSync, writeFileSync } from 'node:fs'
import { drawChart } from './chart.js'

const page = new URL('../../../docs/benchmarks.md', import.meta.url)
const chart = new URL('benchmarks.svg', page)

const blockOf = (group) => new RegExp(`(<!-- bench ${group} -->)([^]*?)(<!-- /bench -->)`)

/** The text of a block by major version of Node. Each part starts with its caption. */
function byRuntime(block) {
  const parts = block.split(/^(?=\*\*Node \d)/m).filter((part) => part.trim())
  return new Map(parts.map((part) => [Number(part.match(/\d+/)[0]), part.trim()]))
}

/** Throws now, and not after minutes of measuring, if the page has no place for a group. */
export function assertPlace(group) {
  if (blockOf(group).test(readFileSync(page, 'utf8'))) return
  throw new Error(`docs/benchmarks.md needs <!-- bench ${group} --> and then <!-- /bench -->`)
}

/** The ratios in the page's tables. The chart is drawn from these, so the two cannot disagree. */
function* ratios(text) {
  for (const [, group, block] of text.matchAll(/<!-- bench (\S+) -->([\s\S]*?)<!-- \/bench -->/g)) {
    for (const [node, part] of byRuntime(block)) {
      const lines = part.split('\n').filter((line) => line.startsWith('|'))
      const [heads, , ...rows] = lines.map((line) => line.split('|').map((cell) => cell.trim()))
      for (const cells of rows) {
        for (const [column, cell] of cells.entries()) {
          const found = cell.replaceAll(',', '').match(/^([\d.]+)×(?: \(([\d.]+)–([\d.]+)\))?/)
          if (!found) continue
          const [, value, low = value, high = value] = found
          const section = `${group}, ${heads[column]}`
          const label = cells[1].replaceAll('`', '').replace(' ', ': ')
          yield { section, label, node, value: +value, low: +low, high: +high }
        }
      }
    }
  }
}

/** Replaces a group's table for one major version of Node, keeps the others, and redraws the chart. */
export function writeResults(group, table) {
  const text = readFileSync(page, 'utf8').replace(blockOf(group), (_, open, block, close) => {
    const parts = [...new Map([...byRuntime(block), ...byRuntime(table)])]
    const tables = parts.sort(([a], [b]) => a - b).map(([, part]) => part)
    return [open, ...tables, close].join('\n\n')
  })
  writeFileSync(page, text)
  writeFileSync(chart, drawChart([...ratios(text)]))
}
