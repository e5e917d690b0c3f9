import { MemoryStore, parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const array = expiry(parray<number>(new MemoryStore()), { ttl: 3_600_000 })
  array.withTtl(null).setv('lasting', 1)
  equal(
    array.update('brief', (n = 0) => n + 1),
    1,
  )
  equal(array.getExpiry('lasting'), null)
  array.setExpiry('brief', new Date(0))
  await fails('NOT_FOUND', () => array.getv('brief'))
  equal(array.sweep(), 1)
  return array
}
