import { describe } from 'vitest'
import { KINDS, type StoreFactory, Subject } from './harness.js'
import { keyCases } from './keys.js'
import { documentCases, listCases, timeCases } from './layers.js'
import { lifecycleCases } from './lifecycle.js'
import { limitCases } from './limits.js'
import { modelCases, patternCases } from './model.js'
import { scanCases } from './scans.js'
import { transactionCases } from './transactions.js'
import { valueCases } from './values.js'

export { collect, KINDS, numbered, type StoreFactory, stack } from './harness.js'

/** Declares the tests that every store must pass, for all eight kinds of array. */
export function storeConformance(name: string, open: StoreFactory): void {
  for (const kind of KINDS) {
    describe(`${name}, ${kind.name}`, () => {
      const subject = new Subject(open, kind)
      keyCases(subject)
      valueCases(subject)
      scanCases(subject)
      transactionCases(subject)
      lifecycleCases(subject)
      modelCases(subject)
      if (kind.list) listCases(subject)
      if (kind.mtime) timeCases(subject)
      if (kind.multi) documentCases(subject)
      if (kind.name === 'base' || kind.name === 'listmultitime') {
        patternCases(subject)
        limitCases(subject)
      }
    })
  }
}
