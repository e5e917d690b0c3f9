import { collect } from '@x/conformance/store'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { expect, test } from 'vitest'
import { openArray, times } from './support.js'

const point = (i) => String.fromCodePoint(0x100 + i * 3)

test('a pattern too long for a regular expression is exact in every call', async () => {
  const docs = multi(mtime(list(openArray())))
  const pattern = `[${times(600, point).join('')}]*`
  const [hit, miss] = [point(7), 'a']
  for (const doc of [hit, miss]) await docs.open(doc).set({ [hit]: hit, [miss]: miss })
  const doc = docs.open(hit)
  const keys = async (answer) => [...(await answer).keys()]
  expect([await docs.names(pattern), await docs.keys(pattern), await doc.names(pattern)]).toEqual(
    times(3, () => [hit]),
  )
  for (const method of ['get', 'value', 'getTime'])
    expect(await keys(doc[method](pattern))).toEqual([hit])
  expect(await collect(docs.scan({ doc: pattern, key: pattern }))).toMatchObject([
    { doc: hit, key: hit },
  ])
  await docs.unset(pattern)
  expect([await docs.keys(), await docs.size()]).toEqual([[miss], 2])
})

test.each([
  ['8,000 distinct characters', `[ab]${times(8000, point).join('')}`],
  ['1,600 ranges', times(1600, (i) => `[${point(i)}-${point(i + 5000)}]`).join('')],
  ['64 long branches', '[ab-]c]'.repeat(6) + '*a'.repeat(4000)],
])('a pattern with %s runs', async (_, pattern) => {
  const array = openArray()
  await array.setv('ab', 'ab')
  expect([await array.names(pattern), (await array.value(pattern)).size]).toEqual([[], 0])
})

test('newlines and the syntax of LIKE and regular expressions are ordinary', async () => {
  const array = openArray()
  const keys = ['a\n', 'a\nb', 'a(?i)', 'a$', 'a.', 'a\\', 'a{2}', 'a|b', 'a%']
  await array.set(keys.map((key) => [key, 1]))
  expect(await array.names('[ab]?')).toEqual(['a\n', 'a$', 'a%', 'a.', 'a\\'])
  expect(await array.names('[ab]')).toEqual([])
  for (const key of keys) {
    const rest = key.slice(1).replace(/[?\\]/g, '\\$&')
    expect([await array.names(`[ab]${rest}`), await array.names(`?${rest}`)]).toEqual([
      [key],
      [key],
    ])
  }
})

test('items are found on both sides of the length of their indexed head', async () => {
  const array = list(openArray())
  const items = ['x', '\u{1f680}'].flatMap((char) => times(5, (i) => char.repeat(253 + i)))
  await array.set(items.map((item) => [item, [item]]))
  for (const item of items) {
    expect([...(await array.value(item)).keys()]).toEqual([item])
    const longer = items.filter((other) => other.startsWith(item))
    expect([...(await array.value(`${item}*`)).keys()]).toEqual(longer)
  }
})
