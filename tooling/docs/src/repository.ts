import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('../../..', import.meta.url))

/** The files that git tracks, relative to the root. */
export const files = execFileSync('git', ['ls-files', '-z'], { cwd: root, encoding: 'utf8' })
  .split('\0')
  .filter((path) => path !== '' && existsSync(join(root, path)))

export const read = (path: string) => readFileSync(join(root, path), 'utf8')

interface Manifest {
  folder: string
  name: string
  private?: boolean
  scripts?: Record<string, string>
  exports?: Record<string, string | { import: { types: string } }>
}

export const manifests: Manifest[] = files
  .filter((path) => posix.basename(path) === 'package.json')
  .map((path) => ({ ...JSON.parse(read(path)), folder: posix.dirname(path) }))
