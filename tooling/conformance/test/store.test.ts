// The memory store's own run of the suite is shared out among core and the layers.

import { copy, MemoryStore, parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { expect, test } from 'vitest'
import { storeConformance } from '../src/store/index.js'

/** The members of `Table` in release 1.0.0. */
const REQUIRED =
  `read write writeAll delete deleteAll countKeys countDocs keys docs rows pages timeOf
  touch times timesWithin newest append remove length at`.split(/\s+/)

/** A store as a user may have written it against that release. */
function basicStore() {
  const store = new MemoryStore()
  const narrow = (table) => ({
    ...Object.fromEntries(REQUIRED.map((name) => [name, table[name].bind(table)])),
    transaction: (work) => table.transaction((tx) => work(narrow(tx))),
  })
  return {
    mode: 'sync',
    table: (layout) => narrow(store.table(layout)),
    layout: () => store.layout(),
    close: () => store.close(),
  }
}

storeConformance('a store without the optional members', basicStore, {
  basic: true,
  only: ({ name }) => name === 'mtime' || name === 'listmulti',
})

test('such a store is refused deadlines, and is left as it was', async () => {
  const [source, store] = [new MemoryStore(), basicStore()]
  const refusal = { code: 'INVALID_ARGUMENT', message: expect.stringContaining('upgrade') }
  expect(() => expiry(parray(store))).toThrow(expect.objectContaining(refusal))
  expiry(parray(source), { ttl: 1e6 }).setv('k', 1)
  await expect(copy(source, store)).rejects.toMatchObject(refusal)
  expect(store.layout()).toBeUndefined()
})
