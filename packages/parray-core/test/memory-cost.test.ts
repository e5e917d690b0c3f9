import { expect, test, vi } from 'vitest'
import { textMatch } from '../src/glob/filters.js'
import { parseGlob } from '../src/glob/parse.js'
import { MemoryStore } from '../src/index.js'

const glob = (pattern) => textMatch(parseGlob('test', pattern))
const all = { list: true, mtime: true, multi: true }

/** 20,000 keys: one big document, and many small ones. */
function filled() {
  const table = new MemoryStore().table(all)
  for (let i = 0; i < 10_000; i++) {
    table.write('big', `k${i}.`, ['"common"', `"item${i}."`], i)
    table.write(`d${i}.`, i === 5 ? 'rare' : 'usual', ['"common"'], i)
  }
  return table
}

/** Runs a query, and counts how often it consults its filter: at least once for each row visited. */
function run(table, filter, limit = 1000) {
  let looks = 0
  const counted = new Proxy(filter, {
    get(target, name) {
      looks++
      return target[name]
    },
  })
  return { rows: table.select(counted)(limit).length, looks }
}

test.each([
  ['a key prefix', { doc: 'big', key: glob('k123*') }, 11],
  ['a document prefix', { doc: glob('d123*') }, 11],
  ['one key across documents', { key: 'rare' }, 1],
  ['a key prefix across documents', { key: glob('ra*') }, 1],
  ['a time range', { time: { from: 500, to: 504 } }, 10],
  ['a time range of one document', { doc: 'big', time: { from: 500, to: 504 } }, 5],
  ['an item', { value: ['"item7."'] }, 1],
  ['an item prefix', { doc: 'big', value: [glob('"item123*')] }, 11],
  ['a common item under a rare key', { key: 'rare', value: ['"common"'] }, 1],
  ['a rare item at any time', { value: ['"item7."'], time: { from: 0, to: 1e6 } }, 1],
  ['a rare key before a long time', { key: 'rare', time: { from: 6, to: 1e6 } }, 0],
  ['a rare item after a long time', { value: ['"item9999."'], time: { from: 0, to: 9998 } }, 0],
  ['a common key in a short time', { key: 'usual', time: { from: 7, to: 8 } }, 2],
])('MemoryStore finds %s without visiting the rest', (_, filter, found) => {
  const { rows, looks } = run(filled(), filter)
  expect(rows).toBe(found)
  expect(looks).toBeLessThan(1000)
})

test('MemoryStore walks in order for a page of an item that is everywhere', () => {
  const table = filled()
  const next = table.pages({ value: ['"common"'] })
  const rows = []
  for (let page = next(); page; page = next()) rows.push(...page)
  expect(rows).toEqual(table.rows({}))
})

test('MemoryStore lists the documents of a prefix without visiting the rest', () => {
  const match = glob('d123*')
  const fits = vi.spyOn(match, 'test')
  expect(filled().docs(match)).toHaveLength(11)
  expect(fits).toHaveBeenCalledTimes(11)
})

test('a page ends early when its values are large', () => {
  const table = new MemoryStore().table(all)
  for (const key of 'abcde') table.write('', key, ['1'.repeat(2 ** 21), '2'.repeat(2 ** 21)], 0)
  const next = table.pages({})
  expect([next(), next(), next(), next()].map((page) => page?.length)).toEqual([2, 2, 1, undefined])
})

test.each([
  ['deep in a document', { doc: 'big', after: { doc: 'big', key: 'k8', mtime: 0 } }],
  ['at the end of a range', { doc: 'big', from: 'k2', to: 'k7', reverse: true }],
  ['before a common key', { from: 'k9990', to: 'usual', reverse: true }],
  [
    'of the latest with a common prefix',
    { doc: 'big', key: glob('k*'), time: { from: 0, to: 1e6 }, reverse: true },
  ],
])('MemoryStore reads a short page %s without visiting the rest', (_, selection) => {
  const { rows, looks } = run(filled(), selection, 5)
  expect(rows).toBe(5)
  expect(looks).toBeLessThan(1000)
})
