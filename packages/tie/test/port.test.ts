import { on, once } from 'node:events'
import { setTimeout } from 'node:timers/promises'
import { Worker } from 'node:worker_threads'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { batch, flush, PortSource, serve, snapshot, tie, ties, untie } from '../src/index.js'
import { fault, program, Recorder } from './helpers.js'

function ownerOf(content) {
  const source = new Recorder(content)
  return { owner: tie({}, source), source }
}

function channel() {
  const { port1, port2 } = new MessageChannel()
  onTestFinished(() => port1.close())
  return [port1, port2]
}

/** A client in a thread of its own, on `port` or else on the Worker itself. */
function startClient(port = undefined) {
  const worker = new Worker(program('client'), { workerData: port, transferList: port && [port] })
  onTestFinished(() => worker.terminate())
  async function ask(command, argument = undefined) {
    worker.postMessage({ command, argument })
    // Not `once` in a loop: a worker that exits delivers its last messages in one go.
    for await (const [message] of on(worker, 'message')) {
      if ('answer' in message) return message.answer
    }
  }
  return { worker, ask }
}

describe('between worker threads', () => {
  test("a late client takes the owner's value over its default, and messages stop", async () => {
    const { owner, source } = ownerOf({ n: 5 })
    const { worker, ask } = startClient()
    serve(owner, worker)
    expect(await ask('join', { n: 0, extra: 1 })).toEqual({ n: 5, extra: 1 })
    const [sent, heard] = [vi.spyOn(worker, 'postMessage'), vi.fn()]
    worker.on('message', heard)
    await setTimeout(100)
    expect([sent.mock.calls, heard.mock.calls]).toEqual([[], []])
    expect([source.content, ties(owner)]).toEqual([{ n: 5, extra: 1 }, [source]])
  })

  test('a client that asks before the owner serves is answered', async () => {
    const { owner } = ownerOf({ n: 5 })
    const { worker, ask } = startClient()
    const joined = ask('join', {})
    await once(worker, 'message')
    serve(owner, worker)
    expect(await joined).toEqual({ n: 5 })
  })

  test('clients and the owner that write one key at once converge', async () => {
    const { owner, source } = ownerOf({})
    const clients = [startClient(), startClient(), startClient()]
    for (const { worker } of clients) serve(owner, worker)
    await Promise.all(clients.map(({ ask }) => ask('join', {})))
    const meddling = setInterval(() => (owner.shared = 'owner'))
    await Promise.all(clients.map(({ ask }, i) => ask('race', `c${i}`)))
    clearInterval(meddling)
    expect(snapshot(owner)).toMatchObject({ c0: 299, c1: 299, c2: 299 })
    for (const { ask } of clients) expect(await ask('flush')).toEqual(source.content)
  })

  test('a client that unties exits by itself, and one that is terminated harms nobody', async () => {
    const { owner, source } = ownerOf({})
    const clients = [startClient(), startClient()]
    for (const { worker } of clients) serve(owner, worker)
    for (const { ask } of clients) await ask('join', {})
    await clients[0].worker.terminate()
    owner.a = 1
    await Promise.all([once(clients[1].worker, 'exit'), clients[1].ask('finish')])
    await flush(owner)
    expect(source.content).toEqual({ a: 1, last: true })
    expect(clients[0].worker.listenerCount('message')).toBe(0)
  })

  test.each([
    ['stops serving', ({ stop }) => stop()],
    ['unties', ({ owner }) => untie(owner)],
    ['closes the port', ({ port }) => port.close()],
  ])('a write fails with CLOSED when the owner %s', async (_, leave) => {
    const { owner } = ownerOf({})
    const [port, other] = channel()
    const stop = serve(owner, port)
    const { ask } = startClient(other)
    await ask('join', {})
    leave({ stop, owner, port })
    expect(await ask('set', { a: 1 })).toBe('CLOSED')
  })

  test('a tie fails with CLOSED when the thread at the other end exits', async () => {
    const worker = new Worker('', { eval: true })
    await expect(tie({}, new PortSource(worker))).rejects.toThrow(fault('CLOSED'))
  })
})

describe('PortSource', () => {
  async function connect(owner, options = {}, wrap = (port) => port) {
    const [port, other] = channel().map(wrap)
    serve(owner, port)
    return tie({}, new PortSource(other), options)
  }

  test("works on ports with only a browser's methods", async () => {
    const names = ['postMessage', 'addEventListener', 'removeEventListener', 'start']
    const bare = (port) => Object.fromEntries(names.map((name) => [name, port[name].bind(port)]))
    const { owner, source } = ownerOf({ list: [1], a: 1 })
    const client = await connect(owner, {}, bare)
    client.list.push(2)
    batch(owner, () => Object.assign(owner, { a: undefined, b: 2 }))
    await flush(client)
    expect([snapshot(client), source.content]).toEqual(Array(2).fill({ list: [1, 2], b: 2 }))
  })

  test("flush reaches the owner's sources, through a client that serves on", async () => {
    const { owner, source } = ownerOf({})
    source.flush = vi.fn(() => expect(source.content).toEqual({ a: 1 }))
    const far = await connect(await connect(owner))
    far.a = 1
    await flush(far)
    expect(source.flush).toHaveBeenCalledOnce()
  })

  test('a write that the owner cannot save is kept, and wins when it can', async () => {
    const { owner, source } = ownerOf({ a: 0 })
    const client = await connect(owner)
    source.fails = () => true
    client.a = 1
    await expect(flush(client)).rejects.toThrow(fault('STORAGE', 'setv failed'))
    source.fails = () => false
    owner.a = 2
    await flush(client)
    expect([owner.a, client.a]).toEqual([1, 1])
  })

  test("the owner's change arrives even if another source of the client fails", async () => {
    const { owner } = ownerOf({})
    const [local, onError] = [new Recorder(), vi.fn()]
    const client = tie(await connect(owner), local, { onError })
    local.fails = () => true
    owner.a = 1
    await vi.waitFor(() => expect(onError).toHaveBeenCalled(), 60_000)
    local.fails = () => false
    await flush(client)
    expect([client.a, local.content]).toEqual([1, { a: 1 }])
  })

  test('a default does not overwrite what was set while the client was joining', async () => {
    const { owner } = ownerOf({})
    const [port, other] = channel()
    serve(owner, port)
    port.once('message', () => (owner.n = 5))
    const client = await tie({ n: 0 }, new PortSource(other), { merge: true })
    expect([owner.n, client.n]).toEqual([5, 5])
  })

  test('a silent port is BUSY, and the source can be tied once it is served', async () => {
    const [port, other] = channel()
    const source = new PortSource(other, { timeout: 500 })
    await expect(tie({}, source)).rejects.toThrow(fault('BUSY', '500 ms'))
    serve(ownerOf({ a: 1 }).owner, port)
    expect(await tie({}, source)).toEqual({ a: 1 })
  })

  test('refuses what is no port, a window, and a port that is in use', () => {
    const { owner } = ownerOf({})
    const [port] = channel()
    const window = { postMessage() {}, addEventListener() {} }
    window.window = window
    for (const bad of [undefined, {}, window]) {
      expect(() => new PortSource(bad)).toThrow(fault('INVALID_ARGUMENT'))
      expect(() => serve(owner, bad)).toThrow(fault('INVALID_ARGUMENT'))
    }
    expect(() => new PortSource(port, { timeout: 0 })).toThrow(fault('INVALID_ARGUMENT'))
    serve(owner, port)
    expect(() => serve(owner, port)).toThrow(fault('BUSY'))
  })
})
