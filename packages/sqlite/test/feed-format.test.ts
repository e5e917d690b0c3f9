import { createHash } from 'node:crypto'
import { copyFileSync, readFileSync } from 'node:fs'
import { changedSince } from '@x/conformance/feed'
import { numbered } from '@x/conformance/store'
import { parray } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { feed } from '@x/parray-feed'
import { list } from '@x/parray-list'
import { multi } from '@x/parray-multi'
import { expect, test } from 'vitest'
import { newPath, openDatabase, openStore } from './support.js'

const FIXTURE = new URL('./fixtures/feed-v1.db', import.meta.url)

/** Cursors that were taken while the fixture was written. Users keep theirs as long as their files. */
const CURSORS = {
  compacted: 'ZgAzZTkwZDc4M2MzOWM2OTgxADIAMTc5NzgyNDMyMTY3MwA1NDE2ODU0ADVjZjZ5bA',
  recent: 'ZgAzZTkwZDc4M2MzOWM2OTgxADIxMDMAMTc5NzgyNDMyMTc3MwAyMjE2Mjc0AG5kZzJncg',
  empty: 'ZgBlNzM4OWQ2N2IyMjBkNWQ0ADAAMAAwADFhcWsydWo',
  midway: 'ZgBlNzM4OWQ2N2IyMjBkNWQ0ADEAMTc5NzgyNDMyMTgzOAA0ODQyNzg0AGV2bG40aQ',
}

function openBoth(path) {
  const layered = expiry(list(parray(openStore(path, { table: 'all "layers"' }))))
  return [feed(parray(openStore(path, { table: 'plain' }))), multi(feed(layered))]
}

function copyOfFixture() {
  const path = newPath()
  copyFileSync(FIXTURE, path)
  return path
}

test('feed-v1.db is never regenerated', () => {
  const digest = createHash('sha256').update(readFileSync(FIXTURE)).digest('hex')
  expect(digest).toBe('3e12b9513f2e6bbaf299bf0711a5a92ef1c4d2c61839f0035a439ea03d881665')
})

test('version 1 of the feed goes on from its cursors', async () => {
  const [plain, layered] = openBoth(copyOfFixture())
  const all = { gone: undefined, hot: 2100, last: 'é 😀' }
  expect(await changedSince(plain, CURSORS.compacted)).toStrictEqual(all)
  expect(await changedSince(layered, CURSORS.empty)).toEqual({ a: [1, 'two'], b: [] })
  expect(layered.changes(CURSORS.midway).changes).toEqual([{ doc: 'd', key: 'b', value: [] }])

  plain.set(numbered(3000))
  const later = { last: 'é 😀', ...Object.fromEntries(numbered(3000)) }
  expect(await changedSince(plain, CURSORS.recent)).toEqual(later)
})

test('a new feed has the objects of version 1', () => {
  const path = newPath()
  for (const array of openBoth(path)) array.cursor()
  const objects = (file) =>
    openDatabase(file).prepare('SELECT name, sql FROM sqlite_schema ORDER BY name').all()
  expect(objects(path)).toEqual(objects(copyOfFixture()))
})
