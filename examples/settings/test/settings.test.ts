import { execFile, spawn } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { expect, onTestFinished, test, vi } from 'vitest'

const program = (name) => fileURLToPath(new URL(`../dist/${name}.js`, import.meta.url))

test('the daemon follows commands and an editor, and no edit is lost', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'x-settings-'))
  const path = join(folder, 'settings.json')
  const options = { env: { ...process.env, SETTINGS_FILE: path } }
  const command = (...args) =>
    promisify(execFile)(process.execPath, [program('command'), ...args], options)
  const daemon = spawn(process.execPath, [program('daemon')], options)
  onTestFinished(() => {
    daemon.kill('SIGKILL')
    rmSync(folder, { recursive: true, maxRetries: 5 })
  })
  let output = ''
  for (const stream of [daemon.stdout, daemon.stderr]) stream.on('data', (text) => (output += text))
  const said = (text) => vi.waitFor(() => expect(output).toContain(text), { timeout: 20_000 })

  await said('Hello, nobody!')
  await command('Ada')
  await said('Hello, Ada!')
  await command('--greeting', 'Welcome', 'Grace')
  await said('Welcome, Ada and Grace!')

  const saved = readFileSync(path, 'utf8')
  writeFileSync(path, `oops${saved}`)
  await said('line 1')
  writeFileSync(path, `// Mine\n${saved.replace('Welcome', 'Hi')}`)
  await said('Hi, Ada and Grace!')

  await Promise.all([command('Alan'), command('Alan'), command('Alan')])
  await said('Hi, Ada and Grace and Alan and Alan and Alan!')
  expect(readFileSync(path, 'utf8')).toMatch(/^\/\/ Mine\n.*"commands": 5/s)
})
