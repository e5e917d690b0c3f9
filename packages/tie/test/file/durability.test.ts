import { expect, onTestFinished, test, vi } from 'vitest'
import { FileSource } from '../../src/file.js'
import { flush, tie, untie } from '../../src/index.js'
import { fault, tempFile } from '../helpers.js'

// Power loss cannot be staged, so this watches the calls that guard against it. They still run.
const disk = vi.hoisted(() => ({ calls: [], broken: false }))
vi.mock('node:fs', async (importOriginal) => {
  const fs = await importOriginal()
  const watched = Object.keys(fs).filter((name) => name.endsWith('Sync') && name !== 'realpathSync')
  const watch =
    (name) =>
    (...args) => {
      const folder = name === 'fsyncSync' && fs.fstatSync(args[0]).isDirectory()
      disk.calls.push(folder ? 'fsync folder' : name.slice(0, -4))
      if (name === 'fsyncSync' && disk.broken) throw new Error('EIO')
      return fs[name](...args)
    }
  return { ...fs, ...Object.fromEntries(watched.map((name) => [name, watch(name)])) }
})

async function callsOf(step, pattern = /^(fsync|rename)/) {
  disk.calls = []
  await step()
  return disk.calls.filter((call) => pattern.test(call))
}

test('an assignment is one write, and flush and untie sync', async () => {
  vi.useFakeTimers({ toFake: ['Date'] })
  onTestFinished(() => vi.useRealTimers())
  const t = tie({ a: 0 }, new FileSource(tempFile()), { merge: true })
  expect(await callsOf(() => (t.a = 1), /./)).toEqual(['write'])
  expect(await callsOf(() => flush(t))).toEqual(['fsync', 'fsync folder'])
  t.a = 2
  expect(await callsOf(() => untie(t))).toEqual(['fsync'])
})

test('compaction syncs before it renames, and the next flush syncs the folder', async () => {
  const t = tie({ a: 'x'.repeat(300_000) }, new FileSource(tempFile()), { merge: true })
  await flush(t)
  expect(await callsOf(() => (t.a = ''))).toEqual(['fsync', 'rename'])
  expect(await callsOf(() => flush(t))).toEqual(['fsync', 'fsync folder'])
  untie(t)
})

test('after a failed fsync, no flush claims success', async () => {
  const t = tie({ a: 1 }, new FileSource(tempFile()), { merge: true })
  disk.broken = true
  await expect(flush(t)).rejects.toThrow(fault('STORAGE', 'EIO'))
  disk.broken = false
  await expect(flush(t)).rejects.toThrow(fault('STORAGE', 'EIO'))
  expect(() => untie(t)).toThrow(fault('STORAGE'))
})
