import { describe } from 'vitest'
import { bulkCases } from './bulk.js'
import { type AtomFactory, type AtomTraits, harness } from './harness.js'
import { lifeCases } from './life.js'
import { modelCases } from './model.js'
import { pairCases } from './pairs.js'
import { stringCases } from './strings.js'

export type { AtomFactory, AtomTraits }

/**
 * Declares the tests that every atom must pass. Each atom that `open` gives is closed after its test,
 * and is watched throughout: a sync one may never give a promise, and an async one may never throw.
 */
export function atomConformance(name: string, open: AtomFactory, traits: AtomTraits): void {
  describe(name, () => {
    const subject = harness(open, traits)
    pairCases(subject)
    bulkCases(subject)
    stringCases(subject)
    lifeCases(subject)
    modelCases(subject)
  })
}
