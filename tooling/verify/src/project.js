// Throw-away projects outside the checkout.

import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { inject } from 'vitest'
import { packages, root } from '../../release/workspace.js'
import { run } from './commands.js'

export const published = new Map(packages().map((pkg) => [pkg.name, pkg]))

/** The entry points that may import `node:*`. All others are portable. */
export const NODE_ONLY = /^@x\/(sqlite|postgres)\/|^@x\/tie\/file$/

/** `@x/tie/file` is in `@x/tie`. */
export const packageOf = (id) => /^(@[^/]+\/)?[^/]+/.exec(id)[0]

export const tarball = (name) =>
  join(root, 'tarballs', `x-${name.slice(3)}-${published.get(name).version}.tgz`)

export const newFolder = () => mkdtempSync(join(inject('scratch'), 'p'))

/** Writes files by relative path. What is not text is written as JSON. */
export function write(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    const file = join(folder, path)
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content))
  }
  return folder
}

/** An empty project, in which a missing `@x` package is an error and never a public download. */
export const newProject = () =>
  write(newFolder(), {
    'package.json': { name: 'app', private: true, type: 'module' },
    '.npmrc': `@x:registry=${inject('emptyRegistry')}\n`,
  })

/** These packages and what they declare that they need, optional peers left out. */
export function withDependencies(names) {
  const all = new Set(names)
  for (const name of all) {
    const { dependencies, peerDependencies, peerDependenciesMeta } = published.get(name) ?? {}
    for (const needed of Object.keys({ ...dependencies, ...peerDependencies })) {
      if (!peerDependenciesMeta?.[needed]?.optional) all.add(needed)
    }
  }
  return [...all].sort()
}

/** A project with the tarballs of these packages, all by default, and of the siblings they need. */
export async function projectWith(names = published.keys()) {
  const project = newProject()
  const ours = withDependencies(names).filter((name) => published.has(name))
  await run(project, ['npm', 'install', ...ours.map(tarball)])
  return project
}

/** The names of the packages in a project's `node_modules`. */
export function installed(project) {
  const list = (path) => readdirSync(join(project, 'node_modules', path))
  return list('')
    .filter((name) => !name.startsWith('.'))
    .flatMap((name) => (name.startsWith('@') ? list(name).map((it) => `${name}/${it}`) : name))
    .sort()
}

/** Gives a project a module that a folder of the workspace has installed. */
export function borrow(project, folder, name) {
  mkdirSync(join(project, 'node_modules'), { recursive: true })
  const source = realpathSync(join(root, folder, 'node_modules', name))
  symlinkSync(source, join(project, 'node_modules', name))
}

/** Stands in for `npm install better-sqlite3`, which would compile it again. */
export const addSqliteDriver = (project) => borrow(project, 'packages/sqlite', 'better-sqlite3')

/** A new repository whose one commit is the working tree, uncommitted changes included. */
export async function copyRepository() {
  const repository = newFolder()
  const files = await run(root, ['git', 'ls-files', '-zco', '--exclude-standard'])
  for (const file of files.split('\0')) {
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(repository, file))
  }
  await run(repository, ['git', 'init', '--initial-branch=main'])
  await run(repository, ['git', 'config', 'user.name', 'test'])
  await run(repository, ['git', 'config', 'user.email', 'test@example.invalid'])
  await run(repository, ['git', 'config', 'commit.gpgSign', 'false'])
  await commit(repository)
  return repository
}

export async function commit(repository) {
  await run(repository, ['git', 'add', '--all'])
  await run(repository, ['git', 'commit', '--allow-empty', '--message=Change'])
}
