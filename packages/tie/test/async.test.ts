import { afterEach, describe, expect, test, vi } from 'vitest'
import { flush, snapshot, tie, ties, untie } from '../src/index.js'
import { fault, Recorder, run, slow } from './helpers.js'

afterEach(() => vi.useRealTimers())

async function behind(options = {}) {
  const source = new Recorder()
  const gates = {}
  const t = await tie(
    {},
    slow(source, (method) => gates[method]),
    options,
  )
  return { t, source, gates }
}

function gate() {
  let open = () => {}
  const promise = new Promise((resolve) => (open = resolve))
  return Object.assign(promise, { open })
}

const turn = () => new Promise((resolve) => setImmediate(resolve))

describe('an async source', () => {
  test('is written in order, with repeated writes of a key merged', async () => {
    const { t, source, gates } = await behind()
    gates.setv = gate()
    t.first = 1
    await turn()
    for (let i = 0; i < 100_000; i++) t[`k${i % 2}`] = i
    delete t.first
    t.last = 1
    gates.setv.open()
    await flush(t)
    expect(source.calls).toEqual(['setv first', 'set k0,k1', 'unsetv first', 'setv last'])
    expect(source.content).toEqual({ k0: 99_998, k1: 99_999, last: 1 })
  })

  test('refuses a bad value at the assignment, by its own check if it has one', async () => {
    const { t } = await behind()
    expect(() => (t.a = new Date())).toThrow(fault('INVALID_VALUE'))
    const picky = await tie({}, { ...slow(new Recorder()), check: (key) => JSON.parse(key) })
    picky[1] = new Date(0)
    expect(() => (picky.a = 1)).toThrow(SyntaxError)
    expect(snapshot(picky)).toEqual({ 1: new Date(0) })
  })

  test('keeps a failed write and tries it again by itself, under newer edits', async () => {
    vi.useFakeTimers()
    const onError = vi.fn()
    const { t, source, gates } = await behind({ onError })
    source.fails = () => true
    gates.set = gate()
    Object.assign(t, { a: 1, b: 1 })
    await vi.advanceTimersByTimeAsync(1)
    t.b = 2
    gates.set.open()
    await vi.advanceTimersByTimeAsync(60_000)
    expect(onError).toHaveBeenLastCalledWith(new Error('set failed'))
    expect(onError.mock.calls.length).toBeLessThan(25)
    source.fails = () => false
    await vi.advanceTimersByTimeAsync(5000)
    expect([source.content, vi.getTimerCount()]).toEqual([{ a: 1, b: 2 }, 0])
  })

  test('flush and untie reject while it fails, and the tie stays', async () => {
    const { t, source } = await behind()
    source.fails = () => true
    t.a = 1
    await expect(flush(t)).rejects.toThrow('failed')
    const ending = untie(t)
    t.b = 2
    await expect(ending).rejects.toThrow('failed')
    source.fails = () => false
    await untie(t)
    expect([source.content, ties(t)]).toEqual([{ a: 1, b: 2 }, []])
  })

  test('untie saves what is pending, and nothing later', async () => {
    const { t, source } = await behind()
    t.list = [1]
    const ending = untie(t)
    t.list.push(2)
    await Promise.all([ending, untie(t)])
    expect(source.content).toEqual({ list: [1] })
    await expect(flush(t)).rejects.toThrow(fault('CLOSED'))
  })

  test('untie rejects, but ends the tie, if the source is closed for good', async () => {
    const { t, source } = await behind()
    source.setv = () => Promise.reject(Object.assign(new Error('closed'), { code: 'CLOSED' }))
    t.a = 1
    await expect(untie(t)).rejects.toThrow(fault('CLOSED'))
    expect(ties(t)).toEqual([])
    await expect(flush(t)).rejects.toThrow(fault('CLOSED', 'not saved'))
  })

  test('flush does not wait for writes that follow it', async () => {
    const { t, source, gates } = await behind()
    gates.setv = gate()
    gates.set = gate()
    t.a = 1
    await turn()
    const flushed = flush(t)
    t.b = t.c = 2
    gates.setv.open()
    await flushed
    expect(source.content).toEqual({ a: 1 })
  })

  test('gets the edits made while it was opening', async () => {
    const [first, second] = [new Recorder({ a: 1 }), new Recorder({ b: 1, c: 1 })]
    const t = tie({}, first)
    const writing = gate()
    const source = slow(second, (method) => method !== 'get' && writing)
    const opening = tie(t, source, { merge: true })
    await turn()
    t.a = t.b = 2
    writing.open()
    await flush(await opening)
    expect([snapshot(t), first.content, second.content]).toEqual(
      Array(3).fill({ a: 2, b: 2, c: 1 }),
    )
  })

  test.each([
    [{}, { a: 2, d: 2 }],
    [{ merge: true }, { a: 2, c: 1, d: 2 }],
    [{ mode: 'save' }, { a: 2, c: 1, d: 2 }],
  ])('with %j keeps the edits made before its content arrived', async (options, expected) => {
    const [first, second] = [new Recorder({ b: 1, c: 1 }), new Recorder({ a: 1, b: 1 })]
    const t = tie({}, first)
    const opening = tie(t, slow(second), options)
    t.a = t.d = 2
    delete t.b
    await flush(await opening)
    expect([snapshot(t), first.content, second.content]).toEqual(Array(3).fill(expected))
  })

  test.each([
    ['flush', flush, 2],
    ['untie', untie, 0],
  ])('is waited for by %s while it opens', async (_, finish, left) => {
    const source = new Recorder()
    const t = tie({}, new Recorder({ a: 1 }))
    const opening = tie(t, slow(source), { merge: true })
    t.b = 2
    await finish(t)
    expect(source.content).toEqual({ a: 1, b: 2 })
    expect(ties(await opening)).toHaveLength(left)
  })

  test('that fails to open does not fail a waiting untie', async () => {
    const source = new Recorder()
    source.fails = () => true
    const t = tie({}, new Recorder())
    const failed = expect(tie(t, slow(source))).rejects.toThrow('get failed')
    await Promise.all([untie(t), failed])
    expect(ties(t)).toEqual([])
  })

  test('may read at once and write with promises', async () => {
    const source = new Recorder()
    source.fails = () => true
    const t = tie({}, { ...slow(source), get: () => ({}) })
    t.a = 1
    t.b = 2
    await expect(flush(t)).rejects.toThrow('failed')
    source.fails = () => false
    await flush(t)
    expect(source.content).toEqual({ a: 1, b: 2 })
  })
})

describe('a script that assigns 100 keys through an async source and ends', () => {
  test('exits by itself with all saved', async () => {
    expect(await run('behind', '0')).toEqual({ status: 0, stdout: '100\n', stderr: '' })
  })

  test('outlives a passing failure, and prints it', async () => {
    const stderr = expect.stringContaining('the server is down')
    expect(await run('behind', '2')).toEqual({ status: 0, stdout: '100\n', stderr })
  })

  test('fails if the failure lasts and nobody listens', async () => {
    const stderr = expect.stringContaining('the server is down')
    expect(await run('behind', 'Infinity')).toEqual({ status: 1, stdout: '0\n', stderr })
  })

  test('still exits if the failure lasts and onError listens', async () => {
    expect(await run('behind', 'Infinity', 'listen')).toMatchObject({ status: 0, stderr: '' })
  })
})
