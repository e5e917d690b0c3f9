import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

function pnpm(folder, ...args) {
  // Under `npx pnpm bench` the pnpm that started us is the only one on the machine.
  const own = process.env.npm_execpath ?? ''
  const [command, ...lead] = /pnpm\.[cm]?js$/.test(own) ? [process.execPath, own] : ['pnpm']
  execFileSync(command, [...lead, ...args], {
    cwd: fileURLToPath(new URL(folder, import.meta.url)),
    stdio: ['ignore', process.stderr, process.stderr],
  })
}

/** Builds the packages that the groups measure and installs the peers. Both are quick when done before. */
export function prepare(groups) {
  const packages = new Set(groups.flatMap((group) => group.packages))
  pnpm('../../..', 'run', 'build', ...[...packages].map((name) => `--filter=${name}`))
  pnpm('..', 'install', '--frozen-lockfile')
}
