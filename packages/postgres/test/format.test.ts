import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { testVersion1 } from '../../sqlite/test/fixtures/v1-suite.js'
import { PostgresAtom } from '../src/atom.js'
import { PostgresStore } from '../src/parray.js'
import { closing, newName, sql, url } from './support.js'

const recorded = readFileSync(new URL('./fixtures/v1.sql', import.meta.url), 'utf8')

// The dump stands for the tables that users have. A new format gets a new dump beside it.
test('v1.sql is never regenerated', () => {
  expect(createHash('sha256').update(recorded).digest('hex')).toBe(
    '508435add0d4cf8a00cd22ac674fda9119cb3116b025b3edd21be2f1f3b4b63c',
  )
})

testVersion1(async () => {
  const schema = newName()
  await sql(recorded.replaceAll('x_version_1', schema))
  onTestFinished(() => sql(`DROP SCHEMA ${schema} CASCADE`))
  return {
    store: (table) => closing(new PostgresStore(url, { schema, table })),
    atom: (table) => closing(new PostgresAtom(url, { schema, table })),
  }
})
