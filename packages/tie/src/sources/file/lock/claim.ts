// Node has no flock, so the lock is a folder beside the file. Each contender puts in a claim under a
// name of its own and then looks for others: of two that overlap, at least one sees the other. Names are
// never used twice, so anyone may remove a dead claim, and no race to take over can remove a live one.
import * as fs from 'node:fs'
import { join } from 'node:path'
import { fault } from '@x/internal/errors'
import { codeOf } from '../../../errors.js'
import { quietly, setMode, sleep } from '../disk.js'
import { evict, lockFolderOf, makeFolderFor, SUCCESSOR, sweep } from './folder.js'
import { claimContent, newClaimName } from './owner.js'

/** A holder renews its claim this often. */
const RENEW_MS = 5000
const ATTEMPTS = 200

/** The right to write one file, among processes, threads and ties. */
export interface Lock {
  /** Runs `body` with every other writer locked out. */
  hold<T>(body: () => T): T
  /** Throws `BUSY` if the lock has lapsed and been taken away. */
  confirm(): void
  release(): void
}

/** Keeps others from tying a file. A shared claim admits other shared ones: see `SharedLock`. */
export class Claim implements Lock {
  name = ''
  readonly #path: string
  readonly #folder: string
  readonly #shared: boolean
  #fd: number | undefined
  #renewed = Date.now()
  readonly #timer: ReturnType<typeof setInterval>

  /** Claims `path`, or throws `BUSY`. */
  constructor(path: string, shared: boolean) {
    this.#path = path
    this.#folder = lockFolderOf(path)
    this.#shared = shared
    for (let attempt = 1; ; attempt++) {
      try {
        if (this.#contend()) break
      } catch (error) {
        // The last holder has removed the folder, or on Windows is still removing it.
        const transient = codeOf(error) === 'ENOENT' || codeOf(error) === 'EPERM'
        if (!transient || attempt === ATTEMPTS) throw error
      }
      if (attempt === ATTEMPTS) throw fault('BUSY', `open: ${path} is being opened by others`)
      sleep(Math.random() * 20)
    }
    this.#timer = setInterval(() => quietly(() => this.#renew()), RENEW_MS)
    this.#timer.unref?.()
  }

  hold<T>(body: () => T): T {
    return body()
  }

  /** Costs a system call only when a renewal is due. */
  confirm(): void {
    if (Math.abs(Date.now() - this.#renewed) > RENEW_MS) this.#renew()
  }

  release(): void {
    clearInterval(this.#timer)
    const last = quietly(() => sweep(this.#folder, this.name).length === 0)
    if (last) quietly(() => fs.unlinkSync(join(this.#folder, SUCCESSOR)))
    this.#withdraw()
  }

  #renew(): void {
    const now = new Date()
    try {
      fs.utimesSync(join(this.#folder, this.name), now, now)
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error
      throw fault('BUSY', `write: the lock on ${this.#path} was taken away; tie it again`, error)
    }
    this.#renewed = now.getTime()
  }

  /** One attempt. False means that it met another contender, and both should try again. */
  #contend(): boolean {
    this.name = newClaimName()
    const claim = join(this.#folder, this.name)
    makeFolderFor(this.#path, this.#folder)
    let fd: number
    try {
      fd = fs.openSync(claim, 'wx')
    } catch (error) {
      if (codeOf(error) !== 'EACCES') throw error
      const { ino } = fs.statSync(this.#folder, { bigint: true })
      if (this.#isUnopposed()) evict(this.#folder, ino)
      return false
    }
    this.#fd = fd
    let won = false
    try {
      // Other users must be able to read it, whatever our umask.
      quietly(() => setMode(fd, claim, 0o644))
      const declare = () => fs.writeSync(fd, claimContent(claim, fd, this.#shared))
      // Sharers do not contend with each other, so they say at once what they are.
      if (this.#shared) declare()
      if (!this.#isUnopposed()) return false
      if (!this.#shared) declare()
      won = true
      return true
    } finally {
      if (!won) this.#withdraw()
    }
  }

  /** False if there is a contender. Throws `BUSY` if there is a holder that shuts us out. */
  #isUnopposed(): boolean {
    const owners = sweep(this.#folder, this.name)
    for (const { role, description } of owners) {
      if (role === 'contender' || (role === 'shared' && this.#shared)) continue
      const advice = 'for several writers, each must tie it with shared: true'
      throw fault('BUSY', `open: ${this.#path} is tied by ${description}; ${advice}`)
    }
    return owners.every(({ role }) => role === 'shared')
  }

  #withdraw(): void {
    const fd = this.#fd
    this.#fd = undefined
    if (fd !== undefined) quietly(() => fs.closeSync(fd))
    quietly(() => fs.unlinkSync(join(this.#folder, this.name)))
    quietly(() => fs.rmdirSync(this.#folder))
  }
}
