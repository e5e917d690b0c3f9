// `pnpm release:publish`: publishes each version that the registry lacks, dependencies first, and
// tags it. After a failure, running it again does the rest.

import { execSync } from 'node:child_process'
import { onBuiltPackages, packages, pendingChanges, root, shell } from './workspace.js'

const output = (command) => execSync(command, { cwd: root, encoding: 'utf8' }).trim()

function refuse(reason) {
  console.error(`Nothing was published: ${reason}`)
  process.exit(1)
}

// Without this setting pnpm would use its default registry, where the scope is someone else's.
const registry = output('pnpm config get @x:registry')
if (!URL.canParse(registry)) refuse('@x:registry is not set. See docs/installing.md.')

for (const { name } of packages()) {
  const pending = await pendingChanges(name)
  if (pending.length) refuse(`${name} has a changeset. Run \`pnpm release:version\` and commit.`)
}
if (output('git status --porcelain'))
  refuse('commit your changes first, so that the tags hold them.')

onBuiltPackages('publish --no-git-checks')
shell('pnpm exec changeset tag')
