import * as fs from 'node:fs'
import { join } from 'node:path'
import type { News, SourceContext, Update } from '../../source.js'
import { makeFolderOf, quietly, realPathOf, replaceFile, statsOf, writeNew } from './disk.js'
import { Claim, type Lock } from './lock/claim.js'
import { lockFolderOf, SPARE } from './lock/folder.js'
import { SharedLock } from './lock/shared.js'

/** The options of every file source. */
export interface FileOptions {
  /** Takes no lock and writes nothing, so a read-only folder will do. An edit is `INVALID_ARGUMENT`. */
  readOnly?: boolean | undefined
  /** The permissions of a new file, such as `0o600`, whatever the umask. An existing file keeps its own. */
  mode?: number | undefined
}

/** One file format, on an open file. */
export interface DataFile {
  /** All that the file holds, newly parsed. The first call comes before any other. */
  read(): Map<string, unknown>
  /** What others wrote since the last `read` or `news`. With `locked`, a write may follow. */
  news(locked: boolean): News
  /** Writes all of `update` or none. `content` gives the result, if someone has it at hand. */
  write(update: Update, content?: SourceContext['content']): void
  /** Makes every write so far durable. */
  sync(): void
  /** Leaves the file tidy and durable, before `close`. */
  finish(): void
  /** Lets go. With `abandoned`, a file that was made for a tie that failed to open is removed. */
  close(abandoned: boolean): void
}

const NO_LOCK: Lock = { hold: (body) => body(), confirm() {}, release() {} }

/** A file's path, its lock, and the ways in which a source may use it. */
export class FileAccess {
  readonly path: string
  readonly lock: Lock
  readonly readOnly: boolean
  readonly mode: number | undefined
  /** Whether others may write the file meanwhile. */
  readonly shared: boolean
  readonly #context: SourceContext | undefined

  /** Takes the lock, or throws `BUSY`. */
  constructor(path: string, options: FileOptions, context: SourceContext | undefined) {
    this.readOnly = options.readOnly ?? false
    this.mode = options.mode
    this.shared = this.readOnly || (context?.shared ?? false)
    this.#context = context
    // A reader follows links anew each time, as a mounted configuration is updated by swapping them.
    this.path = this.readOnly ? path : realPathOf(path)
    const stats = statsOf(this.path)
    if (stats && !stats.isFile()) throw new Error('it is not a regular file')
    if (this.readOnly) {
      this.lock = NO_LOCK
      return
    }
    makeFolderOf(this.path)
    this.lock = this.shared ? new SharedLock(this.path) : new Claim(this.path, false)
    if (fs.existsSync(this.inLockFolder(SPARE))) {
      quietly(() => this.lock.hold(() => this.#removeSpare()))
    }
  }

  inLockFolder(name: string): string {
    return join(lockFolderOf(this.path), name)
  }

  /** Tells of a failure that no call can throw. */
  report(error: unknown): void {
    if (this.#context) this.#context.report(error)
    else console.error(error)
  }

  /** Asks the tie to look for news. */
  changed(): void {
    this.#context?.changed()
  }

  /**
   * Replaces the file atomically, keeping the owner and permissions of `like`. `ready` hears of the
   * new file once it is on disk, and can stop the replacement by throwing.
   */
  replace(
    like: fs.Stats | undefined,
    chunks: Iterable<string | Buffer>,
    ready: (spare: string, size: number) => void,
  ): void {
    const spare = this.inLockFolder(SPARE)
    // A sharer may have been killed while it wrote one.
    if (this.shared) this.#removeSpare()
    try {
      const size = writeNew(spare, like ?? this.mode, chunks)
      this.lock.confirm()
      ready(spare, size)
      replaceFile(spare, this.path)
    } catch (error) {
      this.#removeSpare()
      throw error
    }
  }

  #removeSpare(): void {
    quietly(() => fs.unlinkSync(this.inLockFolder(SPARE)))
  }
}
