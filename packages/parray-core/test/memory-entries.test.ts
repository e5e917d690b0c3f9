import { expect, test, vi } from 'vitest'
import { MemoryStore } from '../src/index.js'
import { Entries } from '../src/memory/entries.js'
import { Indexes } from '../src/memory/indexes.js'

test('a full memory store refuses a whole batch, and a delete makes room', () => {
  const entries = new Entries()
  entries.put('', 'a', '1', 0)
  // Really filling it takes gigabytes.
  entries.size = 2 ** 24 - 1
  const rows = ['a', 'b', 'c'].map((key) => ({ doc: '', key, value: '2', mtime: 0 }))
  const values = () => rows.map(({ key }) => entries.find('', key)?.value)
  expect(() => entries.putAll(rows)).toThrow(expect.objectContaining({ code: 'STORAGE' }))
  expect(values()).toEqual(['1', undefined, undefined])
  entries.delete(entries.find('', 'a'))
  entries.putAll(rows.slice(1))
  expect(values()).toEqual([undefined, '2', '2'])
  expect(() => entries.put('', 'a', '1', 0)).toThrow('a memory store holds 16777216 keys')
})

test('an append that is rolled back leaves no trace in the list or in the index', () => {
  const table = new MemoryStore().table({ list: true, mtime: false, multi: false })
  const holders = () => table.rows({ value: ['"undone"'] }).map((row) => row.key)
  for (const key of 'abcde') table.write('', key, ['"kept"'], 0)
  expect(holders()).toEqual([])
  const abandon = () => {
    table.append('', 'a', ['"undone"'], 0)
    throw new Error('abandon')
  }
  expect(() => table.transaction(abandon)).toThrow('abandon')
  expect(table.read('', 'a')).toEqual(['"kept"'])
  table.append('', 'a', ['"undone"'], 0)
  expect(holders()).toEqual(['a'])
  table.delete('', 'a')
  expect(holders()).toEqual([])
})

test('a document without keys has no newest time', () => {
  const table = new MemoryStore().table({ list: false, mtime: true, multi: true })
  table.write('a', 'k', '1', 5)
  expect([table.newest('a'), table.newest('b'), table.newest()]).toEqual([5, undefined, 5])
})

test.each([3, 8])('the indexes follow %i keys of 10 that expire and live again', (brief) => {
  const entries = new Entries()
  entries.advance(0)
  for (let i = 0; i < 10; i++)
    entries.put(i < brief ? 'brief' : 'kept', `k${i}`, ['1'], 0, i < brief ? 5 : 9)
  const seen = () => ({
    counts: [entries.liveDocs, entries.liveKeys('brief')],
    keys: [...entries.indexes.from('key', { doc: '', key: '', mtime: 0 })].length,
    items: [...entries.indexes.itemsFrom('')].length,
  })
  const all = { counts: [2, brief], keys: 10, items: 10 }
  expect(seen()).toEqual(all)
  entries.advance(5)
  expect(seen()).toEqual({ counts: [1, 0], keys: 10 - brief, items: 10 - brief })
  entries.advance(4)
  expect(seen()).toEqual(all)
})

test('each index is built once, when it is first needed', () => {
  const all = vi.fn(() => [])
  const indexes = new Indexes(all)
  expect(all).not.toHaveBeenCalled()
  for (let i = 0; i < 3; i++) {
    indexes.from('key', { doc: '', key: '', mtime: 0 })
    indexes.itemsFrom('')
  }
  expect(all).toHaveBeenCalledTimes(2)
})
