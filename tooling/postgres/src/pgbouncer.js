import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { freePort, keep, workplace } from './process.js'
import { installedPgBouncer } from './programs.js'

/**
 * Starts PgBouncer, in transaction mode, in front of the server at `url`. `settings` go into the
 * `[pgbouncer]` section of its configuration.
 */
export async function startPgBouncer(url, settings = {}) {
  const program = installedPgBouncer()
  if (!program) throw new Error('pgbouncer is not installed')
  const { host, port, user, password } = new pg.Client(url)
  const { folder, options } = await workplace('pgbouncer')
  const [config, users, log] = ['config', 'users', 'log'].map((name) => join(folder, name))
  const all = {
    pool_mode: 'transaction',
    auth_type: 'plain',
    auth_file: users,
    logfile: log,
    ...settings,
    listen_addr: '127.0.0.1',
    listen_port: await freePort(),
    unix_socket_dir: '',
  }
  const lines = Object.entries(all).map(([name, value]) => `${name} = ${value}\n`)
  await writeFile(
    config,
    `[databases]\n* = host=${host} port=${port}\n[pgbouncer]\n${lines.join('')}`,
  )
  await writeFile(users, `"${user}" "${password}"\n`)

  const stop = keep({ folder, start: [program, config], options })
  for (const deadline = Date.now() + 60_000; ; await sleep(20)) {
    const said = await readFile(log, 'utf8').catch(() => '')
    if (said.includes('process up')) break
    if (said.includes('FATAL') || Date.now() > deadline) {
      await stop()
      throw new Error(`PgBouncer did not start:\n${said}`)
    }
  }
  return { url: Object.assign(new URL(url), { host: `127.0.0.1:${all.listen_port}` }).href, stop }
}
