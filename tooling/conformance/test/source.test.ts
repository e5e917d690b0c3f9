import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { MemoryStore, parray } from '@x/parray-core'
import {
  IndexedDbSource,
  LogSource,
  ObjectSource,
  PortSource,
  serve,
  tie,
  WebStorageSource,
} from '@x/tie'
import { FileSource, GrowFileSource, JsonFileSource } from '@x/tie/file'
import { IDBFactory, IDBKeyRange } from 'fake-indexeddb'
import { onTestFinished } from 'vitest'
import { arraySourceConformance, sourceConformance } from '../src/source/index.js'

arraySourceConformance('MemoryStore', () => new MemoryStore())

function inFile(Source) {
  const folder = mkdtempSync(join(tmpdir(), 'x-source-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return { open: () => new Source(join(folder, 'data.jsonl')) }
}

sourceConformance('FileSource', () => inFile(FileSource))
sourceConformance('GrowFileSource', () => inFile(GrowFileSource), { appendOnly: true })
sourceConformance('JsonFileSource', () => inFile(JsonFileSource))

for (const [name, make] of [
  ['an object', () => ({})],
  ['a Map', () => new Map()],
  ['a tied object', () => tie({}, parray(new MemoryStore()))],
]) {
  sourceConformance(`ObjectSource of ${name}`, () => {
    const mirror = make()
    return { open: () => new ObjectSource(mirror) }
  })
}

function inLog() {
  const content = new Map()
  const replay = (line) => {
    const { set = {}, unset = [] } = JSON.parse(line)
    for (const [key, value] of Object.entries(set)) content.set(key, value)
    for (const key of unset) content.delete(key)
  }
  return { open: () => new LogSource(replay), read: () => content }
}

sourceConformance('LogSource', inLog, { writeOnly: true })

sourceConformance('PortSource', () => {
  const { port1, port2 } = new MessageChannel()
  onTestFinished(() => port1.close())
  serve(tie({}, new ObjectSource({})), port1)
  return { open: () => new PortSource(port2) }
})

sourceConformance('WebStorageSource', () => {
  const items = new Map([['other', 'not JSON']])
  const storage = {
    get length() {
      return items.size
    },
    key: (index) => [...items.keys()][index] ?? null,
    getItem: (name) => items.get(name) ?? null,
    setItem: (name, text) => items.set(name, text),
    removeItem: (name) => items.delete(name),
  }
  return { open: () => new WebStorageSource(storage, 'app:') }
})

sourceConformance('IndexedDbSource', () => {
  Object.assign(globalThis, { indexedDB: new IDBFactory(), IDBKeyRange })
  return { open: () => new IndexedDbSource('app') }
})

sourceConformance('an async source of four methods', () => {
  const data = new Map()
  const source = {
    get: async () => data,
    set: async (entries) => [...entries].map(([key, value]) => data.set(key, value)),
    setv: async (key, value) => data.set(key, value),
    unsetv: async (key) => data.delete(key),
  }
  return { open: () => source }
})
