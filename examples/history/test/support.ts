import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { devNull, tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { AsyncSqliteStore } from '@x/sqlite/parray'
import { expect, onTestFinished } from 'vitest'
import { openHistory } from '../src/history.js'

const MAIN = fileURLToPath(new URL('../dist/main.js', import.meta.url))

const env = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_CEILING_DIRECTORIES: realpathSync(tmpdir()),
  GIT_AUTHOR_NAME: 'Author A',
  GIT_AUTHOR_EMAIL: 'author@example.com',
  GIT_COMMITTER_NAME: 'Committer',
  GIT_COMMITTER_EMAIL: 'committer@example.com',
}

export function folder() {
  const path = realpathSync(mkdtempSync(join(tmpdir(), 'x-history-')))
  onTestFinished(() => rmSync(path, { recursive: true, force: true }))
  return path
}

export const git = (cwd, ...args) =>
  execFileSync('git', args, { cwd, env, encoding: 'utf8', stdio: 'pipe' }).trim()

export function repository(commits = []) {
  const path = folder()
  git(path, 'init', '--initial-branch=main')
  if (commits.length) commit(path, commits)
  return path
}

/** Noon on the `n`th day of 2024, in milliseconds. */
const day = (n) => Date.UTC(2024, 0, 0, 12) + n * 86_400_000

let serial = 0
const quote = (path) =>
  `"${[...Buffer.from(path)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('')}"`

/** Adds commits to a branch, without touching the work tree. A path is a string or its bytes. */
export function commit(path, commits, branch = 'main') {
  const continues = git(path, 'branch', '--list', branch) !== ''
  const input = commits.flatMap(({ by = 'Author A', on = 1, files = [], more = [] }, i) => [
    `commit refs/heads/${branch}`,
    `committer ${by} <author@example.com> ${day(on) / 1000} +0000`,
    'data 0',
    ...(i === 0 && continues ? [`from refs/heads/${branch}^0`] : []),
    ...more,
    ...files.map((file) => `M 644 inline ${quote(file)}\ndata <<END\n${serial++}\nEND`),
    '',
  ])
  execFileSync('git', ['fast-import', '--quiet'], { cwd: path, env, input: input.join('\n') })
}

const start = (args, extra = {}) =>
  spawn(process.execPath, [MAIN, ...args], { env: { ...env, ...extra } })

export async function attempt(args, extra = {}) {
  const child = start(args, extra)
  const ended = once(child, 'close')
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    ended,
  ])
  return { stdout, stderr, status }
}

/** The output of a run that must succeed. */
export async function run(...args) {
  const { stdout, stderr, status } = await attempt(args)
  expect(status, stderr).toBe(0)
  return stdout
}

/** The output without its first lines, which say what this run did. */
export const answers = (output) => output.slice(output.indexOf('\n\n') + 2)

export const indexOf = (path) => join(git(path, 'rev-parse', '--absolute-git-dir'), 'x-history.db')

export async function rows(store) {
  await using history = openHistory(store)
  const all = []
  for await (const row of history.scan()) all.push(row)
  return all
}

export const rowsAt = (file) => rows(new AsyncSqliteStore(file, { table: 'git_history' }))

/** Each indexed file with its number of commits. */
export async function counts(path) {
  const files = (await rowsAt(indexOf(path))).filter(({ key }) => key === 'commits')
  return Object.fromEntries(files.map(({ doc, value }) => [doc, value.length]))
}

/** Runs again, and checks every stored row and the report against those of a new index. */
export async function rerun(path) {
  const fresh = join(folder(), 'fresh.db')
  const [output, expected] = await Promise.all([run(path), run(path, '--db', fresh)])
  expect(answers(output)).toBe(answers(expected))
  expect(await rowsAt(indexOf(path))).toEqual(await rowsAt(fresh))
  return output
}

export const SMALL = [
  { on: 1, files: ['a.txt', 'b.txt'] },
  { on: 20, by: 'Author B', files: ['a.txt', 'src/c.txt'] },
  { on: 26, files: ['a.txt'] },
  { on: 27, by: 'Author B', files: ['src/c.txt'] },
  { on: 27, by: 'Author B', files: ['d.txt'] },
]

/** Enough commits and files for both kinds of progress line. */
export const LONG = Array.from({ length: 2500 }, (_, i) => ({
  on: 1 + (i % 300),
  files: [1, 2, 3, 4].map((n) => `${i % 50}/${i % 49}/${i}.${n}`),
}))

/** Starts a run and kills it when it reports `task`. */
export async function killAt(task, args) {
  const child = start(args)
  child.stderr.on('data', (chunk) => String(chunk).includes(task) && child.kill('SIGKILL'))
  expect(await once(child, 'close')).toEqual([null, 'SIGKILL'])
}
