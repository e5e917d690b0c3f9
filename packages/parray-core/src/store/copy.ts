import { fault } from '@x/internal/errors'
import { withOperation } from '../array/failures.js'
import { checkStore } from './check.js'
import type { Store } from './contract.js'
import { unsupported } from './optional.js'

/**
 * Copies every key of one store into another, with its document, list, time and deadline, and gives the number
 * of keys. It holds one page in memory, and does not decode values, so it needs no codec.
 *
 * A key that is already in `to` is overwritten; other keys there stay. `to` must be new, or agree
 * with `from` in having `list` and `multi` (else `BAD_SCHEMA`); it gains `expiry` from it.
 * An interrupted copy leaves whole keys,
 * the first ones in order, and can be run again. It is no snapshot: stop the writers of `from` first.
 */
export async function copy(from: Store, to: Store): Promise<number> {
  checkStore('copy', from)
  checkStore('copy', to)
  if (from === to) throw fault('INVALID_ARGUMENT', 'copy: the two stores are the same')
  try {
    const layout = await from.layout()
    if (!layout) return 0
    const next = from.table(layout).pages({})
    const target = to.table((await to.layout())?.expiry ? { ...layout, expiry: true } : layout)
    if (layout.expiry && !target.sweep) throw unsupported('copy', 'expiry()', 'sweep')
    let count = 0
    for (let rows = await next(); rows; rows = await next()) {
      await target.writeAll(rows)
      count += rows.length
    }
    return count
  } catch (error) {
    throw withOperation('copy', error)
  }
}
