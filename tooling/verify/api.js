// `pnpm api` writes each package's api.txt from its built types. With --check it writes nothing, and
// fails if a report is out of date or has changed since the package's release without a changeset.

import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { packages, pendingChanges, root } from '../release/workspace.js'
import { reportTypes } from './src/report.js'

const git = (args, input) => spawnSync('git', args, { cwd: root, encoding: 'utf8', input })

async function findProblem({ name, version }, file, report) {
  const path = relative(root, file).replaceAll('\\', '/')
  if (!existsSync(file) || readFileSync(file, 'utf8') !== report) {
    const { stdout } = git(['diff', '--no-index', path, '-'], report)
    return `${stdout}${path} is out of date. If the change is meant, run \`pnpm api\`.`
  }
  const released = git(['show', `${name}@${version}:${path}`])
  if (released.status !== 0 || released.stdout === report) return undefined
  if ((await pendingChanges(name)).some(({ type }) => type !== 'none')) return undefined
  return `The types of ${name} have changed since ${version}. Announce it with \`pnpm changeset\`.`
}

for (const pkg of packages()) {
  const file = join(pkg.folder, 'api.txt')
  const report = reportTypes(pkg)
  if (!process.argv.includes('--check')) {
    writeFileSync(file, report)
    continue
  }
  const problem = await findProblem(pkg, file, report)
  if (problem) {
    console.error(`${problem}\n`)
    process.exitCode = 1
  }
}
