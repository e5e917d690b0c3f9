import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { AsyncSqliteStore } from '@x/sqlite/parray'
import { describe, expect, test } from 'vitest'
import { openHistory, STATE } from '../src/history.js'
import {
  attempt,
  commit,
  counts,
  folder,
  git,
  indexOf,
  killAt,
  LONG,
  repository,
  rerun,
  run,
  SMALL,
} from './support.js'

async function indexed() {
  const path = repository(SMALL)
  await run(path)
  return path
}

describe('a second run equals a fresh index', () => {
  test('with no new commits', async () => {
    expect(await rerun(await indexed())).toContain(' 0 new commits')
  })

  test('with new commits, one of them dated earlier', async () => {
    const path = await indexed()
    commit(path, [
      { on: 27, by: 'Another Author', files: ['d.txt', 'e.txt'] },
      { on: 2, files: ['a.txt'] },
    ])
    expect(await rerun(path)).toContain(' 2 new commits')
  })

  test('after a merge of old commits, whose files count once', async () => {
    const path = await indexed()
    git(path, 'branch', 'side', 'HEAD~3')
    commit(path, [{ on: 21, files: ['b.txt', 'side.txt'] }], 'side')
    git(path, 'reset', '--hard')
    git(path, 'merge', '--no-edit', 'side')
    expect(await rerun(path)).toContain(' 2 new commits')
    expect(await counts(path)).toMatchObject({ 'a.txt': 3, 'b.txt': 2, 'side.txt': 1 })
  })

  test('after the history was rewritten, and the old commits pruned', async () => {
    const path = await indexed()
    git(path, 'reset', '--hard', 'HEAD~2')
    commit(path, [{ on: 28, files: ['e.txt'] }])
    git(path, 'reflog', 'expire', '--expire=now', '--all')
    git(path, 'gc', '--prune=now')
    expect(await rerun(path)).toMatch(/ 4 commits\n.*rebuilt/)
  })

  test('on another branch', async () => {
    const path = await indexed()
    git(path, 'checkout', '--force', '-b', 'side', 'HEAD~3')
    expect(await rerun(path)).toMatch(/ 2 commits\n.*rebuilt/)
    git(path, 'checkout', 'main')
    expect(await rerun(path)).toContain(' 3 new commits')
  })

  test('after a commit was replaced', async () => {
    const path = await indexed()
    git(path, 'replace', '--graft', 'HEAD~1')
    expect(await rerun(path)).toMatch(/ 2 commits\n.*rebuilt/)
  })

  test('after the index was written by an earlier version of the demo', async () => {
    const path = await indexed()
    await using history = openHistory(new AsyncSqliteStore(indexOf(path), { table: 'git_history' }))
    await history.open(STATE).update('indexed', ([hash, outlook]) => [hash, outlook.split(':')[1]])
    expect(await rerun(path)).toMatch(/ 5 commits\n.*rebuilt/)
  })

  test('after a mailmap changed', async () => {
    const path = await indexed()
    const rename = (name) => `${name} <author@example.com> Author B <author@example.com>\n`
    writeFileSync(join(path, '.mailmap'), rename('Author A'))
    expect(await rerun(path)).toContain('Changed by Author A: 4 files')
    const file = join(folder(), 'mailmap')
    writeFileSync(file, rename('Author C'))
    git(path, 'config', 'mailmap.file', file)
    expect(await rerun(path)).toContain('Changed by Author C: 3 files')
  })
})

test('a long history shows progress, and survives a kill and a race', async () => {
  const path = await indexed()
  const before = await counts(path)
  commit(path, LONG)
  await killAt('Saving files', [path])
  expect(await counts(path)).toEqual(before)

  const runs = await Promise.all([attempt([path]), attempt([path])])
  const winner = runs.find(({ stdout }) => stdout.includes(' 2,500 new commits'))
  expect(winner.stderr).toMatch(/^Reading commits: 2,500\nSaving files: 2,500 of 10,000\n/)
  expect(runs.find((other) => other !== winner).stdout).toContain(' 0 new commits')
  expect(await rerun(path)).toContain(' 0 new commits')
})
