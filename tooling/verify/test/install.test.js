import { expect, test } from 'vitest'
import { root } from '../../release/workspace.js'
import { follow } from '../src/commands.js'
import {
  addSqliteDriver,
  installed,
  newProject,
  packageOf,
  projectWith,
  published,
  withDependencies,
} from '../src/project.js'
import { compile, expectToWork, programs } from '../src/smoke.js'

test('every entry point for applications has a smoke program', () => {
  const used = programs.flatMap(({ imports }) => imports)
  const entries = [...published.values()].flatMap((pkg) => pkg.entries.map(({ id }) => id))
  // The layers import that one.
  expect(entries.filter((id) => !used.includes(id))).toEqual(['@x/parray-core/layer'])
})

test.each(programs)('$name works with only what it declares', async (program) => {
  const names = program.imports.map(packageOf)
  const project = await projectWith(names)
  const expected = withDependencies(names)
  // What `pg` brings is its own affair.
  const counted = (name) => !expected.includes('pg') || name === 'pg' || name.startsWith('@x/')
  expect(installed(project).filter(counted)).toEqual(expected.filter(counted))

  if (names.includes('@x/sqlite')) addSqliteDriver(project)
  await expectToWork(project, [program])
  await compile(project, 'bundler')
})

test.each(['@x/queue', '@x/stack', '@x/prioqueue', '@x/atom', '@x/sqlite'])(
  '%s brings nothing else',
  async (name) => expect(installed(await projectWith([name]))).toEqual([name]),
)

test('the documented tarball recipe works', async () => {
  const project = newProject()
  await follow('Tarballs', 1, project, { CHECKOUT: root })
  expect(installed(project)).toEqual(['@x/queue', '@x/tie'])
  await expectToWork(
    project,
    programs.filter(({ name }) => name.startsWith('tie')),
  )
})
