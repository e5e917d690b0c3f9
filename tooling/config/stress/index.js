// A test gets its long form from the same options that tag it, so `pnpm stress` cannot miss one.

import { TestRunner } from 'vitest'
import { KILLS } from './kills.js'

/** The share of its long form that a test runs: 0 in `pnpm test`, and 1 in `pnpm stress`. */
const scale = Number(process.env.STRESS ?? 0)
if (!(scale >= 0)) throw new Error('STRESS must be a number, such as 1 or 0.1')

export function long(short, full, unit = 'runs') {
  const count = Math.max(short, Math.round(full * scale))
  return { tags: ['stress'], meta: { count, unit } }
}

export function kills(store, kind) {
  const full = KILLS[store]?.[kind]
  if (!full) throw new Error(`stress/kills.js has no count for "${kind}" on ${store}`)
  const options = long(4, full, 'kills')
  return { ...options, meta: { ...options.meta, store } }
}

export function count() {
  const count = TestRunner.getCurrentTest()?.meta.count
  if (!count) throw new Error('count() is for a test whose options are long() or kills()')
  return count
}
