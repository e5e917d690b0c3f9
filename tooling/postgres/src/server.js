import { execFileSync } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { appendFile, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { freePort, keep, run, workplace } from './process.js'
import { postgresPrograms } from './programs.js'

/** Without `fsync` a commit still survives a crash of the server, though not one of the machine. */
const DEFAULTS = { fsync: 'off', max_connections: 200 }

/**
 * Starts a new server on a free loopback port, with its data in the temp folder. `settings` go into
 * its postgresql.conf.
 */
export async function startServer(settings = {}) {
  const bin = postgresPrograms()
  const password = randomUUID()
  return launch(bin, password, { ...DEFAULTS, ...settings }, async (data, options) => {
    const secret = join(options.cwd, 'password')
    await writeFile(secret, password)
    const locale = ['--encoding=UTF8', '--locale=C', '--locale-provider=icu', '--icu-locale=en-US']
    const login = ['--username=postgres', '--auth=password']
    // One round of hashing, since tests open thousands of connections.
    if (majorVersion(bin) >= 16) login.push('--set=scram_iterations=1')
    const files = ['--pgdata', data, '--pwfile', secret, '--no-sync']
    await run([join(bin, 'initdb'), ...locale, ...login, ...files], options)
  })
}

const majorVersion = (bin) =>
  Number(execFileSync(join(bin, 'initdb'), ['--version'], { encoding: 'utf8' }).match(/\d+/))

/** Starts a server on the data that `fill` makes. */
async function launch(bin, password, settings, fill) {
  const { folder, options } = await workplace('postgres')
  const [data, log] = ['data', 'log'].map((name) => join(folder, name))
  const control = (...args) => [join(bin, 'pg_ctl'), '--pgdata', data, '--wait', ...args]
  const halting = control('stop', '--mode=immediate')
  const stop = keep({ folder, stop: halting, options })
  const port = await freePort()

  const resume = () =>
    run(control('start', '--log', log), options).catch(async (error) => {
      throw new Error(`PostgreSQL did not start:\n${await readFile(log, 'utf8')}`, { cause: error })
    })

  const startCopy = (standby) => {
    const primary_conninfo = `host=127.0.0.1 port=${port} user=postgres password=${password}`
    return launch(bin, password, standby ? { primary_conninfo } : {}, async (target) => {
      await run(control('stop', '--mode=fast'), options)
      await run(['cp', '-Rp', data, target], options)
      if (standby) await writeFile(join(target, 'standby.signal'), '')
      await resume()
    })
  }

  try {
    await fill(data, options)
    const address = { listen_addresses: '127.0.0.1', port, unix_socket_directories: '' }
    const lines = Object.entries({ ...settings, ...address }).map(
      ([name, value]) => `${name} = '${value}'\n`,
    )
    await appendFile(join(data, 'postgresql.conf'), lines.join(''))
    await resume()
  } catch (error) {
    await stop()
    throw error
  }
  return {
    url: `postgres://postgres:${password}@127.0.0.1:${port}/postgres`,
    stop,
    crash: () => run(halting, options),
    resume,
    startCopy: () => startCopy(false),
    startStandby: () => startCopy(true),
    promote: () => run(control('promote'), options),
  }
}
