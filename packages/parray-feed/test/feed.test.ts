import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { copy, MemoryStore, parray } from '@x/parray-core'
import { released } from '@x/released'
import { expect, test } from 'vitest'
import { feed } from '../src/index.js'

const failure = (code, text) =>
  expect.objectContaining({ code, message: expect.stringContaining(text) })

test('refuses bad options, and a second feed', () => {
  const array = parray(new MemoryStore())
  for (const options of [null, { retain: 0 }, { retain: 1.5 }, { retain: '1' }, { keep: 1 }]) {
    expect(() => feed(array, options)).toThrow(failure('INVALID_ARGUMENT', 'feed: '))
  }
  expect(() => feed(feed(array))).toThrow(failure('INVALID_ARGUMENT', 'at most once'))
})

test('says what to upgrade on the core or a store of release 1.0.0', async () => {
  const old = await import(released('@x/parray-core'))
  const upgrade = (text) => failure('INVALID_ARGUMENT', `upgrade ${text}`)
  expect(() => feed(old.parray(new MemoryStore()))).toThrow(upgrade('@x/parray-core'))
  expect(() => feed(parray(new old.MemoryStore()))).toThrow(upgrade('its package'))
})

test('sees what the released core writes, and what is copied in', async () => {
  const old = await import(released('@x/parray-core'))
  const [store, other] = [new MemoryStore(), new MemoryStore()]
  const start = feed(parray(store)).cursor()
  old.parray(store).setv('old', 1)
  parray(other).setv('copied', 2)
  await copy(other, store)
  expect(feed(parray(store)).changes(start).changes).toEqual([
    { key: 'old', value: 1 },
    { key: 'copied', value: 2 },
  ])
})

test('holds no memory for rewrites, or for removals that are overdue', async () => {
  const array = feed(parray(new MemoryStore()), { retain: 1 })
  const start = array.cursor()
  const used = () => {
    gc()
    return process.memoryUsage().heapUsed
  }
  const before = used()
  for (let i = 0; i < 1_000_000; i++) array.setv('hot', i)
  expect(array.changes(start).changes).toEqual([{ key: 'hot', value: 999_999 }])
  for (let i = 0; i < 200_000; i++) {
    array.setv(`brief ${i}`, i)
    array.unsetv(`brief ${i}`)
  }
  expect(used() - before).toBeLessThan(4 * 2 ** 20)
  expect(() => array.changes(start)).toThrow(failure('STALE_CURSOR', 'too old'))
})

/** Runs a script with `array`, and gives what it has printed once it ends by itself. */
function run(body) {
  const script = `
    const { MemoryStore, parray } = require('@x/parray-core')
    const array = require('@x/parray-feed').feed(parray(new MemoryStore()))
    const ifAlive = (then) => setTimeout(then, 200).unref()
    ${body}`
  return promisify(execFile)(process.execPath, ['-e', script], {
    cwd: new URL('..', import.meta.url),
  })
}

test.each([
  ['until it is stopped', 'stop()'],
  ['until the store is closed', 'array.close()'],
])('keeps the process alive %s', async (_, end) => {
  const body = `const stop = array.watch(() => {})
    ifAlive(() => { console.log('alive'); ${end} })`
  expect(await run(body)).toEqual({ stdout: 'alive\n', stderr: '' })
})

test('lets the process end with keepAlive: false, and logs what a listener throws', async () => {
  const { stderr } = await run(`
    array.watch(() => { throw new Error('from the listener') }, { keepAlive: false })
    array.setv('a', 1)`)
  expect(stderr).toContain('from the listener')
})

test('keeps the process alive while it retries a listener', async () => {
  const { stdout } = await run(`
    let calls = 0
    const stop = array.watch(() => { if (++calls < 3) throw calls; stop() }, { onError: console.log })
    array.setv('a', 1)`)
  expect(stdout).toBe('1\n2\n')
})

test.each([
  ['its own key', `array.watch(() => write('a'))`],
  ['after awaiting', `array.watch(async () => { await 0; await 0; write('a') })`],
  [
    'to another that writes back',
    `array.watch(() => write('b'), { key: 'a' }); array.watch(() => write('a'), { key: 'b' })`,
  ],
])('lets timers run beside a listener that writes %s', async (_, watch) => {
  const { stdout } = await run(`
    let writes = 0
    const write = (key) => { if (++writes < 100_000) array.setv(key, writes) }
    ${watch}
    setTimeout(() => { console.log(writes < 1000); array.close() }, 0)
    write('a')`)
  expect(stdout).toBe('true\n')
})
