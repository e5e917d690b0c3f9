import { readFileSync, writeFileSync } from 'node:fs'
import { onTestFinished, vi } from 'vitest'
import { tie, ties, untie } from '../../src/index.js'
import { tempFile } from '../helpers.js'

export const text = (path) => readFileSync(path, 'utf8')

/** A new file with these bytes. */
export function fileWith(bytes, name = undefined) {
  const path = tempFile(name)
  writeFileSync(path, bytes)
  return path
}

/** Ties a new object to a file until the test ends. */
export function open(Source, path, options = {}, fileOptions = {}) {
  const tied = tie({}, new Source(path, fileOptions), options)
  onTestFinished(() => ties(tied).length > 0 && untie(tied))
  return tied
}

export const until = (condition) => vi.waitUntil(condition, { timeout: 20_000, interval: 5 })

/** `string` as an editor saves it in UTF-16, with a byte-order mark. */
export const utf16 = (string) => Buffer.from(`\ufeff${string}`, 'utf16le')

/** Skips a test that needs what only POSIX systems have. */
export function needsPosix({ skip }, what) {
  skip(process.platform === 'win32', `Windows has no ${what}`)
}

/** Skips a test that acts as two users. */
export function needsRoot({ skip }) {
  skip(process.getuid?.() !== 0, 'only root can act as two users')
}

/** The flags that confine Node to writing in `folder`. */
export function confinedTo(folder) {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '' : 'experimental-'
  return [
    `--${flag}permission`,
    '--allow-fs-read=*',
    `--allow-fs-write=${folder}/*`,
    '--no-warnings',
  ]
}
