import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { feed } from '@x/parray-feed'
import { expect, onTestFinished, test } from 'vitest'
import { fails, numbered, type Subject, transaction } from '../store/harness.js'
import { apply, eventually, open, record } from './harness.js'

export function watchCases(subject: Subject): void {
  const held = (value: unknown) => subject.held(value)

  test('hears what comes after it, with or without the layer, until it is stopped', async () => {
    const { array, plain } = await open(subject)
    await array.setv('earlier', 0)
    const [heard, witness] = [await record(array), await record(array)]
    await array.setv('a', 1)
    await eventually(() => heard.calls).toEqual([[{ key: 'a', value: held(1) }]])
    await plain.unsetv('a')
    await eventually(() => heard.calls[1]).toStrictEqual([{ key: 'a', value: undefined }])

    heard.stop()
    heard.stop()
    await array.setv('b', 2)
    await eventually(() => witness.mirror.has('b')).toBe(true)
    expect(heard.calls).toHaveLength(2)
    const resumed = await record(array, { since: heard.cursor })
    await eventually(() => resumed.calls).toEqual([[{ key: 'b', value: held(2) }]])
  })

  test('has given `stop` before its first call', async () => {
    const { array } = await open(subject)
    const since = await array.cursor()
    await array.setv('a', 1)
    let stop: (() => void) | undefined
    let given: unknown
    const started = array.watch(() => (given ??= typeof stop), { since })
    stop = started instanceof Promise ? await started : started
    onTestFinished(stop)
    await eventually(() => given).toBe('function')
  })

  test('keeps to its pattern, and to its document', async () => {
    const { root, array } = await open(subject)
    const [glob, exact] = [
      await record(array, { key: 'u[12]' }),
      await record(array, { key: 'u3' }),
    ]
    if (subject.kind.multi) await root.open('other').set({ u1: 'other', u3: 'other' })
    await array.setv('v1', 0)
    await array.set({ u1: 1, u3: 3, u4: 4 })
    await eventually(() => glob.calls).toEqual([[{ key: 'u1', value: held(1) }]])
    await eventually(() => exact.calls).toEqual([[{ key: 'u3', value: held(3) }]])
  })

  test('gets each transaction whole', async () => {
    const { array } = await open(subject)
    const heard = await record(array)
    for (let round = 0; round < 30; round++) {
      await transaction(array, function* (tx) {
        for (const key of ['a', 'b', 'c']) yield tx.setv(key, round)
      })
    }
    await eventually(() => heard.mirror.get('c')).toEqual(held(29))
    for (const call of heard.calls) {
      expect(call.map((change) => change.value)).toEqual(Array(3).fill(call[0].value))
    }
  })

  test('waits for a slow listener, which holds up nobody and is owed one change a key', async () => {
    const { array } = await open(subject)
    const calls: unknown[] = []
    let release = () => {}
    const released = new Promise<void>((resolve) => {
      release = resolve
    })
    onTestFinished(await array.watch((changes) => calls.push(changes) && released))
    const quick = await record(array)
    await array.setv('n', 0)
    await eventually(() => calls).toHaveLength(1)
    for (let n = 1; n <= 50; n++) await array.setv('n', n)
    await eventually(() => quick.mirror.get('n')).toEqual(held(50))
    expect(calls).toHaveLength(1)
    release()
    await eventually(() => calls.slice(1)).toEqual([[{ key: 'n', value: held(50) }]])
  })

  test.each([null, ''])('starts now with the cursor %j', async (since) => {
    const { array } = await open(subject)
    await array.setv('before', 1)
    const heard = await record(array, { since })
    await array.setv('after', 2)
    await eventually(() => heard.calls).toEqual([[{ key: 'after', value: held(2) }]])
  })

  test('gives a listener that fails its changes again, with all that came since', async () => {
    const { array } = await open(subject)
    const errors: unknown[] = []
    const mirror = new Map<string, unknown>()
    let failures = 0
    let down = true
    const listener = (changes: { key: string; value: unknown }[]) => {
      if (!down) return apply(mirror, changes)
      if (++failures % 2) throw failures
      return Promise.reject(failures)
    }
    onTestFinished(await array.watch(listener, { onError: (error) => errors.push(error) }))
    const witness = await record(array)
    await array.set({ a: 1, b: 1 })
    await eventually(() => errors.slice(0, 2)).toEqual([1, 2])
    await array.set({ b: 2, c: 2 })
    await eventually(() => witness.mirror.has('c')).toBe(true)
    down = false
    const all = { a: held(1), b: held(2), c: held(2) }
    await eventually(() => Object.fromEntries(mirror)).toEqual(all)
    expect(errors).toHaveLength(failures)
  })

  test('reports a value that it cannot decode, and goes on', async () => {
    const { array, plain } = await open(subject, { codec: { encode: String, decode: BigInt } })
    const heard = await record(array)
    await plain.set({ bad: 'no number', good: '2' })
    await eventually(() => heard.calls).toEqual([[{ key: 'good', value: held(2n) }]])
    expect(heard.errors).toEqual([expect.objectContaining({ code: 'CORRUPT' })])
  })

  test('ends with STALE_CURSOR when it falls too far behind', async () => {
    const { array } = await open(subject, { retain: 1 })
    const errors: unknown[] = []
    const removeAndLinger = async () => {
      await array.unsetv('a')
      const now = Date.now()
      await eventually(() => Date.now()).toBeGreaterThan(now + 20)
    }
    onTestFinished(await array.watch(removeAndLinger, { onError: (error) => errors.push(error) }))
    await array.setv('a', 1)
    await eventually(() => errors).toEqual([expect.objectContaining({ code: 'STALE_CURSOR' })])
  })

  test('refuses bad arguments', async () => {
    const { array } = await open(subject)
    await fails(array, 'INVALID_ARGUMENT', () => array.watch(undefined as never))
    const since = Promise.resolve(await array.cursor()) as never
    await fails(array, 'INVALID_ARGUMENT', () => array.watch(() => {}, { since }), 'a promise')
    await fails(array, 'INVALID_ARGUMENT', () => array.changes(since), 'a promise')
    const bad = [null, { from: '' }, { since: 'x' }, { key: 1 }, { onError: 1 }, { keepAlive: 0 }]
    for (const options of bad) {
      await fails(
        array,
        'INVALID_ARGUMENT',
        () => array.watch(() => {}, options as object),
        'watch',
      )
    }
  })

  if (subject.kind.name !== 'base') return
  test('keeps reporting BAD_SCHEMA once expiry is added, and its cursor stays good', async () => {
    const { store, array } = await open(subject)
    const heard = await record(array, { since: await array.cursor() })
    const renewed = feed(expiry(parray(store)))
    await renewed.setv('a', 1)
    await eventually(() => heard.errors[1]).toMatchObject({ code: 'BAD_SCHEMA' })
    const { changes } = await renewed.changes(heard.cursor as string)
    expect(changes).toEqual([{ key: 'a', value: 1 }])
  })

  test('gives 10,000 changes in one call, and more in several', async () => {
    const { array } = await open(subject)
    const heard = await record(array)
    await array.set(numbered(10_001))
    await eventually(() => heard.calls.map((call) => call.length)).toEqual([10_000, 1])
  })
}
