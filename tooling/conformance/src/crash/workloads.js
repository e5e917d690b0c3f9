// What a writer does until it is killed. Each step is one call, and changes what is stored. The same
// steps run on a twin in memory, so that a store's content tells how many it has taken.

import { parray } from '@x/parray-core'

const keysOf = (n) => Array.from({ length: 30 }, (_, i) => `k${(n + i * 7) % 90}`)

/** Makes the calls in one transaction, on a sync or an async store. */
function transact(array, ...calls) {
  const now = (tx) => {
    for (const call of calls) call(tx)
  }
  const later = async (tx) => {
    for (const call of calls) await call(tx)
  }
  return array.transaction(array.mode === 'sync' ? now : later)
}

function valueStep(array, n) {
  const keys = keysOf(n)
  // Some values take many pages, and bring on checkpoints.
  const value = `${n}.`.repeat(n % 25 === 0 ? 40_000 : 20)
  if (n % 5 === 0) return array.setv(keys[0], value, n)
  if (n % 5 === 1) return array.set(keys.map((key) => [key, value]))
  if (n % 5 === 2) return array.setTimev(`k${(n - 1) % 90}`, -n)
  if (n % 5 === 3) return array.unset(`k${1 + (n % 8)}*`)
  return transact(
    array,
    (tx) => tx.update('from', (sum = 0) => sum - n),
    (tx) => transact(tx, (inner) => inner.set(keys.map((key) => [key, n]))),
    (tx) => tx.update('to', (sum = 0) => sum + n),
  )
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
  return transact(
    docs,
    ...['a', 'b', 'c'].map((name) => (tx) => tx.open(name).setv('last', items)),
    (tx) => tx.open(`d${n % 4}`).unset('k*'),
  )
}

function expiryStep(array, n) {
  const keys = keysOf(n)
  if (n % 5 === 0) return array.withTtl(3).set(keys.map((key) => [key, n]))
  if (n % 5 === 1) return array.update('count', (count = 0) => count + n)
  if (n % 5 === 2) return array.setRows(keys.map((key, i) => ({ key, value: n, expires: n + i })))
  if (n % 5 === 3) return array.unsetMany(keys.slice(20))
  return transact(
    array,
    (tx) => tx.sweep(),
    (tx) => tx.withTtl(20).setv('swept', n),
  )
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

/** By their names in the table of kills. The layers go from the bottom up, and an atom has none. */
export const WORKLOADS = {
  values: { step: valueStep, layers: ['mtime'] },
  lists: { step: listStep, layers: ['list', 'mtime', 'multi'] },
  expiry: { step: expiryStep, layers: ['expiry'] },
  feed: { step: valueStep, layers: ['mtime', 'feed'] },
  atom: { step: atomStep },
}

/** Gives what puts the layers on a store. Only these are imported, as each kill costs a start-up. */
export async function stacker(layers) {
  if (!layers) return (atom) => atom
  const modules = await Promise.all(layers.map((name) => import(`@x/parray-${name}`)))
  return (store) => layers.reduce((under, name, i) => modules[i][name](under), parray(store))
}
