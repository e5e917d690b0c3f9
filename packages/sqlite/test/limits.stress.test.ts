// Each script has a heap that the careless way of doing its job would overflow.

import { count, long } from '@x/config/stress'
import { expect, test } from 'vitest'
import { run } from './processes.js'
import { failure, newPath } from './support.js'

test('keys, documents, depth and patterns work at their limits, and not past them', async () => {
  const body = `
    const docs = multi(parray(new SqliteStore(path)))
    const nested = (levels) => range(levels).reduce((inner) => [inner], 0)
    for (const char of ['x', '\u00e9', '\u{1f680}']) {
      const filled = (bytes) => char.repeat(bytes / Buffer.byteLength(char))
      const [doc, key] = [filled(512), filled(2048)]
      docs.open(doc).setv(key, nested(512))
      say([
        docs.open(doc).names('*'.repeat(8191) + '?')[0] === key,
        docs.getv(key).get(doc).flat(Infinity),
        outcome(() => docs.open(doc).setv(key + 'x', 1)),
        outcome(() => docs.open(doc + 'x').setv(key, 1)),
        outcome(() => docs.open(doc).setv(key, nested(513))),
        outcome(() => docs.open(doc).setv(key, nested(100_000))),
        outcome(() => docs.unset('*'.repeat(8193))),
      ])
    }
    const huge = 'x'.repeat(2 ** 24)
    say([outcome(() => docs.keys(huge)).code, docs.size()])`
  const edges = [
    true,
    [0],
    failure('INVALID_KEY', '2048 bytes'),
    failure('INVALID_KEY', '512 bytes'),
    failure('INVALID_VALUE', '512 levels'),
    failure('INVALID_VALUE', '512 levels'),
    failure('INVALID_ARGUMENT', '8192 characters'),
  ]
  const said = await run(body, { path: newPath() }, { heap: 48 })
  expect(said).toEqual([edges, edges, edges, ['INVALID_ARGUMENT', 3]])
})

test('a value of 64 MiB is stored, scanned and copied in a heap of five times that', async () => {
  const body = `
    const [from, to] = paths.map((path) => new SqliteStore(path))
    parray(from).setv('k', 'x'.repeat(2 ** 26 - 2))
    await copy(from, to)
    for (const { value } of parray(to).scan()) say(value.length)`
  expect(await run(body, { paths: [newPath(), newPath()] }, { heap: 320 })).toEqual([2 ** 26 - 2])
})

test.each([
  ['one byte more', "'x'.repeat(2 ** 26 - 1)"],
  ['characters of three bytes', "'\\u20ac'.repeat(Math.ceil(2 ** 26 / 3))"],
  ['characters that JSON escapes', "'\\0'.repeat(2 ** 25)"],
  ['a name that JSON escapes', "({ ['\\0'.repeat(2 ** 25)]: 1 })"],
  ['long numbers', 'Array(100).fill(Array(100_000).fill(-1.2345678901234567e-100))'],
  ['one string many times', "Array(100_000).fill('x'.repeat(100_000))"],
  ['one part 2^60 times', "range(60).reduce((part) => [part, part], 'leaf'.repeat(100))"],
])('a value too large by %s is refused in a small heap', async (_, value) => {
  const body = `
    const array = parray(new SqliteStore(':memory:'))
    say(outcome(() => array.setv('k', ${value})))
    say(array.size())`
  expect(await run(body, {}, { heap: 128 })).toEqual([failure('INVALID_VALUE', '64 MiB'), 0])
})

test('an atom takes 16 MiB of UTF-8, and refuses one byte more', async () => {
  const body = `
    const atom = new SqliteAtom(path)
    for (const char of ['x', '\u{1f680}']) {
      const string = char.repeat(2 ** 24 / Buffer.byteLength(char))
      say([atom.str(atom.id(string)) === string, outcome(() => atom.id(string + 'x'))])
    }
    say(atom.size())`
  const edge = [true, failure('INVALID_KEY', '16777216 bytes')]
  expect(await run(body, { path: newPath() }, { heap: 96 })).toEqual([edge, edge, 2])
})

test.each([
  ['small values', 30_000, 'array', "'x'.repeat(2000)"],
  ['large values', 60, 'array', "'x'.repeat(1e6)"],
  ['lists of large items', 60, 'list(array)', "Array(10).fill('x'.repeat(1e5))"],
  ['lists of tiny items', 100, 'list(array)', 'Array(3000).fill(10)'],
])(
  'scan and copy go through more %s than the heap holds',
  long(1, 5, 'heapfuls'),
  async (_, heapful, layers, value) => {
    const body = `
    const [from, to] = paths.map((path) => new SqliteStore(path))
    const [source, target] = [parray(from), parray(to)].map((array) => mtime(${layers}))
    source.transaction((tx) => {
      for (let i = 0; i < keys; i++) tx.setv('k' + i, ${value}, i)
    })
    say(await copy(from, to))
    for (const query of [{}, { after: -1 }, { key: 'k*', value: '[x1]*' }]) {
      let rows = 0
      for (const _ of target.scan(query)) rows++
      say(rows)
    }`
    const keys = heapful * count()
    const said = await run(body, { paths: [newPath(), newPath()], keys }, { heap: 48 })
    expect(said).toEqual([keys, keys, keys, keys])
  },
)

test('entries goes through more strings than the heap holds', async () => {
  const body = `
    const atom = new SqliteAtom(path)
    for (const i of range(20)) {
      atom.id(String(i).padEnd(1e6))
      atom.ids(range(1000).map((j) => (i + ':' + j).padEnd(2000)))
    }
    let length = 0
    for (const [string] of atom.entries()) length += string.length
    say(length)`
  expect(await run(body, { path: newPath() }, { heap: 32 })).toEqual([60e6])
})
