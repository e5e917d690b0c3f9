import { MemoryStore, parray } from '@x/parray-core'
import { mtime } from '@x/parray-mtime'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const array = mtime(parray<string>(new MemoryStore()))
  array.setv('old', 'a', 1000)
  array.setv('new', 'b', new Date(2000))
  equal(array.after(1000), new Map([['new', 2000]]))
  equal([...array.scan({ before: 2000 })][0]?.mtime, 1000)
  await fails('NOT_FOUND', () => array.getTimev('absent'))
  return array
}
