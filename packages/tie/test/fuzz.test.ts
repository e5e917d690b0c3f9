import { EventEmitter } from 'node:events'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { flush, PortSource, serve, snapshot, tie } from '../src/index.js'
import { Recorder } from './helpers.js'

const key = fc.constantFrom('a', 'b', '', '__proto__', 'constructor', '"}\\', '\n', '界')
const value = fc.oneof(
  fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }).map((v) => JSON.parse(JSON.stringify(v))),
  fc.constant(JSON.parse('{"__proto__":{"polluted":1},"prototype":{"polluted":1}}')),
)
const line = fc.oneof(
  fc.array(fc.tuple(key, value)).map((pairs) => JSON.stringify({ set: Object.fromEntries(pairs) })),
  fc.array(key).map((unset) => JSON.stringify({ unset })),
)

const entriesOf = (object) => new Map(Object.entries(object))

/** Two ports whose messages wait until the test lets them through. */
function heldChannel() {
  const ends = [new EventEmitter(), new EventEmitter()]
  for (const [i, end] of ends.entries()) {
    end.sent = []
    end.postMessage = (message) => end.sent.push(structuredClone(message))
    end.pass = () => end.sent.length > 0 && ends[1 - i].emit('message', end.sent.shift())
  }
  return ends
}

const turn = () => new Promise((resolve) => setImmediate(resolve))

async function settle(ends) {
  do {
    await turn()
  } while (ends.filter((end) => end.pass()).length > 0)
}

async function joined(owner) {
  const ends = heldChannel()
  serve(owner, ends[0])
  const [client] = await Promise.all([tie(new Map(), new PortSource(ends[1])), settle(ends)])
  return { client, ends }
}

test('no message makes either side throw, hold a bad value or touch a prototype', async () => {
  const kinds = ['join', 'write', 'default', 'flush', 'leave', 'done', 'failed', 'change', 'ready']
  const ours = fc.record({
    '@x/tie': fc.constant(1),
    kind: fc.constantFrom(...kinds, '__proto__'),
    id: fc.oneof(fc.nat(), fc.anything()),
    text: fc.oneof(line, line, fc.json(), fc.constant('{"set":{"a":1e999}}'), fc.anything()),
  })
  const messages = fc.array(fc.tuple(fc.nat(1), fc.oneof(ours, ours, ours, fc.anything())))
  await fc.assert(
    fc.asyncProperty(messages, async (list) => {
      const source = new Recorder()
      const owner = tie({}, source)
      const { client, ends } = await joined(owner)
      for (const [side, message] of list) ends[side].emit('message', message)
      await settle(ends)
      expect(entriesOf(snapshot(owner))).toEqual(source.data)
      for (const held of [...source.data.values(), ...snapshot(client).values()]) {
        expect(JSON.parse(JSON.stringify([held]))).toEqual([held])
      }
      expect(Object.getPrototypeOf(owner)).toBe(Object.prototype)
      expect([{}.polluted, Object.polluted]).toEqual([undefined, undefined])
    }),
    { numRuns: 300 },
  )
})

test('clients converge whatever the order in which messages arrive', async () => {
  const step = fc.tuple(
    fc.constantFrom('set', 'set', 'delete', 'pass', 'pass', 'pass', 'turn'),
    fc.nat(11),
    fc.constantFrom('a', 'b'),
  )
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 40, maxLength: 80 }), async (steps) => {
      const owner = tie(new Map(), new Recorder())
      const peers = [await joined(owner), await joined(owner)]
      const objects = [owner, ...peers.map((peer) => peer.client)]
      const ends = peers.flatMap((peer) => peer.ends)
      for (const [i, [action, who, name]] of steps.entries()) {
        if (action === 'pass') ends[who % 4].pass()
        else if (action === 'turn') await turn()
        else objects[who % 3][action](name, i)
      }
      await Promise.all([...objects.map(flush), settle(ends)])
      for (const object of objects) expect(snapshot(object)).toEqual(snapshot(owner))
    }),
    { numRuns: 300 },
  )
})
