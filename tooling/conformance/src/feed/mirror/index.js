import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { count } from '@x/config/stress'
import { expect, onTestFinished } from 'vitest'

const WORKER = fileURLToPath(new URL('./worker.js', import.meta.url))

/**
 * A process keeps a mirror by `watch` while others write, roll back and are killed, one holds a
 * transaction open, and it is itself killed and resumes from its cursor. The mirror must equal the table,
 * in each of the test's `count()` rounds.
 *
 * `store` is `{ kind, source, options }`. `current` and `released` are `{ core, module }`: where to
 * import `parray` and that class from. `read` gives the table's content. `concurrent` says that others
 * can write beside an open transaction, and `restart`, if given, crashes the server and starts it again.
 */
export async function testMirror({ store, current, released, read, concurrent, restart }) {
  const folder = mkdtempSync(join(tmpdir(), 'x-mirror-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  const file = join(folder, 'mirror')
  const mirror = () => new Map(JSON.parse(readFileSync(file, 'utf8')).pairs)
  const processes = new Set()

  async function until(condition) {
    for (; !(await condition()); await sleep(20)) {
      for (const { child, orders } of processes) expect(child.exitCode, orders.role).toBeFalsy()
    }
  }

  function start(orders) {
    const child = spawn(
      process.execPath,
      [WORKER, JSON.stringify({ store, ...current, ...orders })],
      {
        stdio: ['pipe', 'pipe', 'inherit'],
      },
    )
    const ended = once(child, 'close')
    let steps = 0
    child.stdout.on('data', (lines) => {
      steps += lines.length
    })
    const worker = {
      child,
      orders,
      takes(more) {
        const goal = steps + more
        return until(() => steps >= goal)
      },
      async kill() {
        child.kill('SIGKILL')
        await ended
      },
    }
    processes.add(worker)
    onTestFinished(worker.kill)
    return worker
  }

  let watcher = start({ role: 'mirror', layer: true, file })
  await watcher.takes(1)
  for (let round = 0; round < count(); round++) {
    const writers = [{ layer: true, clears: round % 2 === 1 }, { layer: false }, released].map(
      (kind, i) => start({ role: 'write', name: `${round}.${i}`, ...kind }),
    )
    const allTake = (steps) => Promise.all(writers.map((writer) => writer.takes(steps)))
    await allTake(30)

    const [name, release] = [`late ${round}`, join(folder, `release ${round}`)]
    const holder = start({ role: 'hold', name, file: release })
    await holder.takes(1)
    if (concurrent) await Promise.all([allTake(15), watcher.takes(2)])
    await watcher.kill()
    watcher = start({ role: 'mirror', layer: true, file })
    await watcher.takes(1)
    expect(mirror().has(name)).toBe(false)
    writeFileSync(release, '')
    await holder.takes(1)
    await holder.kill()

    await restart?.()
    await allTake(15 + ((round * 5) % 7))
    await Promise.all(writers.map((writer) => writer.kill()))
    const difference = async () => {
      const [table, copy] = [await read(), mirror()]
      return [...table.keys(), ...copy.keys()].filter((key) => table.get(key) !== copy.get(key))
    }
    await expect.poll(difference, { timeout: 60_000 }).toEqual([])
    if (round === 0) expect(mirror().get(name)).toBe('late')
  }
}
