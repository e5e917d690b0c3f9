import { execFile } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import pg from 'pg'
import type { Program } from './compile.js'
import type { Sandbox } from './sandbox.js'

const RUNTIME = fileURLToPath(new URL('./runtime.cjs', import.meta.url))
const TIMEOUT = 60_000

/** Runs a block as its own process, which must end by itself. Gives what went wrong. */
export async function run(program: Program, sandbox: Sandbox): Promise<string[]> {
  const { block, file, assertions } = program
  const report = `${sandbox.folder}.jsonl`
  writeFileSync(report, '')
  const url = block.text.includes('DATABASE_URL') ? await sandbox.databaseUrl() : undefined
  const address = url && new pg.Client(url)
  const server = address && `${address.host}:${address.port}`
  // Nothing else is inherited: PGHOST and its like would give a block a database of the reader's.
  const env = { DATABASE_URL: url, X_DOCS: JSON.stringify({ report, server }) }

  const failure = await new Promise<string | undefined>((resolve) => {
    const options = { cwd: sandbox.folder, env, timeout: TIMEOUT, killSignal: 'SIGKILL' } as const
    execFile(process.execPath, ['--require', RUNTIME, file], options, (error, _, stderr) => {
      if (error?.killed) resolve('does not end by itself')
      else resolve(error ? `fails:\n${stderr}` : undefined)
    })
  })

  const events: { line: number; problem?: string }[] = readFileSync(report, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))
  const missed = assertions.filter((line) => !events.some((event) => event.line === line))
  if (failure) events.push({ line: 0, problem: failure })
  else events.push(...missed.map((line) => ({ line, problem: 'this `// =>` was never checked' })))
  return events
    .filter(({ problem }) => problem)
    .map(({ line, problem }) => `${block.path}:${block.line + line}: ${problem}`)
}
