import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { MemoryStore } from '@x/parray-core'
import { IndexedDbSource, ObjectSource, PortSource, serve, tie, WebStorageSource } from '@x/tie'
import { FileSource, JsonFileSource } from '@x/tie/file'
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

sharingConformance(
  'WebStorageSource',
  () => {
    const items = new Map()
    const storage = {
      get length() {
        return items.size
      },
      key: (index) => [...items.keys()][index] ?? null,
      getItem: (name) => items.get(name) ?? null,
      setItem: (name, text) => items.set(name, text),
      removeItem: (name) => items.delete(name),
    }
    return () => new WebStorageSource(storage, 'app:')
  },
  { runs: 20 },
)

// The suite deletes top-level keys, which GrowFileSource refuses.
for (const Source of [FileSource, JsonFileSource]) {
  sharingConformance(
    Source.name,
    () => {
      const folder = mkdtempSync(join(tmpdir(), 'x-sharing-'))
      onTestFinished(() => rmSync(folder, { recursive: true }))
      return () => new Source(join(folder, 'data'))
    },
    { exact: Source !== JsonFileSource, runs: Source === FileSource ? 20 : 8 },
  )
}
