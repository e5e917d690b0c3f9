import { once } from 'node:events'
import { mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { root } from '../../release/workspace.js'
import { follow } from './commands.js'

/** Packs the packages, and starts the empty registry that test projects point `@x` at. */
export default async function setup({ provide }) {
  await follow('Tarballs', 0, root)

  const server = createServer((_, response) => response.writeHead(404).end('{}'))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  provide('emptyRegistry', `http://127.0.0.1:${server.address().port}/`)
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'x-verify-')))
  provide('scratch', scratch)

  return () => {
    server.close()
    rmSync(scratch, { recursive: true, force: true })
  }
}
