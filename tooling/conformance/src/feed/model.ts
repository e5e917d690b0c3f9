import fc from 'fast-check'
import { expect, test } from 'vitest'
import { collect, numbered, type Steps, type Subject, transaction } from '../store/harness.js'
import { apply, type Fed, open } from './harness.js'

const UNDO = new Error('undo')

const key = fc.constantFrom('a', 'ab', 'b', 'c', 'd')
const write = fc.record({
  call: fc.constantFrom('setv', 'set', 'bulk', 'update', 'tryUnsetv', 'unset', 'clear', 'append'),
  doc: fc.constantFrom('doc', 'other'),
  key,
  value: fc.nat(9),
})
const step = fc.record({
  writes: fc.array(write, { maxLength: 3 }),
  how: fc.constantFrom('alone', 'committed', 'undone'),
  /** How many changes the reader then asks for. */
  limit: fc.constantFrom(0, 1, 2, 300, Number.POSITIVE_INFINITY),
})

type Write = typeof write extends fc.Arbitrary<infer T> ? T : never

export function modelCases(subject: Subject): void {
  const { kind } = subject

  function perform(array: Fed, { call, key, value }: Write): unknown {
    if (call === 'set') return array.set({ [key]: value, c: value })
    // Enough, over a run, for each store to compact its log.
    if (call === 'bulk') return array.set(numbered(value * 60, key))
    if (call === 'update') return array.update(key, () => (value > 2 ? [value] : undefined))
    if (call === 'tryUnsetv') return array.tryUnsetv(key)
    if (call === 'unset') return array.unset(`${key}*`)
    if (call === 'clear') return array.clear()
    return call === 'append' && kind.list ? array.append(key, value) : array.setv(key, value)
  }

  test('a copy that applies the changes, a page now and then, ends equal to the array', async () => {
    const { root } = await open(subject)
    const content = async () => apply(new Map(), await collect(root.scan()))
    function* performAll(under: typeof root, writes: Write[], undone = false): Steps<void> {
      for (const each of writes) yield perform(kind.multi ? under.open(each.doc) : under, each)
      if (undone) throw UNDO
    }

    const follows = fc.asyncProperty(fc.array(step, { minLength: 8 }), async (steps) => {
      let cursor = await root.cursor()
      const mirror = await content()
      const read = async (limit: number) => {
        const found = await root.changes(cursor, { limit })
        apply(mirror, found.changes)
        cursor = found.cursor
        return found.changes.length
      }
      for (const { writes, how, limit } of steps) {
        try {
          if (how === 'alone') for (const answer of performAll(root, writes)) await answer
          else await transaction(root, (tx) => performAll(tx, writes, how === 'undone'))
        } catch (error) {
          if (error !== UNDO) throw error
        }
        if (limit > 0) await read(limit)
      }
      while ((await read(400)) > 0);
      expect(mirror).toEqual(await content())
    })
    await fc.assert(follows, { numRuns: 6, endOnFailure: true })
  })
}
