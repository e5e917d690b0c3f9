import * as fs from 'node:fs'
import { afterEach, expect, test, vi } from 'vitest'
import { FileSource } from '../../src/file.js'
import { tie, untie } from '../../src/index.js'
import { contentOf, fault, tempFile } from '../helpers.js'
import { fileWith } from './helpers.js'

// The real calls, which a test can count, or fail as another system would.
vi.mock('node:fs', async (importOriginal) => {
  const real = await importOriginal()
  const watched = ['mkdirSync', 'openSync', 'readdirSync', 'readSync', 'realpathSync']
  const spies = Object.fromEntries(watched.map((name) => [name, vi.fn(real[name])]))
  spies.realpathSync.native = vi.fn(real.realpathSync.native)
  return { ...real, ...spies }
})
afterEach(() => vi.resetAllMocks())

const failWith = (code) => () => {
  throw Object.assign(new Error(code), { code })
}

test.each(['mkdirSync', 'openSync', 'readdirSync'])(
  'EPERM from %s, as for a lock folder that Windows is deleting, is tried again',
  (name) => {
    const path = tempFile()
    Reflect.get(fs, name)
      .mockImplementationOnce(failWith('EPERM'))
      .mockImplementationOnce(failWith('EPERM'))
    untie(tie({ a: 1 }, new FileSource(path), { merge: true }))
    expect(contentOf(path)).toEqual({ a: 1 })
  },
)

test('a disk on which the native realpath fails can be used', () => {
  const path = tempFile()
  fs.realpathSync.native.mockImplementation(failWith('EISDIR'))
  untie(tie({ a: 1 }, new FileSource(path), { merge: true }))
  expect(contentOf(path)).toEqual({ a: 1 })
})

test.each([
  ['zeros', ''],
  ['text', 'x'.repeat(10_000)],
  ['spaces', ' '.repeat(10_000)],
])('700 MB of %s without a newline are refused within the first 4 KiB', (_, start) => {
  const path = fileWith(start)
  fs.truncateSync(path, 700e6)
  expect(() => tie({}, new FileSource(path))).toThrow(fault('CORRUPT', 'not a tie journal'))
  expect(fs.readSync.mock.results.reduce((sum, { value }) => sum + value, 0)).toBe(4096)
})
