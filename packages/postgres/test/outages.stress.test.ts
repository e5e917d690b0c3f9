import { count, long } from '@x/config/stress'
import { list } from '@x/parray-list'
import { startServer } from '@x/test-postgres'
import { expect, onTestFinished, test } from 'vitest'
import { openRelay } from './relay.js'
import {
  failure,
  newName,
  newTable,
  openArray,
  openAtom,
  openPool,
  slowTable,
  sql,
  times,
  url,
  urlWith,
} from './support.js'

const terminate = (name) =>
  sql('SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE application_name = $1', [
    name,
  ])

test('the next call works after the server has ended an idle connection', async () => {
  const application_name = newName()
  const array = openArray(urlWith({ parameters: { application_name } }))
  await array.setv('k', 0)
  for (const call of [
    () => array.getv('k'),
    () => array.setv('k', 0),
    () => array.transaction(() => 0),
  ]) {
    expect(await terminate(application_name)).toHaveLength(1)
    expect(await call()).toBe(0)
  }
})

test.each(['a URL', 'a pool'])(
  'a transaction on %s rejects when the server ends its connection, and the next call works',
  async (kind) => {
    const application_name = newName()
    const named = urlWith({ parameters: { application_name } })
    const array = openArray(kind === 'a URL' ? named : openPool({ connectionString: named }))
    for (const after of [() => {}, (tx) => tx.setv('b', 1), (tx) => tx.size().catch(() => {})]) {
      const work = async (tx) => {
        await tx.setv('a', 1)
        await terminate(application_name)
        await after(tx)
      }
      await expect(array.transaction(work)).rejects.toEqual(
        failure('STORAGE', 'terminating connection'),
      )
      expect(await array.names()).toEqual([])
    }
  },
)

test('a connection lost during a commit says that the outcome is unknown, and repeats nothing', async () => {
  const relay = await openRelay()
  const array = list(openArray(relay.url))
  await array.size()
  const unknown = failure('STORAGE', 'unknown whether the change was committed')
  relay.state.cutAfter = 'COMMIT\0'
  await expect(array.transaction((tx) => tx.append('k', 1))).rejects.toEqual(unknown)
  relay.state.cutAfter = 'last words'
  await expect(array.append('k', 'last words')).rejects.toEqual(unknown)
  expect(await array.getv('k')).toEqual([1, 'last words'])
})

test('a server that never answers fails the whole queue after one timeout', async () => {
  const relay = await openRelay()
  const options = { ...newTable(), connectTimeout: 200, maxConnections: 2 }
  const array = openArray(relay.url, options)
  relay.state.silent = true
  await expect(array.size()).rejects.toEqual(failure('STORAGE', 'timeout'))
  const calls = times(50, () => array.size().catch((error) => error))
  expect(await Promise.all(calls)).toEqual(times(50, () => failure('STORAGE', 'timeout')))
  expect(relay.state.connections).toBeLessThan(5)
})

test('a server that goes silent fails the calls in flight and in the queue', async () => {
  const relay = await openRelay()
  const array = openArray(relay.url, { ...newTable(), connectTimeout: 1000, maxConnections: 1 })
  await array.setv('k', 1)
  relay.state.silent = true
  const [first, ...rest] = await Promise.all(
    times(50, () => array.getv('k').catch((error) => error)),
  )
  expect(first).toEqual(failure('STORAGE', 'the server has stopped answering'))
  expect(rest).toEqual(times(49, () => failure('STORAGE', 'timeout')))
  expect(relay.state.connections).toBeLessThan(5)
  relay.state.silent = false
  expect(await array.getv('k')).toBe(1)
})

test.each(['silent', 'deaf'])(
  'a call fails when old connections are %s and new ones answer, and the next works',
  async (how) => {
    const relay = await openRelay()
    const array = openArray(relay.url, { ...newTable(), connectTimeout: 1000 })
    await Promise.all(times(4, (i) => array.set({ [`k${i}`]: i })))
    relay.strand(how)
    const calls = [array.getv('k1'), array.setv('k2', 2), array.transaction((tx) => tx.size())]
    expect(await Promise.all(calls.map((call) => call.catch((error) => error)))).toEqual([
      failure('STORAGE', 'the server has stopped answering'),
      failure('STORAGE', 'unknown whether the change was committed'),
      failure('STORAGE', 'the server has stopped answering'),
    ])
    expect(await array.getv('k3')).toBe(3)
  },
)

