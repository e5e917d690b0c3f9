import * as fs from 'node:fs'
import { dirname } from 'node:path'
import { released } from '@x/released'
import { describe, expect, onTestFinished, test } from 'vitest'
import { FileSource, GrowFileSource, JsonFileSource } from '../../src/file.js'
import { flush, snapshot, subscribe, tie, ties, transaction, untie } from '../../src/index.js'
import { contentOf, fault, program, run, start, tempFile } from '../helpers.js'
import { fileWith, needsRoot, open, text, until } from './helpers.js'

const shared = { shared: true }
const SOURCES = [FileSource, GrowFileSource, JsonFileSource].map((Source) => [Source.name, Source])

test('on a journal, an edit of a removed item does not reach the next that is given its number', () => {
  const path = tempFile()
  const a = open(FileSource, path, shared)
  a.list = [{ id: 1, name: 'old' }]
  const b = open(FileSource, path, shared)
  a.list.pop()
  a.list.push({ id: 1, name: 'new' })
  expect(() => (b.list[0].done = true)).toThrow(fault('CONFLICT', 'dropped'))
  expect(snapshot(open(FileSource, path, shared))).toEqual({ list: [{ id: 1, name: 'new' }] })
})

test("an edit that is too large together with another's unseen one is refused", async () => {
  const path = tempFile()
  const a = open(FileSource, path, shared)
  a.list = ['x'.repeat(5000)]
  const b = open(FileSource, path, shared)
  b.list.push('y')
  a.list.push('x'.repeat(62 * 2 ** 20))
  expect(() => b.list.push('y'.repeat(3 * 2 ** 20))).toThrow(fault('INVALID_VALUE', 'list'))
  b.list.push('z')
  await flush(b)
  expect(b.list.map((text) => text[0])).toEqual(['x', 'y', 'x', 'z'])
})

test('an edit after a merge, or before one, does not walk the items that it leaves alone', async () => {
  const path = tempFile()
  const target = {}
  const a = tie(target, new FileSource(path), shared)
  onTestFinished(() => untie(a))
  a.list = Array.from({ length: 500 }, (_, id) => ({ id }))
  const b = open(FileSource, path, shared)
  let reads = 0
  Object.defineProperty(target.list[250], 'id', { get: () => ++reads && 250 })
  for (let i = 0; i < 10; i++) {
    b.list[i].done = true
    a.list.push({ id: 500 + i })
    if (i % 2) await flush(a)
  }
  expect([reads, a.list.length, a.list[9].done]).toEqual([0, 510, true])
})

describe.each(SOURCES)('%s', (name, Source) => {
  test("another's edits arrive by themselves, and none is lost meanwhile", async () => {
    const path = tempFile()
    const [a, b] = [open(Source, path, shared), open(Source, path, shared)]
    a.list = [1]
    await until(() => b.list)
    a.list.push(2)
    b.list.push(3)
    a.n = 1
    await until(() => b.n)
    for (const t of [a, b]) expect(snapshot(t)).toEqual({ list: [1, 2, 3], n: 1 })
    untie(a)
    untie(b)
    expect(fs.readdirSync(dirname(path))).toEqual(['data.jsonl'])
  })

  test('sharers and an exclusive holder shut each other out', () => {
    const path = tempFile()
    for (const [first, second] of [
      [shared, {}],
      [{}, shared],
      [{}, {}],
    ]) {
      const t = open(Source, path, first)
      expect(() => open(Source, path, second)).toThrow(fault('BUSY', 'shared: true'))
      untie(t)
    }
  })

  test('a writer that is killed with the lock blocks no one', async () => {
    const path = tempFile()
    const t = open(Source, path, shared)
    const writer = start([program('hold-shared'), name, path, 'block'])
    await writer.said('locked')
    expect(fs.readdirSync(`${path}.lock/writer`)).toHaveLength(1)
    // We do not wait for it, so on Linux it is a zombie: its id still answers.
    writer.child.kill('SIGKILL')
    if (process.platform !== 'linux') await writer.ended
    t.after = 1
    untie(t)
    expect(snapshot(t)).toEqual({ before: 1, after: 1 })
    expect(fs.readdirSync(dirname(path))).toEqual(['data.jsonl'])
  })

  test('a script that never unties ends, and leaves no lock', async () => {
    const path = tempFile()
    expect(await run('hold-shared', name, path)).toMatchObject({ status: 0, stderr: '' })
    expect(fs.readdirSync(dirname(path))).toEqual(['data.jsonl'])
    await run('hold-shared', name, path, 'write-at-exit')
    expect(snapshot(open(Source, path))).toEqual({ before: 1, atExit: 1 })
  })

  test("a transaction's own error passes unchanged, and frees the lock", () => {
    const path = tempFile()
    const [a, b] = [open(Source, path, shared), open(Source, path, shared)]
    const error = new Error('mine')
    expect(() =>
      transaction(a, () => {
        throw error
      }),
    ).toThrow(error)
    expect(() => transaction(a, () => (b.n = 1))).toThrow(fault('BUSY', 'this thread'))
    b.n = 2
    expect(transaction(a, () => a.n)).toBe(2)
  })

  test('a sharer whose lock folder was removed makes another', () => {
    const path = tempFile()
    const t = open(Source, path, shared)
    fs.rmSync(`${path}.lock`, { recursive: true })
    t.n = 1
    expect(() => open(Source, path)).toThrow(fault('BUSY'))
  })

  test('calls on the source itself hide nothing from its tie', async () => {
    const path = tempFile()
    const [a, b] = [open(Source, path, shared), open(Source, path, shared)]
    b.list = [1]
    expect(ties(a)[0].names()).toEqual(['list'])
    ties(a)[0].setv('n', 1)
    await until(() => a.n && b.n)
    expect(snapshot(a)).toEqual({ list: [1], n: 1 })
  })
})

