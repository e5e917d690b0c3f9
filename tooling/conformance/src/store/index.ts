import { describe } from 'vitest'
import { batchCases, updateCases } from './batches.js'
import { expiryCases } from './expiry.js'
import { EXPIRY_KINDS, KINDS, type Kind, type StoreFactory, Subject } from './harness.js'
import { keyCases } from './keys.js'
import { documentCases, listCases, timeCases } from './layers.js'
import { lifecycleCases } from './lifecycle.js'
import { limitCases } from './limits.js'
import { modelCases, patternCases } from './model.js'
import { pageCases, rangeCases } from './pages.js'
import { scanCases } from './scans.js'
import { transactionCases } from './transactions.js'
import { valueCases } from './values.js'

export { collect, EXPIRY_KINDS, KINDS, numbered, type StoreFactory, stack } from './harness.js'

interface Options {
  /** The store's tables have none of the optional members, as in release 1.0.0. */
  readonly basic?: boolean
  /** Chooses among the kinds of array. */
  readonly only?: (kind: Kind) => boolean
}

/** A package's share of the suite: the kinds whose last layer in this list is its own. */
export function shareOf(layer?: 'list' | 'mtime' | 'multi' | 'expiry'): Options {
  const layers = ['list', 'mtime', 'multi', 'expiry'] as const
  return { only: (kind) => layers.findLast((name) => kind[name]) === layer }
}

/** Declares the tests that every store must pass, for each kind of array. */
export function storeConformance(name: string, open: StoreFactory, options: Options = {}): void {
  const { basic = false, only = () => true } = options
  for (const kind of [...KINDS, ...(basic ? [] : EXPIRY_KINDS)].filter(only)) {
    describe(`${name}, ${kind.name}`, () => {
      const subject = new Subject(open, kind, basic)
      keyCases(subject)
      valueCases(subject)
      scanCases(subject)
      rangeCases(subject)
      if (!basic) pageCases(subject)
      batchCases(subject)
      updateCases(subject)
      transactionCases(subject)
      lifecycleCases(subject)
      modelCases(subject)
      if (kind.list) listCases(subject)
      if (kind.mtime) timeCases(subject)
      if (kind.multi) documentCases(subject)
      if (kind.expiry) expiryCases(subject)
      if (kind.name === 'base' || kind.name === 'listmultitime') {
        patternCases(subject)
        limitCases(subject)
      }
    })
  }
}
