import { cached } from '@x/atom'
import { atomConformance } from '@x/conformance/atom'
import pg from 'pg'
import { afterAll } from 'vitest'
import { PostgresAtom } from '../src/atom.js'
import { schema, url } from './support.js'

const pool = new pg.Pool({ connectionString: url })
afterAll(() => pool.end())

const traits = { mode: 'async', strings: 'sql', shared: true } as const
atomConformance('PostgresAtom', (table) => new PostgresAtom(pool, { schema, table }), traits)
atomConformance(
  'cached(PostgresAtom)',
  (table) => cached(new PostgresAtom(url, { schema, table })),
  {
    ...traits,
    shared: false,
  },
)
