import { createHash } from 'node:crypto'
import { copyFileSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { SqliteAtom } from '../src/atom.js'
import { testVersion1 } from './fixtures/v1-suite.js'
import { testVersion2 } from './fixtures/v2-suite.js'
import { newPath, openStore } from './support.js'

const fixture = (name) => new URL(`./fixtures/${name}`, import.meta.url)

// The files stand for those that users have. A new format gets a new file beside them.
test.each([
  ['v1.db', 'e800bdc6ed24fc5ec4608ebc39e0f152bbbfeea0ab0269e49408c2f9d4358ab6'],
  ['v2.db', 'c53f8e8663558942df5d61789c5860fe127854371af6e0355847001208a9920b'],
])('%s is never regenerated', (name, hash) => {
  expect(
    createHash('sha256')
      .update(readFileSync(fixture(name)))
      .digest('hex'),
  ).toBe(hash)
})

function copyOf(name) {
  const path = newPath()
  copyFileSync(fixture(name), path)
  return {
    store: (table) => openStore(path, { table }),
    atom: (table) => new SqliteAtom(path, { table }),
  }
}

testVersion1(() => copyOf('v1.db'))
testVersion2(() => copyOf('v2.db'))
