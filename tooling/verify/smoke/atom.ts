import { cached, MemoryAtom } from '@x/atom'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const atom = new MemoryAtom()
  const ids = [...Array(5000).keys()]
  const words = ids.map((id) => `wörd ${id} `.repeat(1 + (id % 20)))
  equal(atom.ids(words), ids)
  equal(atom.strs(ids), words)
  await fails('CONFLICT', () => atom.map('other', 0))

  const front = cached(atom, { maxEntries: 10 })
  equal(front.id('other'), 5000)
  await fails('NOT_FOUND', () => front.str(5001))
  return front
}
