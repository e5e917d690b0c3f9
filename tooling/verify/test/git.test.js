import { dirname } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { root } from '../../release/workspace.js'
import { follow, run } from '../src/commands.js'
import {
  addSqliteDriver,
  copyRepository,
  installed,
  newProject,
  published,
  write,
} from '../src/project.js'
import { compile, expectToWork, programs } from '../src/smoke.js'

let REPO
let settings
beforeAll(async () => {
  // pnpm installs the whole workspace to build a package of it. The workspace's own store has
  // better-sqlite3 compiled already.
  settings = { npm_config_store_dir: dirname(await run(root, ['pnpm', 'store', 'path'])) }
  const repository = await copyRepository()
  REPO = `git+file://${repository}#${await run(repository, ['git', 'rev-parse', 'HEAD'])}`
})

test('the documented git recipe works, for a package that needs a sibling', async () => {
  const project = newProject()
  await follow('Git', 0, project, { ...settings, REPO })
  expect(installed(project)).toEqual(['@x/tie'])
  await expectToWork(
    project,
    programs.filter(({ name }) => name.startsWith('tie')),
  )
})

test('every package installs from git, and peers find each other', async () => {
  const names = [...published.keys()]
  const url = (name) => `${REPO}&path:packages/${name.slice(3)}`
  const project = write(newProject(), {
    'pnpm-workspace.yaml': {
      overrides: { '@x/queue': url('@x/queue') },
      onlyBuiltDependencies: names.map((name) => `${name}@${url(name)}`),
    },
  })
  await run(project, ['pnpm', 'add', ...names.map(url)], settings)
  addSqliteDriver(project)
  await expectToWork(project, programs)
  await compile(project, 'bundler')
})