test("a sharer killed under sudo does not lock the file's owner out", async (context) => {
  needsRoot(context)
  const path = fileWith('')
  for (const name of [path, dirname(path)]) fs.chownSync(name, 65534, 65534)
  const writer = start([program('hold-shared'), 'FileSource', path, 'block'])
  await writer.said('locked')
  writer.child.kill('SIGKILL')
  await writer.ended
  expect((await run('unprivileged', path)).stdout).toBe('')
  expect(fs.readdirSync(dirname(path))).toEqual(['data.jsonl'])
})

test('sharers and release 1.0.0 shut each other out', async () => {
  const old = await import(released('@x/tie/file'))
  const path = tempFile()
  const holder = tie({}, new old.FileSource(path))
  expect(() => open(FileSource, path, shared)).toThrow(fault('BUSY'))
  expect(() => open(FileSource, path)).toThrow(fault('BUSY'))
  untie(holder)
  for (const options of [shared, {}]) {
    const t = open(FileSource, path, options)
    expect(() => new old.FileSource(path).get()).toThrow(fault('BUSY'))
    untie(t)
  }
})

describe('a shared journal', () => {
  function compact(t, path) {
    const { ino } = fs.statSync(path)
    for (let i = 0; fs.statSync(path).ino === ino; i++) t.filler = `${i}`.padEnd(100_000)
  }

  test.each([1, 3])('is followed through %i compaction(s)', (times) => {
    const path = tempFile()
    const a = open(FileSource, path, shared)
    a.list = [{ id: 1 }, { id: 2 }]
    const b = open(FileSource, path, shared)
    const held = b.list[1]
    a.list.unshift({ id: 0 })
    for (let i = 0; i < times; i++) compact(a, path)
    a.list.push({ id: 3 })
    held.done = true
    untie(a)
    untie(b)
    expect(contentOf(path).list).toEqual([{ id: 0 }, { id: 1 }, { id: 2, done: true }, { id: 3 }])
    expect(fs.readdirSync(dirname(path))).toEqual(['data.jsonl'])
  })

  test('gives the very patches on both sides of a compaction, and does not read it all again', () => {
    const path = tempFile()
    const a = open(FileSource, path, shared)
    a.list = [0, 0]
    const source = ties(open(FileSource, path, shared))[0]
    a.list.shift()
    compact(a, path)
    a.list.push(0)
    expect(source.pull().filter((change) => !change.values)).toEqual([
      { patch: [{ op: 'remove', path: '/list/0' }] },
      { patch: [{ op: 'add', path: '/list/-', value: 0 }] },
    ])
  })

  test("sets aside a killed writer's half line, and tells listeners nothing of it", () => {
    const path = tempFile()
    const errors = []
    const heard = []
    const t = open(FileSource, path, { shared: true, onError: (error) => errors.push(error) })
    t.list = []
    subscribe(t, (_, { remote }) => heard.push(remote))
    fs.appendFileSync(path, '[{"op":"add","path":"/list/-","val')
    t.list.push(1)
    untie(t)
    expect([contentOf(path), heard]).toEqual([{ list: [1] }, [false]])
    expect(errors).toEqual([fault('CORRUPT', '.torn')])
  })

  test.each([
    ['a damaged line', '{"set":}\n'],
    ['a patch that does not fit', '[{"op":"remove","path":"/a/b"}]\n'],
  ])('with %s takes no write, and goes on when it is mended', async (_, line) => {
    const path = tempFile()
    const errors = []
    const t = open(FileSource, path, { shared: true, onError: (error) => errors.push(error) })
    t.n = 1
    const whole = text(path)
    fs.appendFileSync(path, line)
    await until(() => errors.some(({ message }) => message.includes('line 3')))
    expect(() => t.n++).toThrow(fault('CORRUPT', 'line 3'))
    expect(text(path)).toBe(whole + line)
    fs.writeFileSync(path, whole.replace('"n":1', '"n":10'))
    await until(() => t.n === 10)
  })

  test('that is edited in place is read again', async () => {
    const path = tempFile()
    const t = open(FileSource, path, shared)
    t.n = 1
    fs.writeFileSync(path, text(path).replace('"n":1', '"n":10'))
    await until(() => t.n === 10)
  })

  test('of format 1 that is append-only loses no push', () => {
    const path = fileWith('{"format":"@x/tie","version":1}\n{"set":{"list":[]}}\n')
    const [a, b] = [open(GrowFileSource, path, shared), open(GrowFileSource, path, shared)]
    a.list.push('a')
    b.list.push('b')
    expect(text(path).split('\n').at(-2)).toBe('{"set":{"list":["a","b"]}}')
  })
})
