import { join } from 'node:path'
import { expect, test } from 'vitest'
import { root } from '../../release/workspace.js'
import { node24, run } from '../src/commands.js'

// keyv 6 supports no Node before 22.19, so its tests on Node 20 are not enough.
test.each(['keyv', 'unstorage'])('the whole suite of @x/%s passes on Node 24', async (name) => {
  const vitest = [node24(), 'node_modules/vitest/vitest.mjs', 'run']
  expect(await run(join(root, 'packages', name), vitest)).toMatch(/Test Files +\d+ passed/)
})
