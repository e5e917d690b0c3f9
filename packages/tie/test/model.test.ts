import { rmSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { FileSource } from '../src/file.js'
import { batch, flush, snapshot, tie, untie } from '../src/index.js'
import { Recorder, slow, tempFile } from './helpers.js'

const KEYS = ['a', 'b', 'c', 'd']
const isObject = (value) => typeof value === 'object' && value !== null
const clone = (value) => JSON.parse(JSON.stringify(value))
const reaches = (from, to) =>
  from === to || (isObject(from) && Object.values(from).some((child) => reaches(child, to)))

const { value } = fc.letrec((again) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(0, 1, 'x', null, true),
    fc.array(again('value'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom(...KEYS), again('value'), { maxKeys: 3 }),
  ),
}))
const choice = fc.noBias(fc.nat(1000))
const edit = fc.record({
  kind: fc.constantFrom('hold', 'hold', 'put', 'put', 'link', 'remove', 'reorder'),
  at: choice,
  from: choice,
  how: choice,
  value,
})
const step = fc.oneof(
  { weight: 20, arbitrary: edit },
  fc.record({ kind: fc.constantFrom('batch', 'undone'), edits: fc.array(edit, { maxLength: 6 }) }),
  fc.constant({ kind: 'reopen' }),
)

/** Makes one edit. `held` are references taken earlier, some no longer part of `held[0]`. */
function apply(held, { kind, at, from, how, value }) {
  const part = held[at % held.length]
  const key = KEYS[how % KEYS.length]
  const isList = Array.isArray(part)
  if (kind === 'hold') {
    const children = Object.keys(part).sort()
    const parts = children.map((name) => part[name]).filter(isObject)
    if (parts.length > 0) held.push(parts[how % parts.length])
  } else if (kind === 'put' || kind === 'link') {
    const other = held[from % held.length]
    if (kind === 'link' && (other === held[0] || reaches(other, part))) return
    const item = kind === 'put' ? clone(value) : how % 3 ? other : [other]
    if (!isList) part[key] = item
    else if (how % 4 === 0) part[from % (part.length + 1)] = item
    else if (how % 4 === 1) part.splice(from % 3, 1, item)
    else part[how % 4 === 2 ? 'push' : 'unshift'](item)
  } else if (kind === 'remove') {
    const removed = isList ? part[how % 2 ? 'shift' : 'pop']() : delete part[key]
    if (isObject(removed)) held.push(removed)
  } else if (isList) {
    if (how % 2) part.reverse()
    else part.sort((a, b) => JSON.stringify(a).length - JSON.stringify(b).length)
  }
}

/** Runs the steps on a plain and on a tied object. `saved` gives what is in the source now. */
async function compare(steps, open, saved) {
  let plain = [{ a: [{}], b: {} }]
  let tied = [await open(clone(plain[0]), { mode: 'save' })]
  for (const { kind, edits = [], ...rest } of steps) {
    if (kind === 'reopen') {
      await untie(tied[0])
      plain = [clone(plain[0])]
      tied = [await open({}, {})]
    } else if (kind === 'undone') {
      const body = () => {
        const held = [...tied]
        for (const edit of edits) apply(held, edit)
        throw new Error('undo')
      }
      expect(() => batch(tied[0], body)).toThrow('undo')
    } else if (kind === 'batch') {
      for (const edit of edits) apply(plain, edit)
      batch(tied[0], () => edits.map((edit) => apply(tied, edit)))
    } else {
      for (const held of [plain, tied]) apply(held, { kind, ...rest })
    }
    expect(tied.map(snapshot)).toEqual(plain)
    if (saved) expect(await saved(tied[0])).toEqual(plain[0])
  }
  await untie(tied[0])
  const reopened = await open({}, {})
  await untie(reopened)
  expect(snapshot(reopened)).toEqual(plain[0])
}

const steps = fc.array(step, { minLength: 30, maxLength: 70 })

test.each([
  ['a sync', (source) => source],
  ['an async', slow],
])('after each random edit, %s source equals a plain object', async (_, wrap) => {
  await fc.assert(
    fc.asyncProperty(steps, (list) => {
      const source = new Recorder()
      const open = (target, options) => tie(target, wrap(source), options)
      return compare(list, open, (t) => flush(t).then(() => source.content))
    }),
    { numRuns: 150 },
  )
})

test('a file, reopened at random points, equals a plain object', async () => {
  const path = tempFile()
  await fc.assert(
    fc.asyncProperty(steps, (list) => {
      rmSync(path, { force: true })
      return compare(list, (target, options) => tie(target, new FileSource(path), options))
    }),
    { numRuns: 50 },
  )
})
