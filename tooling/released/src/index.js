import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { releasedTree } from './build.js'

export { RELEASED, releasedTree } from './build.js'
export { releaseCommit } from './commits.js'

/** The URL to import an entry point of release 1.0.0 from, such as `@x/sqlite/parray`. */
export function released(id) {
  const [, name, ...entry] = id.split('/')
  const folder = join(releasedTree(), 'packages', name)
  const { exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  return pathToFileURL(join(folder, exports[['.', ...entry].join('/')].import.default)).href
}
