import { collect, numbered } from '@x/conformance/store'
import { list } from '@x/parray-list'
import { describe, expect, test } from 'vitest'
import {
  blocked,
  failure,
  newTable,
  openArray,
  openAtom,
  openPool,
  schema,
  signal,
  sql,
  times,
  url,
  urlWith,
} from './support.js'

const itemsIn = async ({ table }) =>
  (await sql(`SELECT value FROM ${schema}."${table}$items" ORDER BY owner, position`)).map((row) =>
    JSON.parse(row.value),
  )

describe('a list write that has waited for another', () => {
  const firsts = {
    append: [(tx) => tx.append('k', 3, 4, 1), [1, 2, 3, 4, 1]],
    setv: [(tx) => tx.setv('k', [5, 1, 6, 7]), [5, 1, 6, 7]],
    remove: [(tx) => tx.remove('k', 1), [2]],
    'unsetv and setv': [(tx) => tx.unsetv('k').then(() => tx.setv('k', [8, 1, 8])), [8, 1, 8]],
  }
  const seconds = {
    append: [(array) => array.append('k', 9), (held) => [...held, 9]],
    setv: [(array) => array.setv('k', [9]), () => [9]],
    set: [(array) => array.set({ k: [9], other: [] }), () => [9]],
    remove: [(array) => array.remove('k', 1), (held) => held.filter((item) => item !== 1)],
    unsetv: [(array) => array.unsetv('k'), () => undefined],
    unsetMany: [(array) => array.unsetMany(['k', 'other']), () => undefined],
    update: [(array) => array.update('k', (held = []) => [...held, 9]), (held) => [...held, 9]],
    clear: [(array) => array.clear(), () => undefined],
  }
  const pairs = Object.keys(firsts).flatMap((a) => Object.keys(seconds).map((b) => [b, a]))
  // A removal of many keys leaves one that is created while it runs.
  const raced = pairs.filter(
    ([second, first]) => !/clear|Many/.test(second) || !first.startsWith('unsetv'),
  )

  test.each(raced)('%s after %s acts on what that left, with no stray item', async (b, a) => {
    const options = { ...newTable(), busyTimeout: 60_000 }
    const [one, other] = times(2, () => list(openArray(url, options)))
    await other.setv('k', [1, 2])
    let second: unknown
    await one.transaction(async (tx) => {
      await firsts[a][0](tx)
      second = seconds[b][0](other)
      await blocked(options.table)
    })
    await second
    const expected = seconds[b][1](firsts[a][1])
    expect(await one.tryGetv('k')).toEqual(expected)
    expect(await itemsIn(options)).toEqual(expected ?? [])
    if (expected) expect(await one.length('k')).toBe(expected.length)
  })
})

test.each(['read\\ committed', 'serializable'])(
  'racing appends all land, on a pool whose default is %s',
  async (level) => {
    const pool = openPool({ max: 4, options: `-c default_transaction_isolation=${level}` })
    const array = list(openArray(pool))
    await Promise.all(times(100, (i) => array.append('k', i, i)))
    const held = await array.getv('k')
    expect(held.toSorted((a, b) => a - b)).toEqual(times(200, (i) => i >> 1))
    expect(held.every((item, i) => item === held[i ^ 1])).toBe(true)
  },
)

test('racing setv and append never mix two lists', async () => {
  const options = newTable()
  const array = list(openArray(url, options))
  const write = async (writer) => {
    for (let round = 0; round < 40; round++) {
      const mine = times(1 + ((writer + round) % 5), () => `${writer} ${round}`)
      await (writer % 2 ? array.append('k', 'appended') : array.setv('k', mine))
      const set = (await array.getv('k')).filter((item) => item !== 'appended')
      const [by, when] = (set[0] ?? '').split(' ').map(Number)
      if (set.length > 0) expect(set).toEqual(times(1 + ((by + when) % 5), () => set[0]))
    }
  }
  await Promise.all(times(6, write))
  expect(await itemsIn(options)).toEqual(await array.getv('k'))
})

test.each([
  ['values', (array) => array],
  ['lists', list],
])('two connections that write the same 1,000 %s in opposite orders finish', async (_, layer) => {
  const options = newTable()
  const [up, down] = times(2, () => layer(openArray(url, options)))
  const pairs = (value) => numbered(1000).map(([key]) => [key, value])
  for (let round = 0; round < 3; round++) {
    await Promise.all([up.set(pairs('up')), down.set(pairs('down').reverse())])
    const values = [...(await up.get()).values()].flat()
    expect([values.length, new Set(values).size]).toEqual([1000, 1])
  }
})

/** Two transactions that write the keys `a` and `b` in opposite orders. */
function deadlock(array) {
  const wrote = { a: signal(), b: signal() }
  const cross = (first, second) =>
    array.transaction(async (tx) => {
      await tx.setv(first, first)
      wrote[first].send()
      await wrote[second].received
      await tx.setv(second, first)
    })
  return [cross('a', 'b'), cross('b', 'a')]
}

test('transactions that deadlock both finish', async () => {
  const array = openArray()
  await Promise.all(deadlock(array))
  expect(await array.getv('a')).toBe(await array.getv('b'))
})

test("with busyTimeout below the server's deadlock_timeout, a deadlock is BUSY", async () => {
  const patient = urlWith({ parameters: { options: '-c deadlock_timeout=1h' } })
  const array = openArray(patient, { ...newTable(), busyTimeout: 100 })
  const outcomes = await Promise.all(deadlock(array).map((call) => call.catch((error) => error)))
  expect(outcomes).toContainEqual(failure('BUSY', 'lock timeout'))
  expect(await array.tryGetv('a')).toBe(await array.tryGetv('b'))
})

test('a scan leaves out the keys that another connection adds after its first page', async () => {
  const options = newTable()
  const [reader, writer] = times(2, () => openArray(url, options))
  await writer.set(numbered(1500))
  const rows = reader.scan()
  await rows.next()
  await writer.set({ z: 'new', k01499: 'changed' })
  expect((await collect(rows)).at(-1)).toEqual({ key: 'k01499', value: 'changed' })
})

test('map and fresh ids never collide', async () => {
  const atom = openAtom()
  const mapped = (i) =>
    atom.map(`mapped ${i}`, i * 2).then(
      () => [[`mapped ${i}`, i * 2]],
      (error) => expect(error.code).toBe('CONFLICT'),
    )
  const fresh = async (i) => [[`fresh ${i % 70}`, await atom.id(`fresh ${i % 70}`)]]
  const answers = await Promise.all(times(100, (i) => [mapped(i), fresh(i)]).flat())
  const pairs = answers.filter(Array.isArray).flat()
  const held = await atom.serialize()
  expect(pairs.filter(([string, id]) => held[string] !== id)).toEqual([])
  expect(new Set(pairs.map(([string]) => string)).size).toBe(await atom.size())
})
