// `pnpm release:version`: turns the pending changesets into versions and changelogs.

import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { packages, pendingChanges, shell } from './workspace.js'

// A new package starts at the version in its manifest, with a changeset of type `none`. Changesets
// would delete that without writing it anywhere.
for (const { name, version, folder } of packages()) {
  const changelog = join(folder, 'CHANGELOG.md')
  if (existsSync(changelog)) continue
  const first = (await pendingChanges(name)).filter(({ type }) => type === 'none')
  const parts = [`# ${name}`, `## ${version}`, ...first.map(({ summary }) => summary)]
  writeFileSync(changelog, `${parts.join('\n\n')}\n`)
}

shell('pnpm exec changeset version')
shell('pnpm exec biome format --write packages')
