import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'

/** The releases that have no tag, with their commits. */
const untagged = JSON.parse(readFileSync(new URL('../releases.json', import.meta.url), 'utf8'))

/** The commit of a release such as `@x/queue@1.0.0`. Throws if this clone does not have it. */
export function releaseCommit(id) {
  for (const name of [`refs/tags/${id}`, untagged[id]].filter(Boolean)) {
    const { status, stdout } = spawnSync('git', ['rev-parse', '--verify', `${name}^{commit}`], {
      cwd: new URL('.', import.meta.url),
      encoding: 'utf8',
    })
    if (status === 0) return stdout.trim()
  }
  const advice = 'Run `git fetch --tags`, with `--unshallow` in a shallow clone.'
  throw new Error(`Cannot find the release ${id} in this repository. ${advice}`)
}
