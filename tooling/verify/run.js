// Builds the packages and installs this folder's tools, then runs one of its scripts.

import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { shell } from '../release/workspace.js'

shell('pnpm run build "--filter=./packages/*"')
shell('pnpm --dir tooling/verify install --frozen-lockfile')

// Not through `pnpm run`, which would put the Node 24 installed here first on the PATH.
try {
  const cwd = fileURLToPath(new URL('.', import.meta.url))
  execFileSync(process.execPath, process.argv.slice(2), { cwd, stdio: 'inherit' })
} catch (error) {
  process.exitCode = error.status || 1
}
