import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import { released } from '@x/released'
import { expect, onTestFinished, test, vi } from 'vitest'
import * as z from 'zod'
import * as today from '../src/index.js'
import { fault, program, Recorder } from './helpers.js'

const { flush, PortSource, serve, snapshot, tie, transaction, untie } = today
const old = await import(released('@x/tie'))

function channel() {
  const { port1, port2 } = new MessageChannel()
  onTestFinished(() => port1.close())
  return [port1, port2]
}

function connect(owner, options = {}, [port, other] = channel(), timeout = 60_000) {
  serve(owner, port)
  return tie({}, new PortSource(other, { timeout }), options)
}

test.each([
  ['a released client', today, old],
  ['a released owner', old, today],
])('%s keeps working', async (_, ours, theirs) => {
  const [port, other] = channel()
  const owner = ours.tie({}, new Recorder({ list: [1], gone: 1 }))
  ours.serve(owner, port)
  const client = await theirs.tie({ n: 0 }, new theirs.PortSource(other), { merge: true })
  client.list.push(2)
  delete owner.gone
  await theirs.flush(client)
  expect([ours.snapshot(owner), theirs.snapshot(client)]).toEqual(
    Array(2).fill({ list: [1, 2], n: 0 }),
  )
})

test('shared on a released owner says what to upgrade', async () => {
  const [port, other] = channel()
  old.serve(old.tie({}, new Recorder()), port)
  const opening = tie({}, new PortSource(other), { shared: true })
  await expect(opening).rejects.toThrow(fault('INVALID_ARGUMENT', 'upgrade'))
})

test('flush is CLOSED after the last source has gone, although the object is served', async () => {
  const source = new Recorder()
  const t = tie({}, source)
  serve(t, channel()[0])
  untie(t, source)
  t.n = 2
  await expect(flush(t)).rejects.toThrow(fault('CLOSED'))
})

test("a shared client's edits merge with the owner's, and reach a client that is not shared", async () => {
  const owner = tie({}, new Recorder({ list: [{ n: 0 }] }))
  const [client, plain] = [await connect(owner, { shared: true }), await connect(owner)]
  const held = owner.list[0]
  client.list[0].n = 1
  client.list.push('client')
  owner.list.unshift('owner')
  for (const tied of [client, plain]) await flush(tied)
  expect([held.n, snapshot(plain).list]).toEqual([1, ['owner', { n: 1 }, 'client']])
  await expect(transaction(plain, () => {})).rejects.toThrow(fault('INVALID_ARGUMENT', 'shared'))
})

test.each([true, false])("a client gets the owner's defaults back (shared: %s)", async (shared) => {
  const owner = tie({}, new Recorder({ a: { x: 5 } }), { defaults: { a: { x: 1 } } })
  const client = await connect(owner, { shared })
  delete client.a.x
  for (const _ of [1, 2]) await flush(client)
  expect([owner.a.x, client.a.x]).toEqual([1, 1])
})

test('an edit that the owner refuses is dropped alone', async () => {
  const schema = z.object({ list: z.array(z.number()) })
  const owner = tie({}, new Recorder({ list: [] }), { schema })
  const onError = vi.fn()
  const client = await connect(owner, { shared: true, onError })
  for (const item of [1, 'bad', 2]) client.list.push(item)
  await flush(client)
  expect([snapshot(owner), snapshot(client)]).toEqual(Array(2).fill({ list: [1, 2] }))
  expect(onError.mock.calls).toEqual([[fault('INVALID_VALUE')]])
})

test('of two edits that are valid only apart, the later gives way, and flush says so', async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => printed.mockRestore())
  const owner = tie({}, new Recorder({ list: [] }))
  const schema = z.object({ list: z.array(z.number()).max(1) })
  const client = await connect(owner, { shared: true, schema })
  client.list.push(2)
  owner.list.push(1)
  await expect(flush(client)).rejects.toThrow(fault('INVALID_VALUE', 'list'))
  expect([snapshot(owner), snapshot(client)]).toEqual(Array(2).fill({ list: [1] }))
})

test('a push whose answer comes too late is not made twice', async () => {
  const owner = tie({}, new Recorder({ list: [] }))
  const [port, other] = channel()
  const client = await connect(owner, { shared: true, onError() {} }, [port, other], 5000)
  const held = []
  const post = vi.spyOn(port, 'postMessage').mockImplementation((message) => held.push(message))
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  onTestFinished(() => vi.useRealTimers())
  client.list.push(1)
  const failed = expect(flush(client)).rejects.toThrow(fault('BUSY'))
  while (held.length === 0) await new Promise((resolve) => setImmediate(resolve))
  vi.advanceTimersByTime(5000)
  await failed
  owner.list.push(1)
  post.mockRestore()
  for (const message of held) port.postMessage(message)
  await untie(client)
  expect([snapshot(owner), snapshot(client)]).toEqual(Array(2).fill({ list: [1, 1] }))
})

test.each([false, true])(
  'a shared tie keeps no thread alive, but a listener does: %s',
  async (listens) => {
    const owner = tie({}, new Recorder({ list: [] }))
    const worker = new Worker(program('shared-client'), { workerData: { listens } })
    onTestFinished(() => worker.terminate())
    serve(owner, worker)
    worker.on('message', (message) => message === 'idle' && worker.postMessage('more'))
    if (listens) await vi.waitFor(() => expect(owner.list).toEqual(['first', 'second']), 60_000)
    else expect([await once(worker, 'exit'), snapshot(owner.list)]).toEqual([[0], ['first']])
  },
)
