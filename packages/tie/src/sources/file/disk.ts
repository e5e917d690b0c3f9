import * as fs from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { codeOf } from '../../steps.js'
import { quietly } from './lock.js'

/** The file that `path` leads to through any symbolic links, whether or not it exists yet. */
export function realPathOf(path: string): string {
  try {
    return fs.realpathSync.native(path)
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error
    const folder = fs.realpathSync.native(dirname(path))
    const link = quietly(() => fs.readlinkSync(path))
    return link === undefined ? join(folder, basename(path)) : realPathOf(resolve(folder, link))
  }
}

/** Writes all of `text`, with one system call unless the disk is filling up. Gives its length in bytes. */
export function writeAll(fd: number, text: string): number {
  const length = Buffer.byteLength(text)
  let written = fs.writeSync(fd, text)
  if (written < length) {
    const bytes = Buffer.from(text)
    while (written < length) written += fs.writeSync(fd, bytes, written)
  }
  return length
}

/** Writes a new file with the owner and permissions of `like`, syncs it, and gives its size. */
export function writeLike(path: string, like: fs.Stats, chunks: Iterable<string>): number {
  const fd = fs.openSync(path, 'wx', 0o600)
  try {
    // Only root may give a file away, but a member of the group can keep the group.
    for (const uid of [-1, like.uid]) quietly(() => fs.fchownSync(fd, uid, like.gid))
    fs.fchmodSync(fd, like.mode)
    let size = 0
    for (const chunk of chunks) size += writeAll(fd, chunk)
    fs.fsyncSync(fd)
    return size
  } finally {
    fs.closeSync(fd)
  }
}

/** Makes the name of a new or renamed file durable, on the systems that can sync a folder. */
export function syncFolderOf(path: string): void {
  let fd: number | undefined
  try {
    fd = fs.openSync(dirname(path), 'r')
    fs.fsyncSync(fd)
  } catch (error) {
    const unsupported = ['EPERM', 'EISDIR', 'EINVAL', 'EACCES', 'ENOTSUP']
    if (!unsupported.includes(String(codeOf(error)))) throw error
  } finally {
    if (fd !== undefined) fs.closeSync(fd)
  }
}
