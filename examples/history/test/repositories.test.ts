import { existsSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { SqliteStore } from '@x/sqlite/parray'
import { describe, expect, test } from 'vitest'
import { openHistory } from '../src/history.js'
import {
  answers,
  attempt,
  counts,
  folder,
  git,
  indexOf,
  repository,
  rerun,
  run,
  SMALL,
} from './support.js'

describe('the path may be', () => {
  test('an empty repository', async () => {
    const path = repository()
    expect(await run(path)).toBe(`${path} has no commits on its current branch.\n`)
  })

  test('a bare repository', async () => {
    const [path, bare] = [repository(SMALL), folder()]
    git(bare, 'clone', '--bare', path, '.')
    expect(answers(await run(bare))).toBe(answers(await run(path)))
  })

  test('a subfolder, a link to one or the git folder, for the whole repository', async () => {
    const path = repository(SMALL)
    git(path, 'reset', '--hard')
    const link = join(folder(), 'link')
    symlinkSync(join(path, 'src'), link)
    const expected = answers(await run(path))
    for (const inside of [join(path, 'src'), link, join(path, '.git')]) {
      rmSync(indexOf(path))
      expect(answers(await run(inside))).toBe(expected)
    }
    expect(git(path, 'status', '--porcelain', '--ignored')).toBe('')
  })

  test('a linked worktree, which has its own index', async () => {
    const [path, linked] = [repository(SMALL), folder()]
    git(path, 'worktree', 'add', '--detach', linked, 'HEAD~3')
    expect(await run(path)).toContain('5 new commits')
    expect(await run(linked)).toContain('2 new commits')
    expect(await run(path)).toContain('0 new commits')
    expect(git(linked, 'status', '--porcelain', '--ignored')).toBe('')
  })

  test('a shallow clone, deepened later', async () => {
    const clone = folder()
    git(clone, 'clone', '--depth=2', `file://${repository(SMALL)}`, '.')
    expect(await run(clone)).toMatch(/2 new commits\nIn a shallow clone/)
    git(clone, 'fetch', '--unshallow')
    expect(await rerun(clone)).not.toContain('shallow')
    expect(await counts(clone)).toMatchObject({ 'a.txt': 3 })
  })

  test('relative to where the command was typed, as may the database', async () => {
    const path = repository(SMALL)
    const args = [basename(path), '--db', join(basename(path), 'my.db')]
    expect((await attempt(args, { INIT_CWD: dirname(path) })).stdout).toContain('5 new commits')
    expect(existsSync(join(path, 'my.db'))).toBe(true)
  })

  test('left out, for this checkout', async () => {
    const checkout = fileURLToPath(new URL('../../..', import.meta.url)).slice(0, -1)
    const elsewhere = repository(SMALL)
    const { stdout, stderr } = await attempt(['--db', 'my.db'], { INIT_CWD: elsewhere })
    // A copy without its .git is named in the error.
    expect(stdout + stderr).toContain(` ${checkout}`)
  })

  test('another repository than GIT_DIR names', async () => {
    const GIT_DIR = join(repository([{}]), '.git')
    expect((await attempt([repository(SMALL)], { GIT_DIR })).stdout).toContain('5 new commits')
  })
})

describe('one line explains', () => {
  async function failure(args, env = {}) {
    const { status, stdout, stderr } = await attempt(args, env)
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' })
    expect(stderr).toMatch(/^history: .*\n$/)
    return stderr
  }

  test('a path that is no repository', async () => {
    const path = folder()
    writeFileSync(join(path, 'file'), '')
    expect(await failure([path])).toContain(`${path} is not a git repository`)
    expect(await failure([join(path, 'absent')])).toContain('absent does not exist')
    expect(await failure([join(path, 'file')])).toContain('file is a file: give a folder')
  })

  test('that git is missing', async () => {
    expect(await failure([repository(SMALL)], { PATH: folder() })).toContain('is it installed')
  })

  test('a damaged repository, of which nothing is saved', async () => {
    const path = repository(SMALL)
    const root = git(path, 'rev-parse', 'HEAD~4')
    rmSync(join(path, '.git/objects', root.slice(0, 2), root.slice(2)))
    expect(await failure([path])).toContain('git log failed')
    expect(await counts(path)).toEqual({})
  })

  test('a database that is none', async () => {
    const path = repository(SMALL)
    writeFileSync(indexOf(path), 'This is not a database. '.repeat(10))
    expect(await failure([path])).toContain(indexOf(path))
  })

  test('a table that holds something else, which stays', async () => {
    const path = repository(SMALL)
    using tickets = openHistory(new SqliteStore(indexOf(path), { table: 'tickets' }))
    tickets.open('T-1').append('labels', 'bug')
    expect(await failure([path, '--table', 'tickets'])).toContain('holds other data')
    expect(tickets.names()).toEqual(['T-1'])
  })

  test('wrong options', async () => {
    expect(await failure(['--top', '0'])).toContain('--top takes a whole number')
    expect(await failure(['--days', '1.5'])).toContain('--days takes a whole number')
    expect(await failure(['--autor', 'A'])).toContain("Unknown option '--autor'")
    expect(await failure(['--db', 'other://'])).toContain('--db takes a file or')
    expect(await failure(['a', 'b'])).toContain('give one path')
    expect(await run('--help')).toContain('Usage: pnpm demo [path] [options]')
  })
})
