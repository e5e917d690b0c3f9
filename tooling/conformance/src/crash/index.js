import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { setTimeout } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { isDeepStrictEqual } from 'node:util'
import { MemoryAtom } from '@x/atom'
import { count, kills } from '@x/config/stress'
import { MemoryStore } from '@x/parray-core'
import fc from 'fast-check'
import { expect, onTestFinished, test } from 'vitest'
import { collect } from '../store/harness.js'
import { stacker, WORKLOADS } from './workloads.js'

const WRITER = fileURLToPath(new URL('./writer.js', import.meta.url))
const KILLS_PER_PLACE = 10

/**
 * Kills a writer again and again. Each time, the store must equal a twin in memory after the last step
 * that was acknowledged, or after the next.
 *
 * `engine` is its name in the table of kills. `store` and `atom` are `{ Class, module }`: a class, and
 * where a process imports it from. `newPlace` gives the constructor's arguments for an empty table.
 * The optional `beforeCheck` and `afterCheck` get those, to wait for the engine or to examine it.
 */
export function crashConformance(engine, { store, atom, newPlace, beforeCheck, afterCheck }) {
  for (const [kind, { layers }] of Object.entries(WORKLOADS)) {
    const title = `${kind}: a killed writer leaves each call whole or absent, and loses none`
    test(title, kills(engine, kind), async () => {
      const stack = await stacker(layers)
      const delays = fc.sample(fc.noBias(fc.nat(25)), count())
      while (delays.length > 0) {
        const twin = stack(layers ? new MemoryStore() : new MemoryAtom())
        const trial = new Trial(kind, layers ? store : atom, newPlace(), stack, twin)
        // The first kill, while the table is being made, comes on top of the count.
        for (const [i, delay] of [delays[0], ...delays.splice(0, KILLS_PER_PLACE)].entries()) {
          await trial.kill({ steps: i === 0 ? 0 : 1, delay })
          await beforeCheck?.(...trial.place)
          await trial.check()
          afterCheck?.(...trial.place)
        }
      }
    })
  }
}

/** One table, its twin, and the writers that follow each other on it. */
class Trial {
  /** The number of the next step, which is also the time. */
  #next = 0
  /** With a feed: the cursor of the last check, and the keys and values at that time. */
  #mirror

  constructor(kind, engine, place, stack, twin) {
    Object.assign(this, { kind, engine, place, stack, twin })
    // A spy would keep a record of every call.
    const { now } = Date
    onTestFinished(() => Object.assign(Date, { now }))
    Date.now = () => this.#next
  }

  /** Starts a writer, and kills it `delay` ms after it has taken that many steps. */
  async kill({ steps, delay }) {
    const { kind, engine, place } = this
    const orders = {
      kind,
      module: engine.module,
      name: engine.Class.name,
      place,
      first: this.#next,
    }
    const child = spawn(process.execPath, ['--no-warnings', WRITER, JSON.stringify(orders)], {
      stdio: ['ignore', 'pipe', 'inherit'],
    })
    onTestFinished(() => void child.kill('SIGKILL'))
    const ended = once(child, 'close')
    let taken = -1
    const writing = new Promise((resolve) => {
      child.stdout.on('data', ({ length }) => {
        taken += length
        if (taken >= steps) resolve()
      })
    })
    await Promise.race([writing, ended])
    await setTimeout(delay)
    child.kill('SIGKILL')
    expect(await ended).toEqual([null, 'SIGKILL'])
    for (; taken > 0; taken--) this.#advance()
  }

  async check() {
    const survivor = this.stack(new this.engine.Class(...this.place))
    const contents = () =>
      Promise.all([survivor, this.twin].map((it) => collect(it.scan?.() ?? it.entries())))
    try {
      if (!isDeepStrictEqual(...(await contents()))) {
        this.#advance()
        const [stored, wanted] = await contents()
        expect(stored).toEqual(wanted)
      }
      if (survivor.changes) await this.#checkFeed(survivor)
    } finally {
      await survivor.close()
    }
  }

  /** The changes since the last check must lead from what was stored then to what is now. */
  async #checkFeed(array) {
    this.#mirror ??= { cursor: await array.cursor(), copy: await array.get() }
    const { copy } = this.#mirror
    for (let more = true; more; ) {
      const { changes, cursor } = await array.changes(this.#mirror.cursor)
      for (const { key, value } of changes) {
        if (value === undefined) copy.delete(key)
        else copy.set(key, value)
      }
      this.#mirror.cursor = cursor
      more = changes.length > 0
    }
    expect(Object.fromEntries(copy)).toEqual(Object.fromEntries(this.twin.get()))
  }

  #advance() {
    WORKLOADS[this.kind].step(this.twin, this.#next)
    this.#next++
  }
}
