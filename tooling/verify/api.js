// `pnpm api` writes each package's api.txt from its built types. With --check it writes nothing, and
// fails if a report is out of date, has changed since the package's release without a changeset, or
// cannot be compared with that release.

import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { packages, pendingChanges, root } from '../release/workspace.js'
import { releaseCommit } from '../released/src/commits.js'
import { reportTypes } from './src/report.js'

const git = (args, input) => spawnSync('git', args, { cwd: root, encoding: 'utf8', input })

/** The report as it was released, or `undefined` for a new package. */
function releasedReport({ name, version, folder }, path, changes) {
  const isNew =
    !existsSync(join(folder, 'CHANGELOG.md')) && changes.some(({ type }) => type === 'none')
  if (isNew) return undefined
  const { status, stdout } = git(['show', `${releaseCommit(`${name}@${version}`)}:${path}`])
  if (status !== 0) throw new Error(`The release ${name}@${version} has no ${path}.`)
  return stdout
}

async function check(pkg, file) {
  const { name, version } = pkg
  const path = relative(root, file).replaceAll('\\', '/')
  const changes = await pendingChanges(name)
  const released = releasedReport(pkg, path, changes)
  const report = reportTypes(pkg)
  if (!existsSync(file) || readFileSync(file, 'utf8') !== report) {
    const { stdout } = git(['diff', '--no-index', path, '-'], report)
    throw new Error(`${stdout}${path} is out of date. If the change is meant, run \`pnpm api\`.`)
  }
  if (released === undefined || released === report) return
  if (changes.some(({ type }) => type !== 'none')) return
  const advice = 'Announce it with `pnpm changeset`.'
  throw new Error(`The types of ${name} have changed since ${version}. ${advice}`)
}

for (const pkg of packages()) {
  const file = join(pkg.folder, 'api.txt')
  if (!process.argv.includes('--check')) {
    writeFileSync(file, reportTypes(pkg))
    continue
  }
  await check(pkg, file).catch((error) => {
    console.error(`${error.message}\n`)
    process.exitCode = 1
  })
}
