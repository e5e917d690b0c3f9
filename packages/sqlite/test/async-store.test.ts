import { setImmediate } from 'node:timers/promises'
import { numbered } from '@x/conformance/store'
import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { expect, onTestFinished, test, vi } from 'vitest'
import { AsyncSqliteStore } from '../src/parray.js'
import { failure, newPath, openDatabase, openStore } from './support.js'

function open(path = newPath(), options = {}) {
  const array = parray(new AsyncSqliteStore(path, options))
  onTestFinished(() => array.close())
  return array
}

/** A promise, and the function that resolves it. */
function signal() {
  let send: () => void
  const sent = new Promise((resolve) => {
    send = resolve
  })
  return { sent, send }
}

/** A transaction that has written `k`, and stays open until `end` is called. */
async function openTransaction(array, fails = false) {
  const [begun, finish] = [signal(), signal()]
  const ended = array.transaction(async (tx) => {
    await tx.setv('k', 'inside')
    begun.send()
    await finish.sent
    if (fails) throw new Error('abandoned')
  })
  await begun.sent
  return { ended, end: finish.send }
}

test('it has the tables of SqliteStore, takes no open database, and fails on a bad path at once', async () => {
  const path = newPath()
  parray(openStore(path)).setv('a', 1)
  await open(path).setv('b', 2)
  expect(parray(openStore(path)).names()).toEqual(['a', 'b'])
  expect(() => new AsyncSqliteStore(openDatabase())).toThrow(failure('INVALID_ARGUMENT', 'a path'))
  expect(() => new AsyncSqliteStore(`${path}/a.db`)).toThrow(failure('STORAGE', 'no such folder'))
})

test('calls from outside a transaction wait for it, and neither see nor join it', async () => {
  const array = open()
  const { ended, end } = await openTransaction(array, true)
  let settled = false
  const outside = Promise.all([
    array.tryGetv('k'),
    array.setv('other', 1),
    array.transaction((tx) => tx.names()),
    array.scan().next(),
  ]).finally(() => {
    settled = true
  })
  await setImmediate()
  expect(settled).toBe(false)
  end()
  await expect(ended).rejects.toThrow('abandoned')
  expect(await outside).toMatchObject([undefined, 1, ['other'], { value: { key: 'other' } }])
})

test('a call that one transaction keeps waiting is BUSY, and is never run', async () => {
  const array = open(newPath(), { busyTimeout: 20 })
  const { ended, end } = await openTransaction(array)
  await expect(array.setv('late', 1)).rejects.toEqual(failure('BUSY', 'a transaction of the same'))
  end()
  await ended
  expect(await array.names()).toEqual(['k'])
})

test('a call that a callback leaves behind runs outside its transaction, and any later one', async () => {
  const array = open()
  const later = signal()
  let stray: Promise<unknown>
  await array.transaction(() => {
    stray = later.sent.then(() => array.setv('stray', 1))
  })
  const { ended, end } = await openTransaction(array, true)
  later.send()
  await setImmediate()
  end()
  await expect(ended).rejects.toThrow('abandoned')
  await stray
  expect(await array.names()).toEqual(['stray'])
})

test('tx belongs to its transaction wherever it is called from', async () => {
  const array = open()
  const [begun, called] = [signal(), signal()]
  const ended = array.transaction(async (tx) => {
    begun.send({ tx })
    await called.sent
    throw new Error('abandoned')
  })
  await (await begun.sent).tx.setv('k', 1)
  called.send()
  await expect(ended).rejects.toThrow('abandoned')
  expect(await array.size()).toBe(0)
})

test('a nested transaction that fails undoes nothing of the calls beside it', async () => {
  const array = open()
  await array.transaction(async (tx) => {
    const nested = (key, fails) =>
      array.transaction(async (inner) => {
        await inner.setv(key, 1)
        await setImmediate()
        await tx.setv(`${key} by tx`, 1)
        if (fails) throw new Error('abandoned')
      })
    await Promise.allSettled([nested('undone', true), tx.setv('beside', 1), nested('kept', false)])
  })
  expect(await array.names()).toEqual(['beside', 'kept', 'kept by tx'])
})

test.each([
  ['a new file', () => {}],
  ['a table that exists', (path) => parray(openStore(path)).size()],
])('waiting for the lock of %s blocks nothing, and keeps the order of calls', async (_, make) => {
  const path = newPath()
  make(path)
  const holder = openDatabase(path)
  holder.exec('BEGIN EXCLUSIVE')
  using sleeps = vi.spyOn(Atomics, 'wait')
  const array = open(path, { busyTimeout: 60_000 })
  const calls = [
    array.setv('k', 1),
    array.transaction((tx) => tx.update('k', (n) => n + 1)),
    array.getv('k'),
  ]
  await setImmediate()
  holder.exec('COMMIT')
  expect(await Promise.all(calls)).toEqual([1, 2, 2])
  expect(sleeps).not.toHaveBeenCalled()
  expect(holder.prepare('PRAGMA journal_mode').get()).toEqual({ journal_mode: 'wal' })
})

test('calls behind a holder that is stuck share one timeout', async () => {
  const path = newPath()
  const array = open(path, { busyTimeout: 200 })
  await array.size()
  const holder = openDatabase(path)
  holder.exec('BEGIN IMMEDIATE')
  // One after another, their timeouts would outlast the test.
  const outcomes = await Promise.allSettled(numbered(2000).map((pair) => array.setv(...pair)))
  expect(new Set(outcomes.map(({ reason }) => reason?.code))).toEqual(new Set(['BUSY']))
  holder.exec('COMMIT')
  expect(await array.setv('k', 1)).toBe(1)
})

test('close waits for a transaction and for earlier calls, and later ones are CLOSED', async () => {
  const path = newPath()
  const array = open(path)
  const { ended, end } = await openTransaction(array)
  const calls = Promise.allSettled([array.setv('early', 1), array.close(), array.setv('late', 1)])
  end()
  await ended
  expect((await calls).map(({ reason }) => reason?.code)).toEqual([undefined, undefined, 'CLOSED'])
  expect(parray(openStore(path)).names()).toEqual(['early', 'k'])
})

test('closing inside a transaction undoes it', async () => {
  const path = newPath()
  const array = open(path)
  const work = async (tx) => {
    await tx.setv('k', 1)
    await array.close()
  }
  await expect(array.transaction(work)).rejects.toEqual(failure('CLOSED', 'transaction: '))
  expect(parray(openStore(path)).size()).toBe(0)
})

test('a long sweep lets the event loop and other calls run', async () => {
  const array = expiry(open())
  await array.setRows(numbered(5000).map(([key, value]) => ({ key, value, expires: 1 })))
  const sweep = array.sweep()
  const read = setImmediate().then(() => array.size())
  expect(await Promise.race([sweep, read])).toBe(0)
  expect(await sweep).toBe(5000)
})

test('a write to a second store inside a transaction is BUSY, with advice that fits', async () => {
  const path = newPath()
  const [first, second] = [open(path), open(path, { table: 'second', busyTimeout: 20 })]
  await expect(first.transaction(() => second.setv('k', 1))).rejects.toMatchObject({
    code: 'BUSY',
    message: expect.stringContaining('documents of one multi() array'),
  })
})
