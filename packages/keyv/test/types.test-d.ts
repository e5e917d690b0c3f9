import { MemoryStore, parray, type Store } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { multi } from '@x/parray-multi'
import { Keyv as Keyv5, type KeyvStoreAdapter } from 'keyv'
import { Keyv as Keyv6 } from 'keyv6'
import { KeyvParray } from '../src/index.js'

declare const later: Store<'async'>
const store = new KeyvParray(expiry(parray<string>(later)))
store satisfies KeyvStoreAdapter
new Keyv5({ store })
new Keyv5(store, { namespace: 'a' })
new Keyv6({ store })
new Keyv6(store, { namespace: 'a' })

const documents = multi(parray(new MemoryStore()))
new KeyvParray(documents.open('cache'))
// @ts-expect-error: it has documents, not keys
new KeyvParray(documents)
