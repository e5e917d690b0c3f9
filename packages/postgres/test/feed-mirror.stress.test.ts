import { long } from '@x/config/stress'
import { released } from '@x/released'
import { startServer } from '@x/test-postgres'
import { onTestFinished, test } from 'vitest'
import { testMirror } from '../../../tooling/conformance/src/feed/mirror/index.js'
import { openArray } from './support.js'

test(
  'a mirror equals the table, through kills, a late commit and crashes of the server',
  long(2, 10, 'rounds'),
  async () => {
    const server = await startServer()
    onTestFinished(server.stop)
    const table = openArray(server.url, {})
    await testMirror({
      store: { kind: 'PostgresStore', source: server.url },
      current: { core: '@x/parray-core', module: new URL('../dist/parray.js', import.meta.url) },
      released: { core: released('@x/parray-core'), module: released('@x/postgres/parray') },
      read: () => table.get(),
      concurrent: true,
      restart: () => server.crash().then(server.resume),
    })
  },
)
