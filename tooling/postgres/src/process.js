import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chown, mkdtemp } from 'node:fs/promises'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'

const KEEPER = fileURLToPath(new URL('./keeper.js', import.meta.url))
const NOBODY = 65534

/** PostgreSQL and PgBouncer refuse to run as root, so root runs them as nobody. */
const asRoot = process.getuid?.() === 0

/** A new temporary folder, with the options of `spawn` for a server that works in it. */
export async function workplace(name) {
  const folder = await mkdtemp(join(tmpdir(), `x-${name}-`))
  if (asRoot) await chown(folder, NOBODY, NOBODY)
  return { folder, options: { cwd: folder, ...(asRoot && { uid: NOBODY, gid: NOBODY }) } }
}

/** Leaves the cleaning up to a process that outlives this one. The result makes it happen now. */
export function keep(orders) {
  const keeper = spawn(process.execPath, [KEEPER, JSON.stringify(orders)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  })
  const ended = once(keeper, 'exit')
  keeper.unref()
  return async () => {
    keeper.ref()
    keeper.stdin.destroy()
    await ended
  }
}

export async function run([command, ...args], options) {
  const child = spawn(command, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] })
  let output = ''
  child.stderr.on('data', (chunk) => {
    output += chunk
  })
  const [status] = await once(child, 'exit')
  child.stderr.destroy()
  if (status !== 0) throw new Error(`${basename(command)} failed: ${output}`)
}

export async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1')
  await once(listener, 'listening')
  const { port } = listener.address()
  await once(listener.close(), 'close')
  return port
}
