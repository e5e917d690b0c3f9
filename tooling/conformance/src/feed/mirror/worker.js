// One process of the mirror test. It prints a line for each step that it has completed.

import { existsSync, readFileSync, renameSync, writeFileSync, writeSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { feed } from '@x/parray-feed'

const { role, name, core, module, store, layer, file, clears } = JSON.parse(process.argv[2])
const { parray } = await import(core)
const bare = parray(new (await import(module))[store.kind](store.source, store.options))
const array = layer ? feed(bare) : bare
const step = () => writeSync(1, '\n')
// A test that is killed leaves no process behind.
process.stdin.resume().on('end', () => process.exit(1))

const UNDO = new Error('undo')

/** Makes the calls in one transaction, on a sync or an async store. */
function transact(...calls) {
  const now = (tx) => {
    for (const call of calls) call(tx)
  }
  const later = async (tx) => {
    for (const call of calls) await call(tx)
  }
  return array.transaction(array.mode === 'sync' ? now : later)
}

/** Runs a call, unless a lock or an outage is in its way. */
async function attempt(call) {
  try {
    await call()
    return true
  } catch (error) {
    if (error === UNDO) return true
    if (error.code !== 'BUSY' && error.code !== 'STORAGE') throw error
    await sleep(20)
    return false
  }
}

// Most keys are written once, so that no later write can make up for one that was missed.
async function write() {
  const key = (n) => `${name} ${n}`
  const undo = () => {
    throw UNDO
  }
  const calls = [
    (n) => array.setv(key(n), n),
    (n) => array.set(Array.from({ length: 60 }, (_, i) => [key(`${n}.${i}`), n])),
    (n) => array.setv('hot', key(n)),
    (n) =>
      transact(
        (tx) => tx.setv(key('left'), n),
        (tx) => tx.setv(key('right'), n),
      ),
    (n) => transact((tx) => tx.set({ [key(n)]: 'undone', hot: 'undone' }), undo),
    (n) => array.unset(key(`${n - 4}.[1-5]?`)),
    (n) => (clears && n % 4 === 0 ? array.clear() : array.unset(key(n - 13))),
  ]
  for (let n = 0; ; n++) {
    if (await attempt(() => calls[n % calls.length](n))) step()
    await sleep(2)
  }
}

/** Writes, and commits only once `file` exists. */
async function hold() {
  const waitNow = () => {
    while (!existsSync(file)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10)
  }
  const waitLater = async () => {
    while (!existsSync(file)) await sleep(10)
  }
  const wait = array.mode === 'sync' ? waitNow : waitLater
  while (!(await attempt(() => transact((tx) => tx.setv(name, 'late'), step, wait))));
  step()
}

/** Keeps a copy of the array in `file`, with its cursor. */
async function mirror() {
  const { since, pairs } = existsSync(file)
    ? JSON.parse(readFileSync(file, 'utf8'))
    : { since: await array.cursor(), pairs: await array.get() }
  const copy = new Map(pairs)
  const save = (cursor) => {
    writeFileSync(`${file}.new`, JSON.stringify({ since: cursor, pairs: [...copy] }))
    renameSync(`${file}.new`, file)
    step()
  }
  const listener = (changes, cursor) => {
    for (const { key, value } of changes) {
      if (value === 'undone') throw new Error(`heard of ${key}, which was rolled back`)
      if (value === undefined) copy.delete(key)
      else copy.set(key, value)
    }
    for (const { key } of changes.length < 10_000 ? changes : []) {
      const [left, right] = ['left', 'right'].map((side) =>
        copy.get(key.replace(/left|right/, side)),
      )
      if (left !== right) throw new Error(`heard half of the transaction that wrote ${key}`)
    }
    save(cursor)
  }
  const onError = (error) => {
    if (error.code === 'STORAGE') return
    console.error(error)
    process.exit(1)
  }
  await array.watch(listener, { since, onError })
  save(since)
}

await { write, hold, mirror }[role]()
