import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { releaseCommit } from './commits.js'

/** The packages of release 1.0.0, each after those that it imports. */
export const RELEASED = [
  ...['queue', 'stack', 'prioqueue', 'atom', 'parray-core'],
  ...['parray-list', 'parray-mtime', 'parray-multi', 'sqlite', 'postgres', 'tie'],
]

const root = fileURLToPath(new URL('../../..', import.meta.url))
// Below this package, so that the release finds its tools and drivers among our dependencies.
const cache = fileURLToPath(new URL('../dist', import.meta.url))

/**
 * The repository as it was at release 1.0.0, built by its own settings. Gives its folder. The first
 * call takes seconds, or about a minute with `types`.
 */
export function releasedTree({ types = false } = {}) {
  const tree = join(cache, types ? '1.0.0-typed' : '1.0.0')
  if (existsSync(tree)) return tree
  mkdirSync(cache, { recursive: true })
  // Several test processes may get here at once: each builds apart, and the first rename wins.
  const draft = mkdtempSync(`${tree}-`)
  try {
    build(draft, types)
    renameSync(draft, tree)
  } catch (error) {
    rmSync(draft, { recursive: true, force: true })
    if (!existsSync(tree)) throw error
  }
  return tree
}

function build(tree, types) {
  const archive = ['archive', releaseCommit('@x/parray-core@1.0.0'), 'packages', 'tooling']
  const input = execFileSync('git', archive, { cwd: root, maxBuffer: 2 ** 28 })
  execFileSync('tar', ['-xf', '-'], { cwd: tree, input })

  const scope = join(tree, 'node_modules/@x')
  mkdirSync(scope, { recursive: true })
  for (const name of ['config', 'internal']) {
    symlinkSync(join('../../tooling', name), join(scope, name), 'dir')
  }
  const tsup = createRequire(import.meta.url).resolve('tsup/dist/cli-default.js')
  for (const name of RELEASED) {
    const cwd = join(tree, 'packages', name)
    execFileSync(process.execPath, [tsup, ...(types ? [] : ['--no-dts'])], { cwd, stdio: 'pipe' })
    symlinkSync(join('../../packages', name), join(scope, name), 'dir')
  }
}
