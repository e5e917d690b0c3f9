import { expect, test } from 'vitest'
import { numbered, type Subject } from '../store/harness.js'
import { changedSince, open } from './harness.js'

export function layerCases(subject: Subject): void {
  const { kind } = subject

  if (kind.list) {
    test('reports whole lists, empty ones too', async () => {
      const { array } = await open(subject)
      await array.set({ grown: [1], emptied: [1] })
      const start = await array.cursor()
      await array.append('grown', 'two', [3])
      await array.remove('emptied', 1)
      expect(await changedSince(array, start)).toEqual({ grown: [1, 'two', [3]], emptied: [] })
    })
  }

  if (kind.mtime) {
    test('goes by commits, not by the times of keys', async () => {
      const { array } = await open(subject)
      await array.setv('touched', 1)
      const start = await array.cursor()
      await array.setv('backdated', 2, 0)
      await array.setTimev('touched', 0)
      expect(Object.keys(await changedSince(array, start)).sort()).toEqual(['backdated', 'touched'])
    })
  }

  if (kind.expiry) {
    test('gives an expired key as gone, and again when it is freed', async () => {
      const { array } = await open(subject)
      const start = await array.cursor()
      await array.setv('brief', 1)
      await array.setExpiry('brief', 1)
      const { changes, cursor } = await array.changes(start)
      expect(changes).toStrictEqual([{ key: 'brief', value: undefined }])
      expect(await array.sweep()).toBe(1)
      expect(await changedSince(array, cursor)).toStrictEqual({ brief: undefined })
    })
  }

  if (kind.multi) {
    test('names documents, and keeps each to its own changes', async () => {
      const { root, array } = await open(subject)
      const start = await root.cursor()
      await root.open('other').set(numbered(5))
      await array.setv('k00001', 'mine')
      const value = subject.held('mine')
      expect((await array.changes(start, { limit: 1 })).changes).toEqual([{ key: 'k00001', value }])
      const { changes } = await root.changes(start)
      expect(changes).toHaveLength(6)
      expect(changes).toContainEqual({ doc: 'doc', key: 'k00001', value })
      expect(await changedSince(root.open('\0'), start)).toEqual({})
    })
  }
}
