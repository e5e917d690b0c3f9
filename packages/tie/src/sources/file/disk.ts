import * as fs from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { codeOf } from '../../errors.js'

/** Runs a step whose failure changes nothing for the caller. */
export function quietly<T>(step: () => T): T | undefined {
  try {
    return step()
  } catch {
    return undefined
  }
}

/** The status of a file, or `undefined` if there is none. */
export function statsOf(path: string): fs.Stats | undefined {
  return fs.statSync(path, { throwIfNoEntry: false })
}

/** Blocks the thread. */
export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds)
}

/** The file that `path` leads to through any symbolic links, whether or not it or its folder exists. */
export function realPathOf(path: string): string {
  try {
    // The native call also settles the case of a name, but fails on Windows' virtual disks.
    return quietly(() => fs.realpathSync.native(path)) ?? fs.realpathSync(path)
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' || dirname(path) === path) throw error
    const folder = realPathOf(dirname(path))
    const link = quietly(() => fs.readlinkSync(path))
    return link === undefined ? join(folder, basename(path)) : realPathOf(resolve(folder, link))
  }
}

/** Makes the folder of `path` and any above it, durably. */
export function makeFolderOf(path: string): void {
  const folder = dirname(path)
  if (fs.existsSync(folder)) return
  makeFolderOf(folder)
  // Unlike a plain mkdir, this accepts that another process has just made it.
  fs.mkdirSync(folder, { recursive: true })
  syncFolderOf(folder)
}

/** The bytes from `start` to `end`, or fewer if the file ends first. */
export function readRange(fd: number, start: number, end: number): Buffer {
  const bytes = Buffer.allocUnsafe(end - start)
  let length = 0
  while (length < bytes.length) {
    const read = fs.readSync(fd, bytes, length, bytes.length - length, start + length)
    if (read === 0) break
    length += read
  }
  return bytes.subarray(0, length)
}

/** Writes all of `data`, with one system call unless the disk is filling up. Gives its length in bytes. */
export function writeAll(fd: number, data: string | Buffer): number {
  const length = Buffer.byteLength(data)
  let written = typeof data === 'string' ? fs.writeSync(fd, data) : fs.writeSync(fd, data)
  if (written < length) {
    const bytes = Buffer.from(data)
    while (written < length) written += fs.writeSync(fd, bytes, written)
  }
  return length
}

/** Gives `path` the owner and group of `like`, as far as this process may. */
export function copyOwner(path: string, like: fs.Stats): void {
  // Only root may give a file away, but a member of the group can keep the group.
  for (const uid of [-1, like.uid]) quietly(() => fs.lchownSync(path, uid, like.gid))
}

/** Makes a file. With `mode`, it has exactly those permissions, and never had more. */
export function create(path: string, flags: string, mode: number | undefined): number {
  const fd = fs.openSync(path, flags, mode)
  // A disk that has no permissions refuses this.
  if (mode !== undefined) quietly(() => setMode(fd, path, mode))
  return fd
}

/** Writes and syncs a new file with a mode, or the owner and mode of another, and gives its size. */
export function writeNew(
  path: string,
  like: fs.Stats | number | undefined,
  chunks: Iterable<string | Buffer>,
): number {
  const fd = typeof like === 'object' ? fs.openSync(path, 'wx', 0o600) : create(path, 'wx', like)
  try {
    if (typeof like === 'object') {
      const made = fs.fstatSync(fd)
      if (made.uid !== like.uid || made.gid !== like.gid) copyOwner(path, like)
      if (made.mode !== like.mode) setMode(fd, path, like.mode)
    }
    let size = 0
    for (const chunk of chunks) size += writeAll(fd, chunk)
    syncFile(fd, path, 0)
    return size
  } finally {
    fs.closeSync(fd)
  }
}

/** Renames `from` over `to`. Windows refuses while a reader or a virus scanner has either open. */
export function replaceFile(from: string, to: string): void {
  for (let backoff = 1; ; backoff *= 2) {
    try {
      fs.renameSync(from, to)
      return
    } catch (error) {
      const transient = ['EPERM', 'EACCES', 'EBUSY'].includes(String(codeOf(error)))
      if (process.platform !== 'win32' || !transient || backoff > 500) throw error
      sleep(backoff)
    }
  }
}

/** Node's permission model refuses `fchmod` and `fsync` for every file, as they name no path. */
function isDenied(error: unknown): boolean {
  return codeOf(error) === 'ERR_ACCESS_DENIED'
}

/** Sets the permissions of an open file. */
export function setMode(fd: number, path: string, mode: number): void {
  try {
    fs.fchmodSync(fd, mode)
  } catch (error) {
    if (!isDenied(error)) throw error
    fs.chmodSync(path, mode)
  }
}

/** Makes an open file durable. The bytes before `start` already are. */
export function syncFile(fd: number, path: string, start: number): void {
  try {
    fs.fsyncSync(fd)
  } catch (error) {
    if (!isDenied(error)) throw error
    writeThrough(path, start)
  }
}

/** Writes the bytes from `start` on over themselves with `O_SYNC`, which returns once they are on disk. */
function writeThrough(path: string, start: number): void {
  const fd = fs.openSync(path, 'rs+')
  try {
    for (let position = start; ; ) {
      const bytes = readRange(fd, position, position + 2 ** 20)
      if (bytes.length === 0) return
      position += fs.writeSync(fd, bytes, 0, bytes.length, position)
    }
  } finally {
    fs.closeSync(fd)
  }
}

/** Makes the name of a new or renamed file durable, where a folder can be synced. */
export function syncFolderOf(path: string): void {
  let fd: number | undefined
  try {
    fd = fs.openSync(dirname(path), 'r')
    fs.fsyncSync(fd)
  } catch (error) {
    const unsupported = ['EPERM', 'EISDIR', 'EINVAL', 'EACCES', 'ENOTSUP']
    if (!isDenied(error) && !unsupported.includes(String(codeOf(error)))) throw error
  } finally {
    if (fd !== undefined) fs.closeSync(fd)
  }
}
