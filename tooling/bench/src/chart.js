const width = 900
const [left, right] = [330, 820]
const ticks = [0.25, 0.5, 1, 2, 4, 8]
const barHeight = 11
// A shade for each version of Node. Blue and orange stay apart for colour-blind readers.
const faster = ['#1f5fa8', '#86b6e8', '#4f8bcb']
const slower = ['#c8500a', '#f4b183', '#e07f3f']

/** A logarithmic axis, so that twice as slow looks as large as twice as fast. It cuts off the rest. */
function x(ratio) {
  const share = Math.log(ratio / ticks[0]) / Math.log(ticks.at(-1) / ticks[0])
  return Math.round(left + Math.min(Math.max(share, 0), 1) * (right - left))
}

function text(at, y, content, attributes = '') {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;')
  return `<text x="${at}" y="${y}" ${attributes}>${escaped}</text>`
}

const rect = (at, y, across, down, fill) =>
  `<rect x="${at}" y="${y}" width="${across}" height="${down}" fill="${fill}"/>`

function bar({ value, low, high }, y, shade) {
  const [from, to] = [x(Math.min(value, 1)), x(Math.max(value, 1))]
  const label = `${value < 10 ? value.toFixed(2) : value.toLocaleString('en-US')}×`
  const cut = value > ticks.at(-1) || value < ticks[0]
  return [
    rect(from, y, to - from, barHeight - 1, (value < 1 ? slower : faster)[shade % faster.length]),
    rect(x(low), y + barHeight / 2 - 1, x(high) - x(low), 1, '#111'),
    text(Math.max(to, x(high)) + 5, y + 9, cut ? `${label} (cut)` : label, 'font-size="10"'),
  ]
}

function groupBy(items, key) {
  const groups = new Map()
  for (const item of items) groups.set(item[key], [...(groups.get(item[key]) ?? []), item])
  return groups
}

/** An SVG with a bar for each `{ section, label, node, value, low, high }`. */
export function drawChart(ratios) {
  const nodes = [...groupBy(ratios, 'node').keys()].sort((a, b) => a - b)
  const legend = nodes.flatMap((node, shade) => [
    rect(16 + shade * 100, 40, 10, 10, slower[shade % slower.length]),
    rect(26 + shade * 100, 40, 10, 10, faster[shade % faster.length]),
    text(42 + shade * 100, 49, `Node ${node}`),
  ])
  const top = 72
  const body = []
  let y = top
  for (const [section, inSection] of groupBy(ratios, 'section')) {
    body.push(text(16, y + 18, section, 'font-weight="bold"'))
    y += 26
    for (const [label, bars] of groupBy(inSection, 'label')) {
      const middle = y + (bars.length * barHeight) / 2 + 3
      body.push(text(left - 12, middle, label, 'text-anchor="end"'))
      for (const ratio of bars) {
        body.push(...bar(ratio, y, nodes.indexOf(ratio.node)))
        y += barHeight
      }
      y += 6
    }
  }
  const axis = ticks.flatMap((tick) => [
    rect(x(tick), top, 1, y - top, tick === 1 ? '#555' : '#e2e2e2'),
    ...[top - 6, y + 14].map((at) => text(x(tick), at, `${tick}×`, 'text-anchor="middle"')),
  ])
  const height = y + 26
  const title = 'Our speed as a multiple of the rival’s: left of 1× we lose, right of it we win'
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" fill="#222">`,
    rect(0, 0, width, height, '#fff'),
    text(16, 26, title, 'font-size="15" font-weight="bold"'),
    ...legend,
    ...axis,
    ...body,
    '</svg>\n',
  ].join('\n')
}
