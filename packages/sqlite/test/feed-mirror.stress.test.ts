import { long } from '@x/config/stress'
import { parray } from '@x/parray-core'
import { released } from '@x/released'
import { test } from 'vitest'
import { testMirror } from '../../../tooling/conformance/src/feed/mirror/index.js'
import { newPath, openStore } from './support.js'

test('a mirror equals the table, through kills and rollbacks', long(2, 10, 'rounds'), async () => {
  const source = newPath()
  const table = parray(openStore(source))
  await testMirror({
    store: { kind: 'SqliteStore', source },
    current: { core: '@x/parray-core', module: new URL('../dist/parray.js', import.meta.url) },
    released: { core: released('@x/parray-core'), module: released('@x/sqlite/parray') },
    read: () => table.get(),
  })
})
