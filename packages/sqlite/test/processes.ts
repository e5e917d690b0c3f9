import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished } from 'vitest'
import { openDatabase } from './support.js'

/** What every script can use. The package's own name leads to its build. */
const PRELUDE = `
  import * as fs from 'node:fs'
  import { copy, parray } from '@x/parray-core'
  import { expiry } from '@x/parray-expiry'
  import { list } from '@x/parray-list'
  import { mtime } from '@x/parray-mtime'
  import { multi } from '@x/parray-multi'
  import { SqliteAtom } from '@x/sqlite/atom'
  import { AsyncSqliteStore, SqliteStore } from '@x/sqlite/parray'
  const range = (length) => Array.from({ length }, (_, i) => i)
  const sleep = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms)
  const say = (value) => fs.writeSync(3, JSON.stringify(value) + '\\n')
  const outcome = (call) => {
    try {
      call()
      return 'done'
    } catch ({ code, message }) {
      return { code, message }
    }
  }`

/**
 * Starts a script with the given constants. It waits for `go()`; each `say(value)` of it is kept.
 * `heap` is in MiB, and `fileBlocks`, the most that a file may hold, in blocks of 512 bytes.
 */
export function start(body, constants = {}, { heap = 0, fileBlocks = 0 } = {}) {
  const script = `${PRELUDE}
    const { ${Object.keys(constants)} } = ${JSON.stringify(constants)}
    say('ready')
    fs.readFileSync(0)
    ${body}`
  const limit = fileBlocks ? ['sh', '-c', `ulimit -f ${fileBlocks} && exec "$@"`, 'sh'] : []
  const flags = ['--no-warnings', ...(heap ? [`--max-old-space-size=${heap}`] : [])]
  const [command, ...args] = [...limit, process.execPath, ...flags, '--input-type=module']
  const child = spawn(command, [...args, '-e', script], {
    cwd: fileURLToPath(new URL('..', import.meta.url)),
    stdio: ['pipe', 'inherit', 'inherit', 'pipe'],
  })
  onTestFinished(() => void child.kill('SIGKILL'))
  const channel = child.stdio[3].setEncoding('utf8')
  let output = ''
  channel.on('data', (text) => {
    output += text
  })
  const ended = once(child, 'close').then(([code, signal]) => signal ?? code)
  const said = () => JSON.parse(`[${output.split('\n').slice(1, -1)}]`)
  const speaks = () => Promise.race([once(channel, 'data'), ended])
  const ready = speaks()
  return {
    ready,
    speaks,
    go: () => void child.stdin.end(),
    /** What it said, once it has ended well. */
    async finish() {
      expect(await ended).toBe(0)
      return said()
    },
    /** What it said before it was killed. */
    async kill() {
      child.kill('SIGKILL')
      expect(await ended).toBe('SIGKILL')
      return said()
    },
  }
}

/** Runs a script to its end, and gives what it said. */
export function run(body, constants, limits) {
  const script = start(body, constants, limits)
  script.go()
  return script.finish()
}

/** Lets `count` processes go at one moment, each with its number as `me`. */
export async function race(count, body, constants) {
  const racers = Array.from({ length: count }, (_, me) => start(body, { ...constants, me }))
  await Promise.all(racers.map((racer) => racer.ready))
  for (const racer of racers) racer.go()
  return Promise.all(racers.map((racer) => racer.finish()))
}

export function expectIntact(path) {
  const database = openDatabase(path)
  expect(database.prepare('PRAGMA integrity_check').all()).toEqual([{ integrity_check: 'ok' }])
  database.close()
}
