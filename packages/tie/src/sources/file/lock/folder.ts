// The folder `<file>.lock`, which holds the claims on a file and its writer's temporary files.
import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { codeOf } from '../../../errors.js'
import { copyOwner, quietly } from '../disk.js'
import { liveOwnerOf, type Owner } from './owner.js'

/** The write lock: a folder that holds one file, named as its holder's claim is. */
export const WRITER = 'writer'
/** After a claim's name, the name of that folder while it is not the write lock. */
export const IDLE = '.idle'
/** The next version of the file, until it is renamed into place. */
export const SPARE = 'compacted'
/** Says where the last compaction left off, for those who share a journal. */
export const SUCCESSOR = 'successor'

const STICKY = 0o1000

export function lockFolderOf(path: string): string {
  return `${path}.lock`
}

/** Makes a folder for whoever may replace the file at `path`, even if root makes it under sudo. */
export function makeFolderFor(path: string, folder: string): void {
  try {
    fs.mkdirSync(folder)
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return
    throw error
  }
  // In a sticky folder such as /tmp, only the owner of a file may replace it.
  const parent = fs.statSync(dirname(path))
  const file = parent.mode & STICKY ? quietly(() => fs.statSync(path)) : undefined
  copyOwner(folder, file ?? parent)
  quietly(() => fs.chmodSync(folder, parent.mode))
}

/** Removes what the dead have left, and gives the owners of the live claims other than `own`. */
export function sweep(folder: string, own: string): Owner[] {
  const names = fs.readdirSync(folder)
  const owners = names.flatMap((name) => (name === own ? [] : (liveOwnerOf(folder, name) ?? [])))
  for (const name of names) {
    if (name === WRITER) breakDeadWriter(folder)
    else if (name.endsWith(IDLE) && !fs.existsSync(join(folder, name.slice(0, -IDLE.length)))) {
      quietly(() => fs.rmSync(join(folder, name), { recursive: true }))
    }
  }
  return owners
}

/** Gives the holder of the write lock, or frees the lock if that holder is dead. */
export function breakDeadWriter(folder: string): Owner | undefined {
  const writer = join(folder, WRITER)
  for (const name of quietly(() => fs.readdirSync(writer)) ?? []) {
    const owner = liveOwnerOf(folder, name)
    if (owner) return owner
    // Neither this nor the rmdir can touch a lock that someone else has taken meanwhile.
    quietly(() => fs.unlinkSync(join(writer, name)))
  }
  quietly(() => fs.rmdirSync(writer))
  return undefined
}

/** Clears away a lock folder that another user left, and that we may neither write nor empty. */
export function evict(folder: string, inode: bigint): void {
  try {
    fs.rmdirSync(folder)
  } catch {
    // Of two who do this at once the second fails, as the name is taken, and so moves no live lock.
    const stale = `${folder}.stale-${inode}`
    try {
      fs.renameSync(folder, stale)
    } catch (error) {
      if (!fs.existsSync(stale)) throw error
    }
  }
}
