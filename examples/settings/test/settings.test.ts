import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { tie, untie } from '@x/tie'
import { FileSource } from '@x/tie/file'
import { expect, onTestFinished, test } from 'vitest'

const main = fileURLToPath(new URL('../dist/main.js', import.meta.url))

test('settings survive restarts, and the worker reads and edits them', () => {
  const folder = mkdtempSync(join(tmpdir(), 'x-settings-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const path = join(folder, 'settings.jsonl')
  const run = (...args) => String(execFileSync(process.execPath, [main, '--file', path, ...args]))

  expect(run()).toContain("recent: [ 'run 1 drew in dark' ]")
  run()
  run('--theme', 'light')
  expect(run()).toContain('runs: 4')

  const saved = tie({}, new FileSource(path))
  untie(saved)
  const recent = ['run 2 drew in dark', 'run 3 drew in light', 'run 4 drew in light']
  expect(saved).toEqual({ theme: 'light', runs: 4, recent })
})
