import { cached } from '@x/atom'
import { atomConformance } from '@x/conformance/atom'
import { afterAll } from 'vitest'
import { SqliteAtom } from '../src/atom.js'
import { Driver, newPath } from './support.js'

const traits = { mode: 'sync', strings: 'sql', shared: true }
const stem = newPath()
const database = new Driver(':memory:')
afterAll(() => database.close())

atomConformance('SqliteAtom on a file', (place) => new SqliteAtom(stem + place), traits)

atomConformance(
  'SqliteAtom on a shared database',
  (place) => new SqliteAtom(database, { table: `${place}"; drop table x_tables; --` }),
  traits,
)

atomConformance('cached SqliteAtom', (table) => cached(new SqliteAtom(database, { table })), traits)
