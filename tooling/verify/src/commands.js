import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { promisify } from 'node:util'
import { root } from '../../release/workspace.js'

/** The path of something in this folder's `node_modules`. */
export const tool = (path) => join(root, 'tooling/verify/node_modules', path)

/** The path of Node 24. */
export function node24() {
  if (!process.env.NODE24) throw new Error('Set NODE24 to the path of Node 24, or use .ci/run.')
  return process.env.NODE24
}

// An outsider has none of the workspace's tools and settings, which `pnpm run` and vitest pass down.
// A scope registry in the environment would win over the loopback one in a project's .npmrc.
const inherited =
  /^(node_path|node_env|vitest.*|pnpm_config_.*|npm_config_(@x:.*|catalog|verify_deps.*|only_built.*|local_prefix))$/i
const outside = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.startsWith(root))
    .join(delimiter),
  NO_COLOR: '1',
  DO_NOT_TRACK: '1',
  DENO_NO_UPDATE_CHECK: '1',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
  npm_config_prefer_offline: 'true',
}

/** Runs a program and gives what it printed. A failure rejects with all of its output. */
export async function run(cwd, [program, ...args], env = {}) {
  const options = { cwd, env: { ...outside, ...env }, maxBuffer: 2 ** 26 }
  try {
    return (await promisify(execFile)(program, args, options)).stdout.trim()
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout ?? ''}`)
  }
}

/** Runs a shell block of docs/installing.md as it stands: the one at `index` under a heading. */
export function follow(heading, index, cwd, variables) {
  const sections = readFileSync(join(root, 'docs/installing.md'), 'utf8').split(/^## /m)
  const section = sections.find((text) => text.startsWith(`${heading}\n`)) ?? ''
  const block = [...section.matchAll(/^```sh\n(.*?)^```/gms)][index]
  if (!block) throw new Error(`docs/installing.md has no shell block ${index} under "${heading}"`)
  return run(cwd, ['bash', '-euc', block[1]], variables)
}
