import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'

/** The releases that were made without a tag, with their commits. */
const untagged = JSON.parse(readFileSync(new URL('../releases.json', import.meta.url), 'utf8'))

/** What git prints, or `undefined` if it fails or prints nothing. */
function git(...args) {
  const cwd = new URL('../../..', import.meta.url)
  const { status, stdout } = spawnSync('git', args, { cwd, encoding: 'utf8' })
  return (status === 0 && stdout.trim()) || undefined
}

const commitOf = (name) => name && git('rev-parse', '--verify', `${name}^{commit}`)

/**
 * A version is tagged only once it is published, and CI runs before that. Until then it is the commit
 * that wrote it in the changelog. A shallow clone would credit every line to its first commit.
 */
function versioningCommit(id) {
  if (id in untagged || git('rev-parse', '--is-shallow-repository') !== 'false') return undefined
  const [, name, version] = /^@x\/(.+)@(.+)$/.exec(id)
  return git('log', '-1', '--format=%H', `-G^## ${version}$`, '--', `packages/${name}/CHANGELOG.md`)
}

/** The commit of a release such as `@x/queue@1.0.0`. Throws if this clone does not have it. */
export function releaseCommit(id) {
  const commit = commitOf(untagged[id]) ?? commitOf(`refs/tags/${id}`) ?? versioningCommit(id)
  if (commit) return commit
  const advice = 'Run `git fetch --tags`, with `--unshallow` in a shallow clone.'
  throw new Error(`Cannot find the release ${id} in this repository. ${advice}`)
}
