import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { deserialize, serialize } from 'node:v8'
import { expect, onTestFinished } from 'vitest'
import { FileSource } from '../src/file.js'

export const HEADER = '{"format":"@x/tie","version":1}\n'

/** A path in a new folder, which is removed after the test. */
export function tempFile(name = 'data.jsonl') {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tie-')))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return join(folder, name)
}

/** What a journal holds, as a plain object. */
export function contentOf(path) {
  const source = new FileSource(path)
  try {
    return Object.fromEntries(source.get())
  } finally {
    source.destroy()
  }
}

/** Matches an error by its code and a part of its message. */
export function fault(code, text = '') {
  return expect.objectContaining({ code, message: expect.stringContaining(text) })
}

/** A source as a user would write it: four methods. It lists its calls, and fails when told to. */
export class Recorder {
  calls = []
  fails = (_method, _key) => false

  constructor(content = {}) {
    this.data = new Map(Object.entries(content))
  }

  get content() {
    return Object.fromEntries(this.data)
  }

  enter(method, key) {
    if (this.fails(method, key)) throw new Error(`${method} failed`)
    this.calls.push(`${method} ${key}`)
  }

  get() {
    if (this.fails('get')) throw new Error('get failed')
    return this.data
  }

  set(entries) {
    this.enter('set', [...entries.keys()].join())
    for (const [key, value] of entries) this.data.set(key, value)
  }

  setv(key, value) {
    this.enter('setv', key)
    this.data.set(key, value)
  }

  unsetv(key) {
    this.enter('unsetv', key)
    if (!this.data.delete(key)) throw Object.assign(new Error('absent'), { code: 'NOT_FOUND' })
  }
}

/** A source that holds whatever structured cloning can, as an array with a codec does. */
export class Cloning extends Recorder {
  check(_key, value) {
    serialize(value)
  }

  setv(key, value) {
    super.setv(key, deserialize(serialize(value)))
  }
}

/** The same source, async: each call waits for `wait`. */
export function slow(source, wait = () => new Promise((resolve) => setImmediate(resolve))) {
  const methods = ['get', 'set', 'setv', 'unsetv'].map((name) => [
    name,
    async (...args) => {
      await wait(name)
      return source[name](...args)
    },
  ])
  return Object.fromEntries(methods)
}

/** The path of a program in `programs/`. They import the built package. */
export function program(name) {
  return fileURLToPath(new URL(`./programs/${name}.js`, import.meta.url))
}

/** Starts a process, which does not outlive the test. */
export function start(args, command = process.execPath) {
  const child = spawn(command, args)
  onTestFinished(() => void child.kill('SIGKILL'))
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text))
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }))
  const said = async (text) => {
    while (!output.stdout.includes(text)) {
      const early = await Promise.race([once(child.stdout, 'data').then(() => undefined), ended])
      if (early && !output.stdout.includes(text)) throw new Error(`ended: ${early.stderr}`)
    }
  }
  return { child, ended, said }
}

/** Runs a program to its end. */
export function run(name, ...args) {
  return start([program(name), ...args]).ended
}
