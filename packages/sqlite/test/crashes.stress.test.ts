import { setTimeout } from 'node:timers/promises'
import { isDeepStrictEqual } from 'node:util'
import { MemoryAtom } from '@x/atom'
import { EXPIRY_KINDS, KINDS, stack } from '@x/conformance/store'
import { MemoryStore } from '@x/parray-core'
import fc from 'fast-check'
import { expect, onTestFinished, test } from 'vitest'
import { SqliteAtom } from '../src/atom.js'
import { SqliteStore } from '../src/parray.js'
import { expectIntact, STRESS, start } from './processes.js'
import { newPath } from './support.js'

const ROUNDS = STRESS ? 200 : 6
const LONG = { timeout: ROUNDS * 20_000 }

// Each step is one call, and changes what is stored. They run both in the writer and on a twin in
// memory, so they may use nothing from this file.

function valueStep(array, n) {
  const keys = Array.from({ length: 30 }, (_, i) => `k${(n + i * 7) % 90}`)
  // Some values take many pages, and bring on checkpoints.
  const value = `${n}.`.repeat(n % 25 === 0 ? 40_000 : 20)
  if (n % 5 === 0) return array.setv(keys[0], value, n)
  if (n % 5 === 1) return array.set(keys.map((key) => [key, value]))
  if (n % 5 === 2) return array.setTimev(`k${(n - 1) % 90}`, -n)
  if (n % 5 === 3) return array.unset(`k${1 + (n % 8)}*`)
  array.transaction((tx) => {
    tx.setv('from', (tx.tryGetv('from') ?? 0) - n)
    tx.transaction((inner) => inner.set(keys.map((key) => [key, n])))
    tx.setv('to', (tx.tryGetv('to') ?? 0) + n)
  })
}

function listStep(docs, n) {
  const doc = docs.open(`d${Math.floor(n / 7) % 4}`)
  const items = Array.from({ length: 20 }, (_, i) => `${i % 3}:${n}`)
  if (n % 7 === 0) return doc.setv('log', items, n)
  if (n % 7 === 1) return doc.append('log', ...items, 'large'.repeat(n % 5 ? 1 : 20_000))
  if (n % 7 === 2) return doc.remove('log', `1:${n - 2}`, `0:${n - 1}`)
  if (n % 7 === 3) return doc.set(items.map((_, i) => [`k${i}`, items.slice(i, i + 3)]))
  if (n % 7 === 4) return doc.setTimev('log', -n)
  if (n % 7 === 5) return docs.unset('k1*')
  docs.transaction((tx) => {
    for (const name of ['a', 'b', 'c']) tx.open(name).setv('last', items)
    tx.open(`d${n % 4}`).unset('k*')
  })
}

function expiryStep(array, n) {
  const keys = Array.from({ length: 30 }, (_, i) => `k${(n + i * 7) % 90}`)
  if (n % 5 === 0) return array.withTtl(3).set(keys.map((key) => [key, n]))
  if (n % 5 === 1) return array.update('count', (count = 0) => count + n)
  if (n % 5 === 2) return array.setRows(keys.map((key, i) => ({ key, value: n, expires: n + i })))
  if (n % 5 === 3) return array.unsetMany(keys.slice(20))
  array.transaction((tx) => {
    tx.sweep()
    tx.withTtl(20).setv('swept', n)
  })
}

function atomStep(atom, n) {
  const strings = Array.from({ length: 30 }, (_, i) => `${n}:${i}`)
  const pairs = (first, gap) => strings.map((string, i) => [string, first + i * gap])
  if (n % 40 === 0) return atom.load(pairs(1, 3))
  if (n % 5 === 0) return atom.id(`${n}.`.repeat(10_000))
  if (n % 5 === 1) return atom.map(`forced ${n}`, 2 ** 50 + n)
  if (n % 5 === 2) return atom.deserialize(pairs(2 ** 20 + n * 30, 1))
  return n % 5 === 3 ? atom.ids(strings) : atom.merge(pairs(0, 1))
}

/**
 * Kills a writer again and again. Each time, the file must equal the twin after the last step that
 * was acknowledged, or after the next. Every tenth round starts a new file, to be killed while it is
 * being made.
 */
async function killRepeatedly({ step, source, open, twin: newTwin, content }) {
  const body = `
    let n = first
    Date.now = () => n
    const subject = ${source}
    for (; ; n++) {
      ;(${step})(subject, n)
      say(n)
    }`
  let [path, twin, next] = ['', newTwin(), 0]
  const { now } = Date
  onTestFinished(() => Object.assign(Date, { now }))
  Date.now = () => next
  const advance = () => {
    step(twin, next)
    next++
  }
  for (const [round, delay] of fc.sample(fc.noBias(fc.nat(40)), ROUNDS).entries()) {
    if (round % 10 === 0) [path, twin, next] = [newPath(), newTwin(), 0]
    const writer = start(body, { path, first: next })
    await writer.ready
    writer.go()
    // Odd rounds wait for a first write, so that a slow machine also kills in the midst of them.
    if (round % 2) await writer.speaks()
    await setTimeout(round % 2 ? delay : delay / 2)
    for (const _ of await writer.kill()) advance()

    using survivor = open(path)
    if (!isDeepStrictEqual(content(survivor), content(twin))) advance()
    expect(content(survivor)).toEqual(content(twin))
    expectIntact(path)
  }
}

test.each([
  ['values and times', valueStep, 'mtime', 'mtime(parray(store))'],
  ['lists in documents', listStep, 'listmultitime', 'multi(mtime(list(parray(store))))'],
  ['keys that expire', expiryStep, 'expiry', 'expiry(parray(store))'],
])(
  'a killed writer of %s leaves each call whole or absent, and loses none',
  LONG,
  (_, step, name, layers) => {
    const kind = [...KINDS, ...EXPIRY_KINDS].find((kind) => kind.name === name)
    return killRepeatedly({
      step,
      source: layers.replace('store', 'new SqliteStore(path)'),
      open: (path) => stack(new SqliteStore(path), kind),
      twin: () => stack(new MemoryStore(), kind),
      content: (array) => [...array.scan()],
    })
  },
)

test('a killed writer of an atom leaves each call whole or absent, and loses none', LONG, () =>
  killRepeatedly({
    step: atomStep,
    source: 'new SqliteAtom(path)',
    open: (path) => new SqliteAtom(path),
    twin: () => new MemoryAtom(),
    content: (atom) => [...atom.entries()],
  }),
)
