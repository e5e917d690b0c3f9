import { dirname } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { root } from '../../release/workspace.js'
import { follow, run } from '../src/commands.js'
import {
  addSqliteDriver,
  copyRepository,
  installed,
  newProject,
  packageOf,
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

// Each package costs an install and a build, and they share one skeleton: these cover both kinds of peer.
test('a layer and a store installed from git find their peer', async () => {
  const names = ['@x/parray-core', '@x/parray-list', '@x/sqlite']
  const url = (name) => `${REPO}&path:packages/${name.slice(3)}`
  const onlyBuiltDependencies = names.map((name) => `${name}@${url(name)}`)
  const project = write(newProject(), { 'pnpm-workspace.yaml': { onlyBuiltDependencies } })
  await run(project, ['pnpm', 'add', ...names.map(url)], settings)
  addSqliteDriver(project)
  await expectToWork(
    project,
    programs.filter(({ imports }) => imports.every((id) => names.includes(packageOf(id)))),
  )
  await compile(project, 'bundler')
})
