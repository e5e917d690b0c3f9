import { describe } from 'vitest'
import { EXPIRY_KINDS, KINDS, type StoreFactory, Subject } from '../store/harness.js'
import { changeCases } from './changes.js'
import { layerCases } from './layers.js'
import { modelCases } from './model.js'
import { watchCases } from './watches.js'

export { apply, changedSince, eventually, record } from './harness.js'

/** No layer, each alone, and all at once. The first and the last run every case. */
const NAMES = ['base', 'listbase', 'mtime', 'multi', 'expiry', 'listmultitimeexpiry']

/** Declares the tests that the feed of every store must pass. */
export function feedConformance(name: string, open: StoreFactory): void {
  for (const kind of [...KINDS, ...EXPIRY_KINDS].filter(({ name }) => NAMES.includes(name))) {
    describe(`the feed of ${name}, ${kind.name}`, () => {
      const subject = new Subject(open, kind)
      layerCases(subject)
      modelCases(subject)
      if (kind.name !== NAMES[0] && kind.name !== NAMES.at(-1)) return
      changeCases(subject)
      watchCases(subject)
    })
  }
}
