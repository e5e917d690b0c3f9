import { MemoryStore } from '@x/parray-core'
import { IndexedDbSource, ObjectSource, PortSource, serve, tie } from '@x/tie'
import { IDBFactory, IDBKeyRange } from 'fake-indexeddb'
import { onTestFinished } from 'vitest'
import { arraySharingConformance, sharingConformance } from '../src/source/index.js'

arraySharingConformance(
  'MemoryStore',
  () => {
    const store = new MemoryStore()
    return () => store
  },
  60,
)

sharingConformance(
  'PortSource',
  () => {
    const owner = tie({}, new ObjectSource({}))
    return () => {
      const { port1, port2 } = new MessageChannel()
      onTestFinished(() => port1.close())
      serve(owner, port1)
      return new PortSource(port2)
    }
  },
  { exact: true, runs: 60 },
)

sharingConformance(
  'IndexedDbSource',
  () => {
    Object.assign(globalThis, { indexedDB: new IDBFactory(), IDBKeyRange })
    return () => new IndexedDbSource('shared')
  },
  { exact: true, runs: 20 },
)
