import { invalid } from '@x/internal/arguments'
import type { Store } from './contract.js'

export function checkStore(operation: string, store: Store): void {
  if (typeof store?.table !== 'function' || (store.mode !== 'sync' && store.mode !== 'async')) {
    throw invalid(operation, 'a store such as new MemoryStore(), not an array over one', store)
  }
}
