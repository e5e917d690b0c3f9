// Node has no flock, so the lock is a folder beside the file. Each contender puts in a claim under a
// name of its own and then looks for others: of two that overlap, at least one sees the other. Names are
// never used twice, so anyone may remove a dead claim, and no race to take over can remove a live one.
import { createHash, randomBytes } from 'node:crypto'
import * as fs from 'node:fs'
import { hostname } from 'node:os'
import { dirname, join } from 'node:path'
import { fault } from '@x/internal/errors'
import { codeOf } from '../../../steps.js'
import { copyOwner, quietly } from '../disk.js'

/** A holder renews its claim this often. */
const RENEW_MS = 5000
/** A claim whose holder cannot be examined lapses when it has not been renewed for this long. */
const LEASE_MS = 30_000
const ATTEMPTS = 200
const STICKY = 0o1000
/** The process id, the machine and a random part. */
const CLAIM = /^([1-9]\d*)-([0-9a-f]{12})-[0-9a-f]{16}$/

/** The exclusive right to write one file, among processes, threads and ties. */
export class Lock {
  /** The holder may keep temporary files here. */
  readonly folder: string
  readonly #path: string
  readonly #machine = machineId()
  #claim = ''
  #fd = -1
  #renewed = Date.now()
  readonly #timer: ReturnType<typeof setInterval>

  /** Takes the lock on `path`, or throws `BUSY`. */
  constructor(path: string) {
    this.#path = path
    this.folder = `${path}.lock`
    for (let attempt = 1; ; attempt++) {
      try {
        if (this.#contend()) break
      } catch (error) {
        // The last holder has removed the folder, or on Windows is still removing it.
        const passing = codeOf(error) === 'ENOENT' || codeOf(error) === 'EPERM'
        if (!passing || attempt === ATTEMPTS) throw error
      }
      if (attempt === ATTEMPTS) throw fault('BUSY', `open: ${path} is being opened by others`)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.random() * 20)
    }
    this.#timer = setInterval(() => quietly(() => this.#renew()), RENEW_MS)
    this.#timer.unref?.()
  }

  /** Throws `BUSY` if the claim has lapsed and been removed. Costs a system call only when it is due. */
  confirm(): void {
    if (Math.abs(Date.now() - this.#renewed) > RENEW_MS) this.#renew()
  }

  release(): void {
    clearInterval(this.#timer)
    this.#withdraw()
  }

  #renew(): void {
    const now = new Date()
    try {
      fs.utimesSync(this.#claim, now, now)
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error
      throw fault('BUSY', `write: the lock on ${this.#path} was taken away; tie it again`, error)
    }
    this.#renewed = now.getTime()
  }

  /** One attempt. False means that it met another contender, and both should try again. */
  #contend(): boolean {
    const name = `${process.pid}-${this.#machine}-${randomBytes(8).toString('hex')}`
    this.#claim = join(this.folder, name)
    this.#makeFolder()
    try {
      this.#fd = fs.openSync(this.#claim, 'wx')
    } catch (error) {
      if (codeOf(error) !== 'EACCES') throw error
      this.#evict()
      return false
    }
    let won = false
    try {
      const rivals = fs.readdirSync(this.folder).filter((other) => other !== name)
      if (rivals.some((other) => this.#isContending(other))) return false
      // A claim with content is a holder's. On Linux it names a descriptor that proves it alive.
      const provable = quietly(() => isOpenAs(this.#claim, process.pid, this.#fd))
      fs.writeSync(this.#fd, provable ? `fd ${this.#fd}\n` : 'held\n')
      won = true
      return true
    } finally {
      if (!won) this.#withdraw()
    }
  }

  #makeFolder(): void {
    try {
      fs.mkdirSync(this.folder)
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return
      throw error
    }
    // Whoever may replace the file may also contend for it, after a run under sudo too. In a sticky
    // folder such as /tmp that is the file's owner.
    const parent = fs.statSync(dirname(this.folder))
    const file = parent.mode & STICKY ? quietly(() => fs.statSync(this.#path)) : undefined
    copyOwner(this.folder, file ?? parent)
    quietly(() => fs.chmodSync(this.folder, parent.mode))
  }

  /** Clears away a lock folder that another user left, and that we may neither write nor empty. */
  #evict(): void {
    const { ino } = fs.statSync(this.folder, { bigint: true })
    if (fs.readdirSync(this.folder).some((name) => this.#isContending(name))) return
    try {
      fs.rmdirSync(this.folder)
    } catch {
      // Of two who do this at once the second fails, as the name is taken, and so moves no live lock.
      const stale = `${this.folder}.stale-${ino}`
      try {
        fs.renameSync(this.folder, stale)
      } catch (error) {
        if (!fs.existsSync(stale)) throw error
      }
    }
  }

  /** Removes a dead claim, and throws `BUSY` for a holder's. */
  #isContending(name: string): boolean {
    const [, pid, machine] = CLAIM.exec(name) ?? []
    if (!pid) return false
    const claim = join(this.folder, name)
    const stats = fs.statSync(claim, { throwIfNoEntry: false })
    if (!stats) return false
    const content = quietly(() => fs.readFileSync(claim, 'utf8')) ?? ''
    const known = machine === this.#machine ? isAlive(claim, Number(pid), content) : undefined
    if (!(known ?? Date.now() - stats.mtimeMs < LEASE_MS)) {
      quietly(() => fs.unlinkSync(claim))
      return false
    }
    if (stats.size === 0) return true
    const where = machine === this.#machine ? '' : ' on another machine or in another container'
    throw fault('BUSY', `open: ${this.#path} is tied by process ${pid}${where}`)
  }

  #withdraw(): void {
    quietly(() => fs.closeSync(this.#fd))
    quietly(() => fs.unlinkSync(this.#claim))
    quietly(() => fs.rmdirSync(this.folder))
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
  const fd = /^fd (\d+)\n$/.exec(content)?.[1]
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
