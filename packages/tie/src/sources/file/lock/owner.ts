// Who made a claim, and whether they are still alive.
import { createHash, randomBytes } from 'node:crypto'
import * as fs from 'node:fs'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { codeOf } from '../../../errors.js'
import { quietly, statsOf } from '../disk.js'

/** A claim whose owner cannot be examined lapses when it has not been renewed for this long. */
const LEASE_MS = 30_000
/** The process id, the machine and a random part. */
const CLAIM = /^([1-9]\d*)-([0-9a-f]{12})-[0-9a-f]{16}$/

export interface Owner {
  /** A contender has yet to look for other claims. */
  role: 'contender' | 'exclusive' | 'shared'
  /** For a message. */
  description: string
}

/** A name that was never used before. */
export function newClaimName(): string {
  return `${process.pid}-${machineId()}-${randomBytes(8).toString('hex')}`
}

/** What a holder writes in its claim. On Linux it names a descriptor that proves the holder alive. */
export function claimContent(claim: string, fd: number, shared: boolean): string {
  const provable = quietly(() => isOpenAs(claim, process.pid, fd))
  return `${provable ? `fd ${fd}` : 'held'}${shared ? ' shared' : ''}\n`
}

/** The owner of the claim `name`, if it is one and they are alive. A dead claim is removed. */
export function liveOwnerOf(folder: string, name: string): Owner | undefined {
  const [, pid, machine] = CLAIM.exec(name) ?? []
  if (!pid) return undefined
  const claim = join(folder, name)
  const stats = statsOf(claim)
  if (!stats) return undefined
  const content = quietly(() => fs.readFileSync(claim, 'utf8')) ?? ''
  const local = machine === machineId()
  const known = local ? isAlive(claim, Number(pid), content) : undefined
  if (!(known ?? Date.now() - stats.mtimeMs < LEASE_MS)) {
    quietly(() => fs.unlinkSync(claim))
    return undefined
  }
  const holder = content.endsWith(' shared\n') ? 'shared' : 'exclusive'
  return {
    role: content === '' ? 'contender' : holder,
    description: `process ${pid}${local ? '' : ' on another machine or in another container'}`,
  }
}

/** Whether the maker of a claim still holds it, or `undefined` if the system does not tell. */
function isAlive(claim: string, pid: number, content: string): boolean | undefined {
  try {
    process.kill(pid, 0)
  } catch (error) {
    if (codeOf(error) === 'ESRCH') return false
  }
  // A process with a reused id, a zombie and an ended worker all lack the descriptor.
  const fd = /^fd (\d+)\s/.exec(content)?.[1]
  return fd === undefined ? undefined : quietly(() => isOpenAs(claim, pid, Number(fd)))
}

/** Whether process `pid` has `path` open as `fd`. Throws where that cannot be seen. */
function isOpenAs(path: string, pid: number, fd: number): boolean {
  fs.accessSync(`/proc/${pid}/fd`, fs.constants.X_OK)
  const [file, open] = [path, `/proc/${pid}/fd/${fd}`].map((name) =>
    fs.statSync(name, { bigint: true, throwIfNoEntry: false }),
  )
  return file !== undefined && file.ino === open?.ino && file.dev === open.dev
}

/** Equal for two processes only if a process id means the same to both. */
function machineId(): string {
  const namespace = quietly(() => fs.readlinkSync('/proc/self/ns/pid'))
  const identity = `${quietly(hostname)} ${namespace}`
  return createHash('sha256').update(identity).digest('hex').slice(0, 12)
}
