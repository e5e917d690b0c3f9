import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { answers, repository, run, SMALL } from './support.js'

test('demo.js needs no built package, says what it is doing, and gives the same report', async () => {
  const path = repository(SMALL)
  const demo = fileURLToPath(new URL('../demo.js', import.meta.url))
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [demo, path])
  expect(stderr).toMatch(/^Building the demo\.\.\. \d+ packages in [\d.]+ s\n/)
  expect(answers(stdout)).toBe(answers(await run(path)))
  const bundle = readFileSync(new URL('../dist/demo.js', import.meta.url), 'utf8')
  expect(bundle).not.toMatch(/from "@x\/|packages\/[\w-]+\/dist\//)
})
