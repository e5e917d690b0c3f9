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
