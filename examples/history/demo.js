// `pnpm demo`: builds this example and the packages it uses, then runs it. The build's output is
// shown only if it fails.

import { execFile } from 'node:child_process'
import { createRequire } from 'node:module'
import { promisify } from 'node:util'

const require = createRequire(import.meta.url)
const { name, dependencies } = require('./package.json')
const packages = [name, ...Object.keys(dependencies).filter((name) => name.startsWith('@x/'))]
// Without --only, turbo also builds whatever the tests of these packages use.
const build = [
  ...[require.resolve('turbo/bin/turbo'), 'run', 'build', '--only', '--output-logs=errors-only'],
  ...packages.map((name) => `--filter=${name}`),
]
const env = { ...process.env, TURBO_TELEMETRY_DISABLED: '1' }

const notice = setTimeout(() => console.error('Building the packages...'), 2000)
try {
  await promisify(execFile)(process.execPath, build, { env })
} catch (error) {
  console.error(`${error.stdout}${error.stderr}` || error.message)
  process.exit(1)
}
clearTimeout(notice)
await import('./dist/main.js')
