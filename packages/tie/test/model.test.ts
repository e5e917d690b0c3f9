// Random edits on a tied object and on a plain one. The plain one decides what each edit does, so the
// tied one is read only where a program must read it: a part may be shared, moved and dropped unseen.

import { copyFileSync, rmSync } from 'node:fs'
import { reactive } from '@vue/reactivity'
import { count, long } from '@x/config/stress'
import { IDBFactory, IDBKeyRange } from 'fake-indexeddb'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { FileSource } from '../src/file.js'
import { batch, current, flush, IndexedDbSource, subscribe, tie, untie } from '../src/index.js'
import { applyPatch } from '../src/patch/patch.js'
import { contentOf, Recorder, slow, tempFile } from './helpers.js'

const KEYS = ['a', 'b', 'c', 'd']
const isObject = (value) => typeof value === 'object' && value !== null
const clone = (value) => JSON.parse(JSON.stringify(value))
const rank = (value) => (isObject(value) ? 1 + Array.isArray(value) : 0)

/** Every object and array in the roots, themselves included. */
function partsOf(...roots) {
  const parts = new Set(roots)
  for (const part of parts)
    for (const child of Object.values(part)) if (isObject(child)) parts.add(child)
  return parts
}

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
  kind: fc.constantFrom(
    'hold',
    'hold',
    'hold',
    'put',
    'put',
    'share',
    'share',
    'remove',
    'reorder',
  ),
  at: choice,
  from: choice,
  how: choice,
  value,
})
const { batched } = fc.letrec((again) => ({
  batched: fc.record({
    kind: fc.constantFrom('batch', 'failing batch'),
    steps: fc.array(fc.oneof({ maxDepth: 1 }, { weight: 8, arbitrary: edit }, again('batched')), {
      maxLength: 6,
    }),
  }),
}))
const step = fc.oneof(
  { weight: 20, arbitrary: edit },
  { weight: 3, arbitrary: batched },
  { weight: 2, arbitrary: fc.constant({ kind: 'compare' }) },
  edit.map((edit) => ({ ...edit, kind: 'refused' })),
  fc.constant({ kind: 'reopen' }),
)

/** The ways to make a value of a part that is held. */
const SHARES = [
  (part) => part,
  (part) => part,
  (part) => [part],
  (part) => ({ a: part, b: [part] }),
  (part) => (Array.isArray(part) ? part.filter((_, i) => i !== 1) : { ...part }),
]
const INSERTS = [
  (list, item) => list.push(item),
  (list, item) => list.unshift(item, 0),
  (list, item, index) => list.splice(index, 1, item),
  (list, item, index) => list.splice(index, 0, item),
  (list, item, index) => Reflect.set(list, index, item),
]
const REMOVALS = [
  (list) => list.shift(),
  (list) => list.pop(),
  (list, index) => list.splice(index, 2)[0],
  (list, index) => void Reflect.set(list, 'length', index),
]
const REORDERINGS = [
  (list) => list.reverse(),
  (list) => list.sort((a, b) => rank(a) - rank(b)),
  (list) => list.copyWithin(0, 1),
  (list, index) => list.splice(index, 0, ...list.splice(0, 1)),
]
const pick = (list, choice) => list[choice % list.length]

/** A plain object and a tied one, with the references that a program holds into each. */
class Pair {
  /** As `[plain, tied]`. The first are the roots, and others may no longer be inside them. */
  held

  constructor(plain, tied, vue) {
    this.held = [[plain, vue ? reactive(tied) : tied]]
    // Edits then go through both Vue's proxy and ours.
    if (vue) this.held.push([plain, tied])
  }

  run(step) {
    if (step.kind === 'batch') this.#batch(step.steps)
    else if (step.kind === 'failing batch') this.#fail(step.steps)
    else this.#edit(step)
  }

