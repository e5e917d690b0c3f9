import { MemoryStore, parray } from '@x/parray-core'
import { multi } from '@x/parray-multi'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const docs = multi(parray<number>(new MemoryStore()))
  docs.open('b').setv('size', 2)
  docs.open('a').setv('lines', 1)
  equal(docs.names(), ['a', 'b'])
  equal(docs.getv('size'), new Map([['b', 2]]))
  await fails('NOT_FOUND', () => docs.open('a').getv('size'))
  return docs
}
