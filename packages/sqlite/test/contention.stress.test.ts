// Every process here has the default timeout, unless the test is about it.

import { count, long } from '@x/config/stress'
import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { expect, test } from 'vitest'
import { SqliteAtom } from '../src/atom.js'
import { expectIntact, race, run, start } from './processes.js'
import { failure, newPath, openStore } from './support.js'

const range = (length) => Array.from({ length }, (_, i) => i)

test(
  '16 processes open one new file at once, with and without mtime',
  long(1, 10, 'races'),
  async () => {
    for (const _ of range(count())) {
      const path = newPath()
      const body = `
      const base = list(parray(new SqliteStore(path)))
      const array = me % 2 ? mtime(base) : base
      array.append('here', me)
      array.close()`
      await race(16, body, { path })
      const here = mtime(list(parray(openStore(path)))).getv('here')
      expect(here.sort((a, b) => a - b)).toEqual(range(16))
    }
  },
)

test('four processes each add 1 to a key 500 times', async () => {
  const path = newPath()
  const body = `
    const array = parray(new SqliteStore(path))
    say(range(500).map(() => array.transaction((tx) => tx.setv('n', (tx.tryGetv('n') ?? 0) + 1))))`
  const sums = (await race(4, body, { path })).flat(2)
  expect(sums.sort((a, b) => a - b)).toEqual(range(2000).map((i) => i + 1))
  expect(parray(openStore(path)).getv('n')).toBe(2000)
})

test('update is exact between sync and async processes, also when the key has expired', async () => {
  const path = newPath()
  const hits = expiry(parray(openStore(path)))
  hits.setRows([{ key: 'n', value: 1e6, expires: 1 }])
  const body = `
    const store = me % 2 ? new AsyncSqliteStore(path) : new SqliteStore(path)
    const hits = expiry(parray(store), { ttl: 3_600_000 })
    say(await Promise.all(range(500).map(() => hits.update('n', (n = 0) => n + 1))))`
  const sums = (await race(4, body, { path })).flat(2)
  expect(sums.sort((a, b) => a - b)).toEqual(range(2000).map((i) => i + 1))
  expect([hits.getv('n'), hits.getExpiry('n')]).toEqual([2000, expect.any(Number)])
})

test('async transactions of four processes, 100 at once in each, lose no count', async () => {
  const path = newPath()
  const body = `
    const array = parray(new AsyncSqliteStore(path))
    const add = async (tx) => {
      const n = (await tx.tryGetv('n')) ?? 0
      await new Promise(setImmediate)
      await tx.setv('n', n + 1)
    }
    await Promise.all(range(100).map(() => array.transaction(add)))`
  await race(4, body, { path })
  expect(parray(openStore(path)).getv('n')).toBe(400)
})

test('two connections write the same 1,000 keys in opposite orders', async () => {
  const path = newPath()
  const body = `
    const array = parray(new SqliteStore(path))
    const pairs = range(1000).map((i) => ['k' + (me ? i : 999 - i), me])
    for (const round of range(20)) {
      if (round % 2) array.set(pairs)
      else array.transaction((tx) => pairs.forEach((pair) => tx.setv(...pair)))
      const seen = array.get()
      say([seen.size, new Set(seen.values()).size])
    }`
  expect((await race(2, body, { path })).flat()).toEqual(Array(40).fill([1000, 1]))
})

test(
  'eight processes open, append, intern and transfer on one file',
  long(60, 2000, 'rounds'),
  async () => {
    const [path, rounds] = [newPath(), count()]
    const body = `
    let logs, accounts, atom
    for (const i of range(rounds)) {
      if (i % 20 === 0) {
        for (const handle of [logs, accounts, atom]) handle?.close()
        logs = mtime(list(parray(new SqliteStore(path, { table: 'logs' }))))
        accounts = parray(new SqliteStore(path, { table: 'accounts' }))
        atom = new SqliteAtom(path)
      }
      logs.append('all', [me, i], [me, i])
      const strings = ['shared ' + i, me + ':' + i]
      atom.ids(strings).forEach((id, at) => say([strings[at], id]))
      accounts.transaction((tx) => {
        tx.setv('bank', (tx.tryGetv('bank') ?? 0) - 1)
        tx.setv('p' + me, (tx.tryGetv('p' + me) ?? 0) + 1)
      })
      const total = [...accounts.get().values()].reduce((a, b) => a + b)
      if (total !== 0) throw new Error('read half a transaction')
    }`
    const said = (await race(8, body, { path, rounds })).flat()

    const log = list(parray(openStore(path, { table: 'logs' }))).getv('all')
    const [firsts, seconds] = [0, 1].map((half) => log.filter((_, i) => i % 2 === half))
    expect(seconds).toEqual(firsts)
    for (const me of range(8)) {
      expect(firsts.filter(([who]) => who === me).map(([, i]) => i)).toEqual(range(rounds))
    }
    expect(parray(openStore(path, { table: 'accounts' })).get()).toEqual(
      new Map([['bank', -8 * rounds], ...range(8).map((me) => [`p${me}`, rounds])]),
    )
    using atom = new SqliteAtom(path)
    const ids = new Map(atom.entries())
    expect(said).toHaveLength(16 * rounds)
    expect(said.filter(([string, id]) => ids.get(string) !== id)).toEqual([])
    expect([...ids.values()]).toEqual(range(9 * rounds))
    expectIntact(path)
  },
)

test('a writer that never rests starves no other', long(5, 100, 'writes'), async () => {
  const path = newPath()
  const hog = start(
    `const array = parray(new SqliteStore(path))
    for (let i = 0; ; i++) {
      array.transaction((tx) => {
        tx.setv('hog', i)
        if (i === 0) say('writing')
        sleep(50)
      })
    }`,
    { path },
  )
  await hog.ready
  hog.go()
  await hog.speaks()
  const writes = count()
  const body = `
    const array = parray(new SqliteStore(path))
    for (const i of range(writes)) {
      sleep(20)
      array.setv('k' + i, i)
    }`
  await run(body, { path, writes })
  await hog.kill()
  expect(parray(openStore(path)).names('k*')).toHaveLength(writes)
})

test('a holder that is stuck gives BUSY, and blocks no one once it is killed', async () => {
  const path = newPath()
  const body = `
    parray(new SqliteStore(path)).transaction((tx) => {
      tx.setv('unfinished', 1)
      say('holding')
      sleep(Infinity)
    })`
  const holder = start(body, { path })
  await holder.ready
  holder.go()
  await holder.speaks()
  const array = parray(openStore(path, { busyTimeout: 50 }))
  using atom = new SqliteAtom(path, { busyTimeout: 0 })
  expect(() => array.setv('k', 1)).toThrow(failure('BUSY', 'setv: '))
  expect(() => atom.id('a')).toThrow(failure('BUSY', 'id: '))
  await holder.kill()
  expect([array.setv('k', 1), array.names(), atom.id('a')]).toEqual([1, ['k'], 0])
})
