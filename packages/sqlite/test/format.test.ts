import { createHash } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { SqliteAtom } from '../src/atom.js'
import { testVersion1 } from './fixtures/v1-suite.js'
import { newPath, openStore } from './support.js'

const recorded = readFileSync(new URL('./fixtures/v1.db', import.meta.url))

// The file stands for those that users have. A new format gets a new file beside it.
test('v1.db is never regenerated', () => {
  expect(createHash('sha256').update(recorded).digest('hex')).toBe(
    'e800bdc6ed24fc5ec4608ebc39e0f152bbbfeea0ab0269e49408c2f9d4358ab6',
  )
})

testVersion1(() => {
  const path = newPath()
  writeFileSync(path, recorded)
  return {
    store: (table) => openStore(path, { table }),
    atom: (table) => new SqliteAtom(path, { table }),
  }
})
