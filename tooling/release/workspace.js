import { execSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import readChangesets from '@changesets/read'

export const root = fileURLToPath(new URL('../..', import.meta.url))

/** The published packages: each one's manifest, with its `folder` and its import paths. */
export function packages() {
  return readdirSync(join(root, 'packages'), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => {
      const folder = join(root, 'packages', entry.name)
      return { ...JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')), folder }
    })
    .filter((manifest) => !manifest.private)
    .map((manifest) => {
      const entries = Object.entries(manifest.exports)
        .filter(([path]) => path !== './package.json')
        .map(([path, files]) => ({ id: manifest.name + path.slice(1), types: files.import.types }))
      return { ...manifest, entries }
    })
}

/** The changesets that name a package, as `{ type, summary }`. */
export async function pendingChanges(name) {
  return (await readChangesets(root)).flatMap(({ releases, summary }) =>
    releases.filter((release) => release.name === name).map(({ type }) => ({ type, summary })),
  )
}

/** Runs a fixed command line at the root, and ends the script if it fails. */
export function shell(command, env = {}) {
  try {
    execSync(command, { cwd: root, stdio: 'inherit', env: { ...process.env, ...env } })
  } catch (error) {
    process.exit(error.status || 1)
  }
}

/**
 * Builds once, then runs a pnpm command on every published package. Their `prepack` scripts stay off:
 * each would build its siblings again, and empty their `dist` while they are being packed.
 */
export function onBuiltPackages(command, env) {
  shell('pnpm run build "--filter=./packages/*"')
  const filters = packages().map(({ name }) => `--filter=${name}`)
  shell(`pnpm ${filters.join(' ')} --config.ignore-scripts=true ${command}`, env)
}