test('neither a slow statement nor a slow callback is taken for silence', async () => {
  const options = { ...(await slowTable(3.2)), connectTimeout: 1000 }
  const untracked = urlWith({ parameters: { options: '-c track_activities=off' } })
  const pause = () => new Promise((resolve) => setTimeout(resolve, 3200))
  const answers = await Promise.all([
    openArray(url, options).setv('a', 1),
    openArray(untracked, options).setv('b', 2),
    openArray(url, options).transaction((tx) => pause().then(() => tx.exists('c'))),
  ])
  expect(answers).toEqual([1, 2, false])
})

test.each(['a URL', 'a pool'])(
  'on %s whose idle connections all hang up, a read or a transaction is tried again',
  async (kind) => {
    const relay = await openRelay()
    const array = openArray(
      kind === 'a URL' ? relay.url : openPool({ connectionString: relay.url }),
    )
    for (const call of [() => array.getv('k1'), () => array.transaction((tx) => tx.setv('k', 1))]) {
      await Promise.all(times(4, (i) => array.set({ [`k${i}`]: i })))
      relay.strand('hang up')
      expect(await call()).toBe(1)
    }
  },
)

test('a closed port is STORAGE', async () => {
  const relay = await openRelay()
  await relay.close()
  await expect(openAtom(relay.url).id('a')).rejects.toEqual(failure('STORAGE', 'ECONNREFUSED'))
})

test(
  'crashes of the server under load lose no acknowledged write',
  long(2, 20, 'crashes'),
  async () => {
    const server = await startServer()
    onTestFinished(server.stop)
    const [lists, values] = [
      list(openArray(server.url, {})),
      openArray(server.url, { table: 'values' }),
    ]
    const atom = openAtom(server.url, {})
    const ids = new Map()
    const pair = (n) => Object.entries({ [`a ${n}`]: n, [`b ${n}`]: n })
    const writers = [
      (n) => lists.append('log', n),
      (n) => values.set(pair(n)),
      (n) =>
        values.transaction(async (tx) => {
          for (const [key, value] of pair(n)) await tx.setv(key, value)
        }),
      async (n) => ids.set(`s${n}`, await atom.id(`s${n}`)),
    ]
    const acknowledged = writers.map(() => [])
    const codes = new Set()
    let [serial, running] = [0, true]
    const load = writers.map(async (write, i) => {
      while (running) {
        const n = serial++
        try {
          await write(n)
          acknowledged[i].push(n)
        } catch (error) {
          codes.add(error.code)
          await new Promise((resolve) => setTimeout(resolve, 20))
        }
      }
    })
    const progress = () => {
      const goals = acknowledged.map(({ length }) => length + 20)
      const reached = () => acknowledged.every(({ length }, i) => length >= goals[i])
      return expect.poll(reached, { timeout: 60_000 }).toBe(true)
    }
    try {
      for (let round = 0; round < count(); round++) {
        await progress()
        await server.crash()
        await expect(values.size()).rejects.toEqual(failure('STORAGE'))
        await server.resume()
      }
      await progress()
    } finally {
      running = false
      await Promise.all(load)
    }

    expect([...codes]).toEqual(['STORAGE'])
    const log = await lists.getv('log')
    const logged = new Set(log)
    expect([logged.size, acknowledged[0].filter((n) => !logged.has(n))]).toEqual([log.length, []])
    const held = await values.get()
    const written = [...acknowledged[1], ...acknowledged[2], ...held.values()]
    expect(written.flatMap(pair).filter(([key, n]) => held.get(key) !== n)).toEqual([])
    expect(await atom.strs(ids.values())).toEqual([...ids.keys()])
  },
)
