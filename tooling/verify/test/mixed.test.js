// Packages are upgraded one at a time. Programs and tests from release 1.0.0 must pass on each mix.

import { cpSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, inject, test } from 'vitest'
import { RELEASED, releasedTree } from '../../released/src/index.js'
import { run } from '../src/commands.js'
import { addSqliteDriver, borrow, newFolder, projectWith, write } from '../src/project.js'
import { expectToWork, programsOf } from '../src/smoke.js'

let release
let today
beforeAll(async () => {
  release = releasedTree({ types: true })
  today = await projectWith()
})

/** A project with these packages as released, and the others as they are today. */
function projectWithReleased(names) {
  const project = newFolder()
  cpSync(today, project, { recursive: true })
  for (const name of names) {
    const folder = join(project, 'node_modules/@x', name)
    rmSync(folder, { recursive: true })
    for (const path of ['package.json', 'dist']) {
      cpSync(join(release, 'packages', name, path), join(folder, path), { recursive: true })
    }
  }
  addSqliteDriver(project)
  return project
}

const mixes = {
  'everything upgraded': [],
  'only core upgraded': RELEASED.filter((name) => name !== 'parray-core'),
  'all but core and atom upgraded': ['parray-core', 'atom'],
  'all but the stores and their atom upgraded': ['sqlite', 'postgres', 'atom'],
}

test.each(Object.keys(mixes))('the released smoke programs compile and run: %s', (mix) =>
  expectToWork(projectWithReleased(mixes[mix]), programsOf(release)),
)

test.each(['only core upgraded', 'all but core and atom upgraded'])(
  'the released conformance suites pass on SQLite: %s',
  async (mix) => {
    const project = projectWithReleased(mixes[mix])
    const copy = (from, to) => cpSync(join(release, from), join(project, to), { recursive: true })
    copy('tooling/conformance/src', 'conformance')
    copy('tooling/config/seed.js', 'seed.js')
    copy('tooling/config/vitest.js', 'tests.js')
    for (const name of ['vitest', 'fast-check']) borrow(project, 'tooling/conformance', name)
    // The package's own test files, turned from its source to what is installed.
    const suites = ['store-conformance.test.ts', 'source.test.ts']
    for (const file of [...suites, 'support.ts']) {
      const text = readFileSync(join(release, 'packages/sqlite/test', file), 'utf8')
        .replace(/'\.\.\/src\/(\w+)\.js'/g, "'@x/sqlite/$1'")
        .replace(/'@x\/conformance\/(\w+)'/g, "'../conformance/$1/index.js'")
      write(project, { [`test/${file}`]: text })
    }
    write(project, {
      'vitest.config.js': "import { tests } from './tests.js'\nexport default tests()",
    })
    const report = await run(project, [process.execPath, 'node_modules/vitest/vitest.mjs', 'run'])
    expect(report).toContain(`Test Files  ${suites.length} passed`)
  },
)

describe('what the released packages wrote', () => {
  const program = readFileSync(new URL('../src/stored.js', import.meta.url), 'utf8')
  const place = {}
  const step = async (project, ...actions) => {
    const command = [process.execPath, 'stored.js', JSON.stringify(place), ...actions]
    return JSON.parse(await run(write(project, { 'stored.js': program }), command))
  }
  let old
  let upgraded
  let written
  beforeAll(async () => {
    Object.assign(place, { folder: newFolder(), postgresUrl: inject('postgresUrl') })
    old = projectWithReleased(RELEASED)
    upgraded = projectWithReleased([])
    written = await step(old, 'tables', 'files')
  })

  test('opens whole', async () => {
    expect(Object.keys(written)).toHaveLength(2 * (8 + 1) + 2)
    for (const content of Object.values(written)) expect(content).not.toEqual([])
    expect(await step(upgraded)).toEqual(written)
  })

  test('stays readable by the release when tables are written without the new layers', async () => {
    const added = await step(upgraded, 'tables')
    expect(added).not.toEqual(written)
    expect(await step(old)).toEqual(added)
  })

  test('takes further edits in its tie files', async () => {
    const edited = await step(upgraded, 'files')
    expect(edited.FileSource.log).toEqual([0, 1])
    expect(await step(upgraded)).toEqual(edited)
  })
})
