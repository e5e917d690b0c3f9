import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { testVersion1 } from '../../sqlite/test/fixtures/v1-suite.js'
import { testVersion2 } from '../../sqlite/test/fixtures/v2-suite.js'
import { PostgresAtom } from '../src/atom.js'
import { PostgresStore } from '../src/parray.js'
import { closing, newName, sql, url } from './support.js'

const dumpOf = (version) =>
  readFileSync(new URL(`./fixtures/v${version}.sql`, import.meta.url), 'utf8')

// The dumps stand for the tables that users have. A new format gets a new dump beside them.
test.each([
  [1, '508435add0d4cf8a00cd22ac674fda9119cb3116b025b3edd21be2f1f3b4b63c'],
  [2, '1f39d51eaafaa3d80a4a77f21efd58893c02a7f8d35c3222b91242cd93e6c3b1'],
])('v%i.sql is never regenerated', (version, digest) => {
  expect(createHash('sha256').update(dumpOf(version)).digest('hex')).toBe(digest)
})

async function restore(version) {
  const schema = newName()
  await sql(dumpOf(version).replaceAll(`x_version_${version}`, schema))
  onTestFinished(() => sql(`DROP SCHEMA ${schema} CASCADE`))
  return {
    store: (table) => closing(new PostgresStore(url, { schema, table })),
    atom: (table) => closing(new PostgresAtom(url, { schema, table })),
  }
}

testVersion1(() => restore(1))
testVersion2(() => restore(2))
