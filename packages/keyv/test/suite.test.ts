// keyv's own suite for adapters, which is published for keyv 5 only.

import keyvTestSuite, { keyvIteratorTests } from '@keyv/test-suite'
import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { Keyv } from 'keyv'
import * as vitest from 'vitest'
import { KeyvParray } from '../src/index.js'
import { stores } from './stores.js'

vitest.describe.each(stores)('on %s', (_, newStore) => {
  const array = expiry(parray(newStore()))
  vitest.afterAll(() => array.close())
  keyvTestSuite(vitest, Keyv, () => new KeyvParray(array))
  keyvIteratorTests(vitest, Keyv, () => new KeyvParray(array))
})