  #batch(steps, end) {
    batch(this.held[0][1], () => {
      for (const step of steps) this.run(step)
      end?.()
    })
  }

  #fail(steps) {
    const parts = partsOf(...this.held.map(([plain]) => plain))
    const before = [...parts].map((part) => [part, Object.entries(part)])
    const fail = () => {
      throw new Error('on purpose')
    }
    expect(() => this.#batch(steps, fail)).toThrow('on purpose')
    for (const [part, entries] of before) {
      if (Array.isArray(part)) part.length = 0
      else for (const key of Object.keys(part)) delete part[key]
      Object.assign(part, Object.fromEntries(entries))
    }
    this.held = this.held.filter(([plain]) => parts.has(plain))
  }

  #edit({ kind, at, from, how, value }) {
    const parts = pick(this.held, at)
    const [plain, tied] = parts
    const isList = Array.isArray(plain)
    const key = pick(KEYS, how)
    const index = isList && from % (plain.length + 1)
    const insert = (part, item) =>
      isList ? pick(INSERTS, how)(part, item, index) : Reflect.set(part, key, item)
    const hold = (children) => isObject(children[0]) && this.held.push(children)

    if (kind === 'hold') {
      const names = Object.keys(plain).filter((name) => isObject(plain[name]))
      if (names.length > 0) hold(parts.map((part) => part[pick(names.sort(), how)]))
    } else if (kind === 'put') {
      for (const part of parts) insert(part, clone(value))
    } else if (kind === 'share') {
      const others = pick(this.held, from)
      if (others[0] === this.held[0][0] || partsOf(others[0]).has(plain)) return
      for (const side of [0, 1]) insert(parts[side], pick(SHARES, at + from)(others[side]))
    } else if (kind === 'refused') {
      if (!partsOf(this.held[0][0]).has(plain)) return
      expect(() => insert(tied, [clone(value), Number.NaN])).toThrow('NaN')
    } else if (kind === 'remove') {
      hold(parts.map((part) => (isList ? pick(REMOVALS, how)(part, index) : delete part[key])))
    } else if (isList) {
      for (const part of parts) pick(REORDERINGS, how)(part, index)
    }
  }
}

/** With `observed`, what subscribers and `current` show must equal the plain object too. */
async function check(place, steps, { vue, observed }) {
  async function open(plain, mode) {
    const target = mode === 'save' ? clone(plain) : {}
    const tied = await tie(target, place.open(), { mode, ...place.options })
    const mirror = clone(plain)
    if (observed) subscribe(tied, (patch) => applyPatch(mirror, clone(patch)))
    return { plain, tied, mirror, pair: new Pair(plain, tied, vue) }
  }
  async function compare({ plain, tied, mirror }) {
    // A sync source must have each edit already.
    if (place.async) await flush(tied)
    expect(await place.read()).toEqual(plain)
    if (observed) expect([mirror, current(tied)]).toEqual([plain, plain])
  }

  let session = await open({ a: [{}], b: {} }, 'save')
  try {
    for (const step of steps) {
      if (step.kind === 'compare') await compare(session)
      else if (step.kind !== 'reopen') session.pair.run(step)
      else {
        await untie(session.tied)
        session = await open(clone(session.plain), 'open')
      }
    }
    await compare(session)
    for (const [plain, tied] of session.pair.held) expect(clone(tied)).toEqual(plain)
  } finally {
    await untie(session.tied)
  }
}

function inRecorder(wrap) {
  let source = new Recorder()
  function open() {
    // As in real storage, a part that was in two places comes back as two.
    source = new Recorder(clone(source.content))
    return wrap(source)
  }
  return { open, read: () => source.content, async: wrap === slow }
}

function inJournal(path, options) {
  rmSync(path, { force: true })
  function read() {
    copyFileSync(path, `${path}.copy`)
    return contentOf(`${path}.copy`)
  }
  return { open: () => new FileSource(path), read, options }
}

function inIndexedDb() {
  Object.assign(globalThis, { indexedDB: new IDBFactory(), IDBKeyRange })
  const open = () => new IndexedDbSource('model')
  async function read() {
    const source = open()
    return Object.fromEntries(await source.get().finally(() => source.destroy()))
  }
  return { open, read, options: { shared: true }, async: true }
}

describe.each([
  ['a sync source of four methods', 150, () => inRecorder((source) => source)],
  ['an async source of four methods', 50, () => inRecorder(slow)],
  ['a journal', 100, (path) => inJournal(path)],
  ['a shared journal', 30, (path) => inJournal(path, { shared: true })],
  ['shared IndexedDB', 50, inIndexedDb],
])('after random edits, %s holds what a plain object does', (_, runs, makePlace) => {
  test.each([
    ['directly', false],
    ["through Vue's reactive", true],
  ])('%s', long(runs, 30 * runs), async (_, vue) => {
    const path = tempFile()
    await fc.assert(
      fc.asyncProperty(
        fc.array(step, { maxLength: 70, size: 'max' }),
        fc.boolean(),
        (steps, observed) => check(makePlace(path), steps, { vue, observed }),
      ),
      { numRuns: count() },
    )
  })
})
