import { readFileSync } from 'node:fs'
import { basename } from 'node:path'

/** The functions of a `.cpuprofile` with the most time of their own. Inlined ones count as their caller. */
export function hottest(file) {
  const { nodes } = JSON.parse(readFileSync(file, 'utf8'))
  const hits = new Map()
  let total = 0
  for (const { callFrame, hitCount } of nodes) {
    const place = callFrame.url && ` ${basename(callFrame.url)}:${callFrame.lineNumber + 1}`
    const name = `${callFrame.functionName || '(anonymous)'}${place}`
    hits.set(name, (hits.get(name) ?? 0) + hitCount)
    total += hitCount
  }
  return [...hits]
    .sort((a, b) => b[1] - a[1])
    .slice(0, 15)
    .map(([name, count]) => `${((100 * count) / total).toFixed(1).padStart(5)}%  ${name}`)
    .join('\n')
}
