import { MemoryStore, parray, type Store } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { feed } from '@x/parray-feed'
import { multi } from '@x/parray-multi'
import { createStorage } from 'unstorage'
import { expectTypeOf } from 'vitest'
import parrayDriver from '../src/index.js'

declare const later: Store<'async'>
const array = feed(expiry(parray<string>(later)))
const driver = parrayDriver({ array })
createStorage({ driver })
expectTypeOf(driver.getInstance()).toEqualTypeOf(array)

const documents = multi(parray(new MemoryStore()))
createStorage().mount('cache', parrayDriver({ array: documents.open('cache') }))
// @ts-expect-error: it has documents, not keys
parrayDriver({ array: documents })
