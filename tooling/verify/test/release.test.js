// A rehearsal of releases, one after another, from a copy of the repository to a registry on loopback.

import { once } from 'node:events'
import {
  appendFileSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { runServer } from 'verdaccio'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { root } from '../../release/workspace.js'
import { follow, run, tool } from '../src/commands.js'
import {
  addSqliteDriver,
  commit,
  copyRepository,
  installed,
  newFolder,
  newProject,
  published,
  write,
} from '../src/project.js'
import { expectToWork, programs } from '../src/smoke.js'

const names = [...published.keys()]
let server
let REGISTRY
let repository

beforeAll(async () => {
  const storage = newFolder()
  // With no uplink, nothing passes from here to another registry.
  server = await runServer({
    self_path: storage,
    storage,
    uplinks: {},
    packages: { '@x/*': { access: '$all', publish: '$all' } },
    web: { enable: false },
    log: { type: 'stdout', level: 'fatal' },
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  REGISTRY = `http://127.0.0.1:${server.address().port}/`

  repository = await copyRepository()
  await run(repository, ['pnpm', 'install', '--frozen-lockfile', '--ignore-scripts'])
  appendFileSync(join(repository, '.git/info/exclude'), '.npmrc\nnode_modules\n')
  symlinkSync(tool(''), join(repository, 'tooling/verify/node_modules'))
  // Even the default registry is this one, so that no mistake in a script can publish elsewhere.
  write(repository, {
    '.npmrc': `registry=${REGISTRY}\n${REGISTRY.slice(5)}:_authToken=rehearsal\n`,
  })
})

afterAll(() => server?.close())

const read = (path) => readFileSync(join(repository, path), 'utf8')
const changelog = (name) => read(`packages/${name.slice(3)}/CHANGELOG.md`)

function settings() {
  // An empty file stands in for the user's own, which may point the scope at a real registry.
  const file = join(write(newFolder(), { npmrc: '' }), 'npmrc')
  return {
    npm_config_registry: REGISTRY,
    npm_config_userconfig: file,
    NPM_CONFIG_USERCONFIG: file,
    // The copy need not build what the workspace has built.
    TURBO_CACHE_DIR: join(root, '.turbo/cache'),
  }
}

const pnpm = (script) => run(repository, ['pnpm', script], settings())
const api = (...args) => run(repository, [process.execPath, 'tooling/verify/api.js', ...args])

async function inRegistry() {
  const lists = names.map(async (name) => {
    const { versions = {} } = await (await fetch(REGISTRY + name)).json()
    return Object.keys(versions).map((version) => `${name}@${version}`)
  })
  return (await Promise.all(lists)).flat().sort()
}

/** The ranges that the newest published version of each package asks of its peers among ours. */
async function peerRanges() {
  const ranges = {}
  for (const name of names) {
    const { peerDependencies = {} } = await (await fetch(`${REGISTRY}${name}/latest`)).json()
    const ours = Object.entries(peerDependencies).filter(([peer]) => published.has(peer))
    if (ours.length > 0) ranges[name] = Object.fromEntries(ours)
  }
  return ranges
}

/** mixed.test.js runs those that accept 1.0.0 on it. */
const PEER_RANGES = {
  '@x/parray-list': { '@x/parray-core': '^1.0.0' },
  '@x/parray-mtime': { '@x/parray-core': '^1.0.0' },
  '@x/parray-multi': { '@x/parray-core': '^1.0.0' },
  '@x/sqlite': { '@x/parray-core': '^1.0.0', '@x/atom': '^1.0.0' },
  '@x/postgres': { '@x/parray-core': '^1.0.0', '@x/atom': '^1.0.0' },
  '@x/parray-expiry': { '@x/parray-core': '^1.1.0' },
  '@x/parray-feed': { '@x/parray-core': '^1.1.0' },
  '@x/keyv': { '@x/parray-core': '^1.1.0' },
  '@x/unstorage': { '@x/parray-core': '^1.1.0' },
}

async function announce(name, type, summary) {
  write(repository, { '.changeset/rehearsal.md': `---\n"${name}": ${type}\n---\n\n${summary}\n` })
  await commit(repository)
}

/** Versions, commits and publishes, and gives the `name@version` of each release. */
async function release() {
  const before = await inRegistry()
  await follow('Your own registry', 1, repository, settings())
  const after = await inRegistry()
  expect((await run(repository, ['git', 'tag'])).split('\n').sort()).toEqual(after)
  return after.filter((id) => !before.includes(id))
}

/** The id that a package will have after a bump of this type. */
function next(name, type) {
  const { version } = JSON.parse(read(`packages/${name.slice(3)}/package.json`))
  const [major, minor, patch] = version.split('.').map(Number)
  const bumped = {
    major: [major + 1, 0, 0],
    minor: [major, minor + 1, 0],
    patch: [major, minor, patch + 1],
  }
  return `${name}@${bumped[type].join('.')}`
}

test('the check of public types fails when it cannot find the release', async () => {
  // This copy has neither the history nor the tags.
  const file = join(repository, 'packages/queue/package.json')
  const manifest = readFileSync(file, 'utf8')
  for (const version of ['1.0.0', '1.0.999']) {
    writeFileSync(file, JSON.stringify({ ...JSON.parse(manifest), version }))
    await expect(api('--check')).rejects.toThrow(`Cannot find the release @x/queue@${version}`)
  }
  writeFileSync(file, manifest)
})

test('nothing is published until the scope has a registry of its own', async () => {
  await expect(pnpm('release:publish')).rejects.toThrow('@x:registry is not set')
  await follow('Your own registry', 0, repository, { REGISTRY })
})

test('nothing is published while a changeset is pending', async () => {
  await announce('@x/queue', 'none', 'Not yet.')
  await expect(pnpm('release:publish')).rejects.toThrow('has a changeset')
  expect(await inRegistry()).toEqual([])
})

test('a first release publishes every package, with its changeset as its changelog', async () => {
  rmSync(join(repository, 'packages/stack/CHANGELOG.md'), { force: true })
  await announce('@x/stack', 'none', 'A stack.')
  const released = await release()
  expect(released).toHaveLength(names.length)
  for (const id of released) {
    const [, name, version] = /(.+)@(.+)/.exec(id)
    expect(changelog(name)).toMatch(new RegExp(`^# ${name}\n\n## ${version}\n\n.`))
  }
  expect(changelog('@x/stack')).toContain('\nA stack.\n')
  expect(readdirSync(join(repository, '.changeset')).join()).not.toMatch(/\.md/)
  await pnpm('lint')
})

test('each package asks for the oldest core and atom that it works on', async () => {
  expect(await peerRanges()).toEqual(PEER_RANGES)
})

test('a patch to one package releases only that one', async () => {
  const expected = next('@x/queue', 'patch')
  await announce('@x/queue', 'patch', 'Mend the queue.')
  expect(await release()).toEqual([expected])
  expect(changelog('@x/queue')).toMatch(/^# @x\/queue\n\n## \S+\n\n### Patch Changes\n\n.*Mend the/)
})

test('a change of public types fails until it is in the report and in a changeset', async () => {
  appendFileSync(join(repository, 'packages/parray-core/src/index.ts'), 'export const added = 1\n')
  await run(repository, ['pnpm', '--filter=@x/parray-core', 'build'])
  await expect(api('--check')).rejects.toThrow(/\+.*added.*parray-core\/api.txt is out of date/s)
  await api()
  await expect(api('--check')).rejects.toThrow('types of @x/parray-core have changed')
  await announce('@x/parray-core', 'minor', 'Add an export.')
  await api('--check')
})

test('a version that is not published yet is compared with the commit that made it', async () => {
  const tag = (await run(repository, ['git', 'tag', '--list', '@x/queue@*'])).split('\n').at(-1)
  const commit = await run(repository, ['git', 'rev-parse', `${tag}^{commit}`])
  await run(repository, ['git', 'tag', '--delete', tag])
  await api('--check')
  await run(repository, ['git', 'tag', tag, commit])
})

test('a compatible release of core leaves the layers and the stores alone', async () => {
  const expected = next('@x/parray-core', 'minor')
  expect(await release()).toEqual([expected])
})

test('a layer that is released after that asks for no newer core than before', async () => {
  const expected = next('@x/parray-feed', 'patch')
  await announce('@x/parray-feed', 'patch', 'Mend the feed.')
  expect(await release()).toEqual([expected])
  expect(await peerRanges()).toEqual(PEER_RANGES)
})

test('publishing again does nothing', async () => {
  const before = await inRegistry()
  await pnpm('release:publish')
  expect(await inRegistry()).toEqual(before)
})

test('the result installs, with one copy of the newest core under the older layers', async () => {
  const project = newProject()
  await follow('Your own registry', 0, project, { REGISTRY })
  await follow('Your own registry', 2, project)
  expect(installed(project)).toEqual(['@x/queue', '@x/tie'])
  expect(readFileSync(join(project, 'node_modules/@x/queue/CHANGELOG.md'), 'utf8')).toMatch('Mend')
  await run(project, ['npm', 'install', ...names])
  const cores = JSON.parse(await run(project, ['npm', 'query', '[name=@x/parray-core]']))
  const { version } = JSON.parse(read('packages/parray-core/package.json'))
  expect(cores.map((core) => core.version)).toEqual([version])
  addSqliteDriver(project)
  await expectToWork(project, programs)
})

test('a breaking release of core takes its dependents along', async () => {
  const dependents = names.filter(
    (name) => published.get(name).peerDependencies?.['@x/parray-core'],
  )
  const expected = ['@x/parray-core', ...dependents].map((name) => next(name, 'major')).sort()
  await announce('@x/parray-core', 'major', 'Break something.')
  const [, core] = next('@x/parray-core', 'major').split(/(?<=.)@/)
  expect(await release()).toEqual(expected)
  const ranges = await peerRanges()
  for (const name of dependents) expect(ranges[name]['@x/parray-core']).toBe(`^${core}`)
})
