import * as fs from 'node:fs'
import { dirname } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { count, kills, long } from '@x/config/stress'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { contentOf, HEADER, program, start, tempFile } from '../helpers.js'

/** What `churn` has written after `n` batches. */
function stateAfter(n) {
  const state = { n, [`only${n}`]: true }
  for (let i = Math.max(1, n - 7); i <= n; i++) {
    state[`slot${i % 8}`] = { n: i, filler: 'é'.repeat(30_000) }
  }
  return state
}

/** Kills a writer once `moment` resolves, checks the file, and tells whether it was compacting. */
async function crash(path, moment) {
  const writer = start([program('churn'), path])
  await writer.said('\n')
  await moment()
  writer.child.kill('SIGKILL')
  const { stdout, stderr } = await writer.ended
  const compacting = fs.existsSync(`${path}.lock/compacted`)
  const returned = Number(stdout.trimEnd().split('\n').at(-1))
  const content = contentOf(path)
  expect(stderr).toBe('')
  fs.rmSync(`${path}.torn`, { force: true })
  expect([returned, returned + 1]).toContain(content.n)
  expect(content).toEqual(stateAfter(content.n))
  expect(fs.readdirSync(dirname(path))).toEqual(['data.jsonl'])
  return compacting
}

test(
  'SIGKILL at any moment loses no write that returned, and splits no batch',
  kills('journal', 'batches'),
  async () => {
    const path = tempFile()
    for (const delay of fc.sample(fc.noBias(fc.nat(30)), count())) {
      await crash(path, () => setTimeout(delay))
    }
  },
)

test('the same holds for SIGKILL during compaction', kills('journal', 'compaction'), async () => {
  const path = tempFile()
  const compaction = async () => {
    while (!fs.existsSync(`${path}.lock/compacted`)) await setTimeout(0)
  }
  for (let hits = 0; hits < count(); ) if (await crash(path, compaction)) hits++
})

test('a large journal opens', long(8, 600, 'MiB'), () => {
  const path = tempFile()
  const filler = 'x'.repeat(2 ** 18)
  const lines = 4 * count()
  fs.writeFileSync(path, HEADER)
  for (let n = 1; n <= lines; n++) {
    fs.appendFileSync(path, `${JSON.stringify({ set: { filler, [`k${n}`]: n } })}\n`)
  }
  const content = contentOf(path)
  expect([Object.keys(content).length, content[`k${lines}`]]).toEqual([lines + 1, lines])
})
