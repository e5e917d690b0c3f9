/// <reference types="node" />

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { setTimeout } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { count, type Long, long } from '@x/config/stress'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test } from 'vitest'

const WRITER = fileURLToPath(new URL('./writer.js', import.meta.url))

/** An empty store that several processes can share. */
export interface SharedPlace {
  /** A JavaScript module that exports `open(argument)`, which gives `{ source, close? }` or a promise of it. */
  module: URL
  argument: string
  /**
   * Tells, at once, whether the process `pid` is in the middle of work that a kill should be tried on
   * too, such as a compaction.
   */
  isAtRisk?(pid: number): boolean
}

interface Content {
  items: string[]
  count: number
  /** How many transactions each writer made. */
  counts: Record<string, number>
}

/**
 * Tests `shared: true` with real processes. `kills` is the share of the store's kills. `prepare` gives a
 * new place, and cleans up after the test. `times` is how often each of four pushes and counts, except
 * in the long form, where it is always 500.
 */
export function processConformance(
  name: string,
  kills: Long,
  prepare: () => SharedPlace | Promise<SharedPlace>,
  times = 500,
): void {
  describe(`processes that share ${name}`, () => {
    test('four that push and count at once lose nothing', long(times, 500, 'each'), async () => {
      const [each, total] = [count(), 4 * count()]
      const place = await prepare()
      const writers = ['a', 'b', 'c', 'd'].map((id) => new Writer(place, id, 'count', each, total))
      for (const writer of writers) await writer.until(() => writer.lines.length > 0)
      for (const writer of writers) writer.go()
      for (const writer of writers) await writer.finished()

      const content = await contentOf(place)
      expect([content.items.length, content.count]).toEqual([total, total])
      for (const writer of writers) {
        expect(itemsOf(content, writer.id)).toEqual(range(each))
        // It waited for the others' last edits to arrive by themselves, and then ended by itself.
        expect(JSON.parse(writer.lines.at(-1) as string)).toEqual(content)
      }
    })

    test(
      'those killed at random lose nothing that was saved, and block no one',
      kills,
      async () => {
        const delays = fc.sample(fc.noBias(fc.nat(40)), count())
        // Each step adds an item, so one place for all would make each kill dearer than the last.
        while (delays.length > 0) await killInTurn(await prepare(), delays.splice(0, 10))
      },
    )
  })
}

/** Kills one of three writers after each delay, and starts another. */
async function killInTurn(place: SharedPlace, delays: number[]): Promise<void> {
  const running = ['a', 'b', 'c'].map((id) => new Writer(place, id, 'churn'))
  const killed: Writer[] = []
  for (const [round, delay] of delays.entries()) {
    await progressOf(running)
    const [victim] = running.splice(delay % running.length, 1)
    await setTimeout(delay)
    if (round % 2 === 0 && place.isAtRisk) await victim.stopWhen(place.isAtRisk)
    await victim.kill()
    killed.push(victim)

    const successor = new Writer(place, `w${round}`, 'churn')
    running.push(successor)
    await successor.until(() => successor.lines.length > 0)
    expectSaved(JSON.parse(successor.lines[0]), killed)
  }
  await progressOf(running)
  for (const writer of running) await writer.kill()
  expectSaved(await contentOf(place), [...killed, ...running])
}

/** All that these dead writers saved must be there, in order, and no transaction be there in part. */
function expectSaved(content: Content, writers: Writer[]): void {
  for (const writer of writers) {
    const saved = writer.steps
    const items = itemsOf(content, writer.id)
    expect(items).toEqual(range(items.length))
    expect([saved, saved + 1]).toContain(items.length)
    expect([saved, saved + 1]).toContain(content.counts[writer.id])
  }
  expect(content.count).toBe(Object.values(content.counts).reduce((a, b) => a + b))
}

/** A process that runs `writer.js`, and does not outlive the test. */
class Writer {
  readonly id: string
  readonly lines: string[] = []
  readonly #child
  readonly #ended: Promise<unknown>
  #stderr = ''
  #closed = false

  constructor(place: SharedPlace, id: string, task: string, ...numbers: number[]) {
    this.id = id
    const args = [place.module.href, place.argument, id, task, ...numbers.map(String)]
    this.#child = spawn(process.execPath, ['--no-warnings', WRITER, ...args])
    onTestFinished(() => void this.#child.kill('SIGKILL'))
    let rest = ''
    this.#child.stdout.setEncoding('utf8').on('data', (text: string) => {
      const lines = (rest + text).split('\n')
      rest = lines.pop() as string
      for (const line of lines) this.lines.push(line)
    })
    this.#child.stderr.on('data', (text) => {
      this.#stderr += text
    })
    this.#ended = once(this.#child, 'close').then(([status]) => {
      this.#closed = true
      return status
    })
  }

  /** How many steps a writer that churns has saved. Its first line is the content that it found. */
  get steps(): number {
    return Math.max(0, this.lines.length - 1)
  }

  go(): void {
    this.#child.stdin.end()
  }

  async until(condition: () => boolean): Promise<void> {
    while (!condition()) {
      if (this.#closed) throw new Error(`writer ${this.id} ended: ${this.#stderr}`)
      await setTimeout(1)
    }
  }

  /** Freezes the process at a moment when `condition` holds for it. */
  async stopWhen(condition: (pid: number) => boolean): Promise<void> {
    const holds = () => condition(this.#child.pid as number)
    await this.until(holds)
    // Windows cannot freeze a process, so there the kill may come too late.
    if (process.platform === 'win32') return
    this.#child.kill('SIGSTOP')
    await setTimeout(5)
    if (holds()) return
    this.#child.kill('SIGCONT')
    await this.stopWhen(condition)
  }

  async kill(): Promise<void> {
    this.#child.kill('SIGKILL')
    await this.#ended
    expect(this.#stderr).toBe('')
  }

  async finished(): Promise<void> {
    expect([await this.#ended, this.#stderr]).toEqual([0, ''])
  }
}

/** Waits until each writer has saved something more. */
async function progressOf(writers: Writer[]): Promise<void> {
  const before = writers.map((writer) => writer.steps)
  for (const [i, writer] of writers.entries()) {
    await writer.until(() => writer.steps > before[i])
  }
}

async function contentOf(place: SharedPlace): Promise<Content> {
  const reader = new Writer(place, 'reader', 'read')
  await reader.finished()
  return JSON.parse(reader.lines[0])
}

/** The numbers of one writer's items, in the order in which they are stored. */
function itemsOf({ items }: Content, id: string): number[] {
  return items.filter((item) => item.startsWith(`${id} `)).map((item) => Number(item.split(' ')[1]))
}

function range(length: number): number[] {
  return Array.from({ length }, (_, i) => i + 1)
}
