// A mutex in two system calls. Each sharer has a folder with one file in it, and takes the lock by
// renaming that folder to `writer`, which fails while another's is there.
import * as fs from 'node:fs'
import { join } from 'node:path'
import { fault } from '@x/internal/errors'
import { codeOf } from '../../../errors.js'
import { makeFolderOf, quietly, sleep } from '../disk.js'
import { Claim, type Lock } from './claim.js'
import { breakDeadWriter, IDLE, lockFolderOf, makeFolderFor, WRITER } from './folder.js'

const TIMEOUT_MS = 10_000
const FIRST_BACKOFF_MS = 0.05
const LONGEST_BACKOFF_MS = 2
/** Waiters poll, so one who writes without a break would starve them. It pauses this often. */
const TURN_MS = 100
/** What a rename gives when the name is taken: on POSIX, in a sticky folder and on Windows. */
const TAKEN: unknown[] = ['ENOTEMPTY', 'EEXIST', 'EPERM']

/** The files whose write lock this thread holds. Waiting for one of them would never end. */
const held = new Set<string>()

/** A claim that admits other sharers, and the write lock by which they take turns. */
export class SharedLock implements Lock {
  readonly #path: string
  readonly #folder: string
  readonly #writer: string
  #claim: Claim | undefined
  #idle = ''
  #turnStarted = 0
  #released = Number.NEGATIVE_INFINITY

  constructor(path: string) {
    this.#path = path
    this.#folder = lockFolderOf(path)
    this.#writer = join(this.#folder, WRITER)
    this.#join()
  }

  hold<T>(body: () => T): T {
    if (held.has(this.#path)) {
      throw fault('BUSY', `write: ${this.#path} is locked by a transaction of this thread`)
    }
    this.#giveWay()
    this.#acquire()
    held.add(this.#path)
    try {
      return body()
    } finally {
      held.delete(this.#path)
      this.#unlock()
    }
  }

  confirm(): void {
    this.#claim?.confirm()
  }

  /** A write lock that we still hold is then a dead writer's, which anyone may break. */
  release(): void {
    quietly(() => fs.rmSync(this.#idle, { recursive: true }))
    this.#claim?.release()
    this.#claim = undefined
  }

  #join(): void {
    makeFolderOf(this.#path)
    this.#claim = new Claim(this.#path, true)
    this.#idle = join(this.#folder, this.#claim.name + IDLE)
    try {
      makeFolderFor(this.#path, this.#idle)
      fs.writeFileSync(join(this.#idle, this.#claim.name), '')
    } catch (error) {
      this.release()
      throw error
    }
  }

  #giveWay(): void {
    const now = performance.now()
    if (now - this.#released < LONGEST_BACKOFF_MS) {
      if (now - this.#turnStarted < TURN_MS) return
      sleep(LONGEST_BACKOFF_MS)
    }
    this.#turnStarted = now
  }

  #acquire(): void {
    let backoff = FIRST_BACKOFF_MS
    for (let waited = 0; !this.#tryAcquire(); ) {
      const writer = backoff === LONGEST_BACKOFF_MS ? breakDeadWriter(this.#folder) : undefined
      if (waited > TIMEOUT_MS) {
        const who = writer?.description ?? 'another writer'
        throw fault('BUSY', `write: ${this.#path} has been locked for 10 seconds, now by ${who}`)
      }
      const pause = backoff * (0.5 + Math.random() / 2)
      sleep(pause)
      waited += pause
      backoff = Math.min(backoff * 2, LONGEST_BACKOFF_MS)
    }
  }

  #tryAcquire(): boolean {
    if (!this.#claim) this.#join()
    try {
      this.confirm()
      fs.renameSync(this.#idle, this.#writer)
      return true
    } catch (error) {
      // If our claim has lapsed or its folder was removed, the next attempt makes another.
      if (codeOf(error) === 'BUSY' || codeOf(error) === 'ENOENT') this.release()
      else if (!TAKEN.includes(codeOf(error))) throw error
      return false
    }
  }

  #unlock(): void {
    try {
      // If our claim has lapsed meanwhile, `writer` may be someone else's by now.
      this.confirm()
      if (this.#claim) fs.renameSync(this.#writer, this.#idle)
    } catch {
      this.release()
    }
    this.#released = performance.now()
  }
}
