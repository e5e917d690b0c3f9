// `pnpm release:version`: turns the pending changesets into versions and changelogs.

import { existsSync, readFileSync, writeFileSync } from 'node:fs'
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

// A peer range of `workspace:^` asks for the sibling as of this release. Left so, it would be packed
// as the sibling's newest version at every later release too.
const versions = new Map(packages().map(({ name, version }) => [name, version]))
for (const { folder } of packages()) {
  const file = join(folder, 'package.json')
  const manifest = JSON.parse(readFileSync(file, 'utf8'))
  for (const [peer, range] of Object.entries(manifest.peerDependencies ?? {})) {
    if (range === 'workspace:^') manifest.peerDependencies[peer] += versions.get(peer)
  }
  writeFileSync(file, `${JSON.stringify(manifest, null, 2)}\n`)
}

shell('pnpm exec biome format --write packages')
