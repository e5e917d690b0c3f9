import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { MemoryStore, parray } from '../src/index.js'

/** A store that answers on a later turn. Its transactions undo nothing. */
function delayed() {
  const store = new MemoryStore()
  const later = (step) => setImmediate().then(step)
  return {
    mode: 'async',
    close: () => later(() => store.close()),
    table(layout) {
      const now = store.table(layout)
      const table = {
        read: (...args) => later(() => now.read(...args)),
        write: (...args) => later(() => now.write(...args)),
        delete: (...args) => later(() => now.delete(...args)),
        transaction: (work) => later(() => work(table)),
      }
      return table
    },
  }
}

test('an async array waits for its store to close, and names the call that then fails', async () => {
  const array = parray(delayed())
  expect(await array.setv('k', 1)).toBe(1)
  await array[Symbol.asyncDispose]()
  await expect(array.getv('k')).rejects.toMatchObject({
    code: 'CLOSED',
    message: 'getv: the memory store is closed',
  })
})

test('a bad query throws from a sync scan, and rejects the first step of an async one', async () => {
  const refused = /^scan: .*"keys"/
  expect(() => parray(new MemoryStore()).scan({ keys: 'a' })).toThrow(refused)
  const rows = parray(delayed()).scan({ keys: 'a' })
  await expect(rows.next()).rejects.toThrow(refused)
})

test('an async callback is awaited on an async store, and never started on a sync one', async () => {
  let runs = 0
  const work = async (tx) => {
    await tx.setv('k', ++runs)
    return tx.getv('k')
  }
  expect(() => parray(new MemoryStore()).transaction(work)).toThrow('synchronous')
  expect(await parray(delayed()).transaction(work)).toBe(1)
})

test('calls on many keys, and update, work on an async table that lacks them', async () => {
  const array = parray(delayed())
  expect(await array.update('a', (n = 0) => n + 1)).toBe(1)
  await array.setv('b', 2)
  expect([...(await array.getMany(['b', 'z', 'a'])).values()]).toEqual([2, 1])
  expect([await array.unsetMany(['a', 'z']), await array.unsetMany([])]).toEqual([1, 0])
})

test('an update that nobody awaits fails its transaction with its own error', async () => {
  const own = new Error('mine')
  const work = (tx) => {
    tx.update('k', () => {
      throw own
    }).catch(() => {})
  }
  await expect(parray(delayed()).transaction(work)).rejects.toBe(own)
})
