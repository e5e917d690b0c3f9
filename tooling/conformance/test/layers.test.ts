import { createRequire } from 'node:module'
import { MemoryStore, parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { expect, test } from 'vitest'

test.each([
  [list, mtime],
  [list, multi],
  [mtime, multi],
  [list, expiry],
  [mtime, expiry],
  [expiry, expiry],
  [expiry, multi],
])('a layer on one that belongs above it is refused, with the right order (%#)', (outer, inner) => {
  const message = expect.stringContaining('multi(feed(expiry(mtime(list(parray(store))))))')
  expect(() => outer(inner(parray(new MemoryStore())))).toThrow(
    expect.objectContaining({ code: 'INVALID_ARGUMENT', message }),
  )
})

test('layers from the ESM and the CJS builds stack on each other', () => {
  const require = createRequire(import.meta.url)
  const lists = require('@x/parray-list').list(parray(new MemoryStore()))
  const docs = require('@x/parray-multi').multi(mtime(lists))
  docs.open('d').setv('k', 'v', 5)
  expect([...docs.scan()]).toEqual([{ doc: 'd', key: 'k', value: ['v'], mtime: 5 }])
})
