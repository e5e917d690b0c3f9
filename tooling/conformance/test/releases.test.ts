// Packages are upgraded one at a time, so a layer must work on a core of another release.

import { MemoryStore, parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { released } from '@x/released'
import { expect, test } from 'vitest'
import { stopClock } from '../src/store/harness.js'

const old = {}
for (const name of ['core', 'list', 'mtime', 'multi']) {
  Object.assign(old, await import(released(`@x/parray-${name}`)))
}
const upgrade = expect.objectContaining({
  code: 'INVALID_ARGUMENT',
  message: expect.stringContaining('later @x/parray-core'),
})

test('expiry works between the layers of release 1.0.0', () => {
  const setClock = stopClock(1000)
  const docs = old.multi(expiry(old.mtime(old.list(parray(new MemoryStore()))), { ttl: 100 }))
  const doc = docs.open('d')
  doc.append('appended', 1)
  doc.withTtl(200).setv('dated', 2, 5)
  expect(doc.page({ after: 0, limit: 2 }).rows).toEqual([
    { key: 'dated', value: [2], mtime: 5, expires: 1200 },
    { key: 'appended', value: [1], mtime: 1000, expires: 1100 },
  ])
  setClock(1100)
  expect([...docs.scan({ reverse: true })]).toMatchObject([{ doc: 'd', key: 'dated' }])
  expect(doc.sweep()).toBe(1)
})

test('on core 1.0.0, what the layers have gained works or says what to upgrade', () => {
  const base = mtime(old.parray(new old.MemoryStore()))
  const docs = multi(base)
  docs.open('d').setv('a', 0, 2)
  docs.open('d').setv('b', 0, 1)
  expect([...docs.scan({ by: 'time', doc: 'd' })].map((row) => row.key)).toEqual(['b', 'a'])
  expect(() => docs.page({ limit: 1 })).toThrow(upgrade)
  expect(() => docs.setRows([])).toThrow(upgrade)
  expect(() => expiry(base)).toThrow(upgrade)
})

test("core 1.0.0 copies deadlines between today's stores", async () => {
  const [from, to] = [new MemoryStore(), new MemoryStore()]
  expiry(parray(from)).setRows([{ key: 'k', value: 1, expires: 9e12 }])
  await old.copy(from, to)
  expect(expiry(parray(to)).getExpiry('k')).toBe(9e12)
})
