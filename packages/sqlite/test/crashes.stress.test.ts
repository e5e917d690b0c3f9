import { crashConformance } from '@x/conformance/crash'
import { SqliteAtom } from '../src/atom.js'
import { SqliteStore } from '../src/parray.js'
import { expectIntact } from './processes.js'
import { newPath } from './support.js'

crashConformance('SQLite', {
  store: { Class: SqliteStore, module: new URL('../dist/parray.js', import.meta.url) },
  atom: { Class: SqliteAtom, module: new URL('../dist/atom.js', import.meta.url) },
  newPlace: () => [newPath()],
  afterCheck: expectIntact,
})
