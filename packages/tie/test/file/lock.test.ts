import { once } from 'node:events'
import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { Worker } from 'node:worker_threads'
import { afterEach, expect, test, vi } from 'vitest'
import { FileSource } from '../../src/file.js'
import { tie, untie } from '../../src/index.js'
import { contentOf, fault, program, run, start, tempFile } from '../helpers.js'
import { fileWith, needsPosix, needsRoot } from './helpers.js'

afterEach(() => vi.useRealTimers())

const claimOf = (path) => join(`${path}.lock`, fs.readdirSync(`${path}.lock`)[0])

async function killedHolder(path) {
  const holder = start([program('hold'), path, 'stay'])
  await holder.said('tied')
  expect(() => contentOf(path)).toThrow(fault('BUSY', `process ${holder.child.pid}`))
  holder.child.kill('SIGKILL')
  await holder.ended
}

/** Where the system does not show a process's open files, a claim must lapse first. */
function lapseUnlessLinux(path) {
  if (process.platform !== 'linux') fs.utimesSync(claimOf(path), 0, 0)
}

test('a second tie gets BUSY: in this thread, in a worker, in a process', async () => {
  const path = tempFile()
  const source = new FileSource(path)
  const t = tie({}, source)
  expect(() => tie({}, source)).toThrow(fault('BUSY'))
  expect(() => tie({}, new FileSource(path))).toThrow(fault('BUSY', path))
  expect(await once(new Worker(program('hold'), { argv: [path] }), 'message')).toEqual(['BUSY'])
  expect((await run('hold', path)).stdout).toBe('BUSY\n')
  t.a = 1
  untie(t)
  expect(contentOf(path)).toEqual({ a: 1 })
})

test('a second tie gets BUSY through a symbolic link', (context) => {
  needsPosix(context, 'symbolic links for ordinary users')
  const path = tempFile()
  const t = tie({}, new FileSource(path))
  fs.symlinkSync(path, `${path}.link`)
  expect(() => tie({}, new FileSource(`${path}.link`))).toThrow(fault('BUSY', path))
  untie(t)
})

test.for([
  ['in their own folder', 0o755, false],
  ['in a folder like /tmp', 0o1777, false],
  ['in a lock folder that root owns, as release 1.0.0 left it', 0o755, true],
])("a killed run under sudo does not lock the file's owner out, %s", async (row, context) => {
  needsRoot(context)
  const [, mode, ownedByRoot] = row
  const path = fileWith('')
  fs.chownSync(path, 65534, 65534)
  if (mode === 0o755) fs.chownSync(dirname(path), 65534, 65534)
  fs.chmodSync(dirname(path), mode)
  const holder = start([program('hold'), path, 'stay'])
  await holder.said('tied')
  if (ownedByRoot) fs.chownSync(`${path}.lock`, 0, 0)
  expect((await run('unprivileged', path)).stdout).toMatch(/^BUSY/)
  holder.child.kill('SIGINT')
  await holder.ended
  expect((await run('unprivileged', path)).stdout).toBe('')
  expect(fs.existsSync(`${path}.lock`)).toBe(false)
  expect(contentOf(path)).toMatchObject({ runs: 1, b: 2 })
})

test('a script that never unties exits, leaves no lock and blocks no later run', async () => {
  const path = tempFile()
  expect(await run('hold', path)).toMatchObject({ status: 0, stdout: 'tied\n' })
  expect(fs.readdirSync(dirname(path))).toEqual(['data.jsonl'])
  await run('hold', path, 'count-exit')
  expect(contentOf(path)).toEqual({ runs: 2, exits: 1 })
})

test('a killed holder blocks no one', async () => {
  const path = tempFile()
  await killedHolder(path)
  expect(contentOf(path).runs).toBe(1)
})

test('a killed holder blocks no one when a live process has its id', async () => {
  const path = tempFile()
  await killedHolder(path)
  fs.renameSync(claimOf(path), claimOf(path).replace(/\d+(?=-\w+-\w+$)/, String(process.ppid)))
  lapseUnlessLinux(path)
  expect(contentOf(path).runs).toBe(1)
})

test('a worker blocks while it lives, and not once it is terminated', async () => {
  const path = tempFile()
  const worker = new Worker(program('hold'), { argv: [path, 'stay'] })
  await once(worker, 'message')
  expect(() => contentOf(path)).toThrow(fault('BUSY'))
  await worker.terminate()
  lapseUnlessLinux(path)
  expect(contentOf(path).runs).toBe(1)
})

test('a claim from another machine holds until it lapses', () => {
  const path = tempFile()
  fs.mkdirSync(`${path}.lock`)
  fs.writeFileSync(`${path}.lock/1-${'0'.repeat(12)}-${'0'.repeat(16)}`, 'fd 20\n')
  expect(() => contentOf(path)).toThrow(fault('BUSY', 'another machine'))
  fs.utimesSync(claimOf(path), 0, Date.now() / 1000 - 31)
  expect(contentOf(path)).toEqual({})
})

test('a holder renews its claim, and stops writing if it has lost it', () => {
  vi.useFakeTimers()
  const path = tempFile()
  const t = tie({}, new FileSource(path))
  vi.advanceTimersByTime(60_000)
  expect(Date.now() - fs.statSync(claimOf(path)).mtimeMs).toBeLessThan(6000)
  fs.rmSync(claimOf(path))
  vi.advanceTimersByTime(30_000)
  expect(() => (t.a = 1)).toThrow(fault('BUSY', 'taken away'))
  untie(t)
  expect(contentOf(path)).toEqual({})
})

test('processes that race to take over from a killed holder never hold it together', async () => {
  const path = tempFile()
  await killedHolder(path)
  const racers = Array.from({ length: 6 }, () => start([program('contend'), path, '10']))
  for (const racer of racers) await racer.said('ready')
  for (const racer of racers) racer.child.stdin.end()
  for (const racer of racers) expect(await racer.ended).toMatchObject({ status: 0, stderr: '' })
  expect(contentOf(path).n).toBe(60)
})
