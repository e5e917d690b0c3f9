import { count, long } from '@x/config/stress'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { addOperations, deltaOfOperation } from '../src/patch/convert.js'
import { applyDelta, objectDelta } from '../src/patch/delta.js'
import { diff } from '../src/patch/diff.js'
import { applyPatch } from '../src/patch/patch.js'
import { rebase } from '../src/patch/rebase.js'

const RUNS = long(2000, 100_000)
const clone = (value) => JSON.parse(JSON.stringify(value))

// Few distinct scalars and keys, so that unrelated values have much in common.
const { value } = fc.letrec((again) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(0, 1, 2, 'x', 'y', null),
    fc.array(again('value'), { maxLength: 6 }),
    fc.dictionary(fc.constantFrom('id', 'a', 'b/~'), again('value'), { maxKeys: 3 }),
  ),
}))

/** A content, and two others whose list is made of its items and of new ones. */
const three = fc.array(value, { minLength: 1, maxLength: 8 }).chain((pool) => {
  const list = fc.array(fc.oneof({ weight: 4, arbitrary: fc.constantFrom(...pool) }, value))
  const content = fc.record({ list, other: value }, { requiredKeys: ['list'] }).map(clone)
  return fc.tuple(content, content, content)
})

const deltaOf = (from, to) => diff(from, to) ?? objectDelta()

function applied(content, ...deltas) {
  const result = clone(content)
  for (const delta of deltas) applyDelta(result, delta)
  return result
}

test(
  'a diff, its patch, and the deltas read from that patch all lead to the same value',
  RUNS,
  () => {
    const property = fc.property(three, ([before, after]) => {
      const delta = deltaOf(before, after)
      expect(applied(before, delta)).toEqual(after)
      const patch = []
      for (const [key, inner] of delta.keys) addOperations(patch, key, inner, () => after[key])
      const [patched, followed] = [clone(before), clone(before)]
      applyPatch(patched, clone(patch))
      for (const step of patch) {
        applyDelta(followed, deltaOfOperation(followed, step, {}).delta ?? objectDelta())
      }
      expect([patched, followed]).toEqual([after, after])
    })
    fc.assert(property, { numRuns: count() })
  },
)

test('two deltas, each rebased on the other, lead to one value', RUNS, () => {
  const property = fc.property(three, ([base, a, b]) => {
    const { ours, theirs } = rebase(deltaOf(base, a), deltaOf(base, b))
    expect(applied(a, theirs)).toEqual(applied(b, ours))
  })
  fc.assert(property, { numRuns: count() })
})

test.each([
  ['pushes', [1], [1, 2], [1, 2], [1, 2, 2]],
  ['an unshift and a push', [1], [0, 1], [1, 2], [0, 1, 2]],
  ['a shift, and a shift with a push', ['a'], [], ['b'], ['b']],
  ['one slot', [0, 0], [1, 0], [2, 0], [1, 0]],
  ['two slots', [0, 0, 0], [1, 0, 0], [0, 0, 2], [1, 0, 2]],
  [
    'cells of a grid',
    [
      [0, 0],
      [0, 0],
    ],
    [
      [0, 0],
      [1, 0],
    ],
    [
      [0, 0],
      [0, 2],
    ],
    [
      [0, 0],
      [1, 2],
    ],
  ],
  ['a sort and a push', [3, 1, 2], [1, 2, 3], [3, 1, 2, 0], [1, 2, 3, 0]],
  ['a list that both made', undefined, ['a'], ['b'], ['b', 'a']],
  ['the same list that both made', undefined, ['a'], ['a'], ['a']],
  [
    'an item renamed, by its id',
    [{ id: 1, t: 'a' }],
    [{ id: 1, t: 'a', n: 1 }],
    [{ id: 1, t: 'b' }],
    [{ id: 1, t: 'b', n: 1 }],
  ],
  ['an item renamed, with no id', [{ t: 'a' }], [{ t: 'a', n: 1 }], [{ t: 'b' }], 'conflict'],
  [
    'an item of the same type in its place',
    [{ type: 'x', t: 'a' }],
    [{ type: 'x', t: 'a', n: 1 }],
    [{ type: 'x', t: 'b' }],
    'conflict',
  ],
  [
    'one of two equal items removed',
    [{ t: 'a' }, { t: 'a' }],
    [{ t: 'a', n: 1 }, { t: 'a' }],
    [{ t: 'a' }],
    'conflict',
  ],
])('whole values merge: %s', (_, base, ours, theirs, expected) => {
  const rebased = rebase(deltaOf({ v: base }, { v: ours }), deltaOf({ v: base }, { v: theirs }))
  expect(rebased.conflict ? 'conflict' : applied({ v: theirs }, rebased.ours).v).toEqual(expected)
})
