// A shared machine can halve its speed for seconds on end. So the samples of one workload are all
// alive at once and take short turns, one running while the others wait: each meets the same speeds.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readSync, rmSync, writeSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const script = fileURLToPath(new URL('sample.js', import.meta.url))
const INTERRUPTS = ['SIGINT', 'SIGTERM', 'SIGHUP']
/** The descriptor on which a sample gives up its turn and is handed the next. */
const BATON = 4

/**
 * In a sample: lets the others run, and returns once none has made less `progress`. It blocks, as an
 * idle event loop would collect garbage off the clock.
 */
export function passTurn(progress) {
  writeSync(BATON, String(progress))
  if (readSync(BATON, Buffer.alloc(1)) === 0) throw new Error('The harness has gone')
}

/** One contender on one workload, in a process that starts at its first turn. */
class Sample {
  /** What the process reported, once it has ended. */
  result
  progress = -1
  #request
  #options
  #folder
  #child
  #closed
  #onPass

  constructor(request, options) {
    this.#request = request
    this.#options = options
  }

  /** Runs the sample until it passes or ends. */
  async takeTurn() {
    if (this.#child) this.#child.stdio[BATON].write('.')
    else this.#start()
    const passed = new Promise((resolve) => {
      this.#onPass = () => resolve('passed')
    })
    if ((await Promise.race([passed, this.#closed])) === 'passed') return
    if (this.#child.killed) throw new Error('Interrupted')
    const { group, contender, workload } = this.#request
    const end = this.#child.signalCode ?? `exit code ${this.#child.exitCode}`
    if (!this.result) throw new Error(`${group}: ${contender} failed on ${workload} (${end})`)
  }

  /** Ends the process if it is still there, and removes its files. */
  async stop() {
    if (!this.#child) return
    this.#child.kill()
    await this.#closed
    rmSync(this.#folder, { recursive: true, force: true })
  }

  #start() {
    const { node, flags } = this.#options
    this.#folder = mkdtempSync(join(tmpdir(), 'bench-'))
    const request = JSON.stringify({ ...this.#request, folder: this.#folder })
    this.#child = spawn(node, ['--expose-gc', '--no-warnings', ...flags, script, request], {
      stdio: ['ignore', 'inherit', 'inherit', 'ipc', 'pipe'],
    })
    this.#child.on('message', (message) => {
      this.result = message
    })
    this.#child.stdio[BATON].on('data', (progress) => {
      this.progress = Number(progress)
      this.#onPass()
    })
    // Writing to a process that has died fails, and its end is reported as it closes.
    this.#child.stdio[BATON].on('error', () => {})
    this.#closed = once(this.#child, 'close')
  }
}

/** Runs a sample for each request, by turns, and gives their results. */
export async function sampleByTurns(requests, options) {
  const samples = requests.map((request) => new Sample(request, options))
  const stop = () => Promise.all(samples.map((sample) => sample.stop()))
  // An interrupt ends the samples first, so that their files are removed and a server is stopped.
  for (const signal of INTERRUPTS) process.on(signal, stop)
  try {
    for (let left = samples; left.length > 0; left = left.filter((sample) => !sample.result)) {
      await left.reduce((a, b) => (b.progress < a.progress ? b : a)).takeTurn()
    }
  } finally {
    await stop()
    for (const signal of INTERRUPTS) process.off(signal, stop)
  }
  return samples.map((sample) => sample.result)
}
