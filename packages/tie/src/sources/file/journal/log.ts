import * as fs from 'node:fs'
import { fault, show } from '@x/internal/errors'
import { codeOf } from '../../../errors.js'
import type { FileAccess } from '../access.js'
import { create, quietly, readRange, syncFile, syncFolderOf, writeAll } from '../disk.js'
import { decode, encode } from '../encoding.js'
import { SUCCESSOR } from '../lock/folder.js'
import { headerOf, MAX_LINE_BYTES, VERSION } from './format.js'
import { JournalReader } from './reader.js'

/** A write looks at the file at most this often, so that a burst is one system call a change. */
const CHECK_MS = 50

/** The lines of a journal on disk. It knows nothing of what they say. */
export class Log {
  /** If another writer has just compacted the file, the size that it had then. */
  inherited = 0
  readonly #access: FileAccess
  readonly #path: string
  #reader: JournalReader
  #fd: number | undefined
  /** Of the file that `#reader` reads. While we keep that open, no other file can get the number. */
  #inode: bigint | undefined
  /** Whether a torn line follows the last whole one. It is cut off at the next write. */
  #torn = false
  #created = false
  #checkedAt = 0
  /** Whether the write in hand is one that looks at the file. */
  #checking = false
  /** The file's time when we last looked. Our writes since then came within `CHECK_MS`. */
  #modifiedAt = 0
  /** The bytes that are known to be on disk. */
  #synced = 0
  #nameSynced = false
  #syncFailure: unknown

  constructor(access: FileAccess) {
    this.#access = access
    this.#path = access.path
    this.#reader = new JournalReader(access.path)
  }

  /** The bytes that hold whole lines. */
  get size(): number {
    return this.#reader.offset
  }

  /** The format version that the next line must keep to. */
  get version(): number {
    return this.#reader.version || VERSION
  }

  /** Reads every line of the file that has the name now, and goes on from its end. */
  load(apply: (line: string) => void): void {
    this.close()
    this.#inode = undefined
    this.#switchTo(new JournalReader(this.#path))
    if (this.#access.readOnly && !fs.existsSync(this.#path)) return
    const { ino, size, mtimeMs } = fs.fstatSync(this.#open(), { bigint: true })
    this.#modifiedAt = Number(mtimeMs)
    this.#readUpTo(Number(size), apply)
    this.#inode = ino
  }

  /** Reads again the lines that were read or written so far. */
  replay(apply: (line: string) => void): void {
    new JournalReader(this.#path).read(this.#open(), this.size, apply)
  }

  /** Reads the lines that others have added. False if only `load` can tell what the file holds. */
  follow(apply: (line: string) => void): boolean {
    const named = fs.statSync(this.#path, { bigint: true, throwIfNoEntry: false })
    if (!named || this.#inode === undefined) return false
    if (named.ino !== this.#inode) {
      if (this.#fd !== undefined) this.#readUpTo(fs.fstatSync(this.#fd).size, apply)
      this.close()
    } else if (Number(named.size) === this.size) {
      this.#torn = false
      return !this.#isLater(Number(named.mtimeMs))
    }
    const fd = this.#open()
    const { ino, size, mtimeMs } = fs.fstatSync(fd, { bigint: true })
    this.#modifiedAt = Number(mtimeMs)
    if (ino !== this.#inode && !this.#succeed(fd, ino)) return false
    if (size < this.size || !this.#reader.isInStep(fd)) return false
    this.#readUpTo(Number(size), apply)
    return true
  }

  /**
   * Call it before each `append`. Without `shared`, it throws if the file was replaced or resized, and
   * gives whether it may have been edited in place: the time proves nothing, as `touch` sets it too.
   */
  check(): boolean {
    this.#access.lock.confirm()
    this.#checking = Math.abs(Date.now() - this.#checkedAt) > CHECK_MS
    return this.#checking && !this.#access.shared && this.#isLater(this.#checkInPlace().mtimeMs)
  }

  /** Adds one line, and gives its length in bytes. If that fails, the lines are as they were. */
  append(text: string): number {
    const reader = this.#reader
    const { version, encoding, lineEnd } = reader
    const lead = version === 0 ? headerOf(VERSION) + lineEnd : reader.unterminated ? lineEnd : ''
    const line = lead + text + lineEnd
    const data = encoding === 'utf8' ? line : encode(line, encoding)
    if (data.length * 3 > MAX_LINE_BYTES && Buffer.byteLength(data) > MAX_LINE_BYTES) {
      throw tooLarge(this.#path)
    }
    if (this.#torn) this.#setTailAside()
    let bytes: number
    try {
      bytes = writeAll(this.#open(), data)
    } catch (error) {
      this.#torn = true
      quietly(() => this.#truncate())
      throw error
    }
    if (this.#checking) this.#stamp()
    reader.offset += bytes
    reader.version ||= VERSION
    reader.unterminated = false
    return bytes
  }

  /** Replaces the file by one of UTF-8 that holds the same content in other lines. */
  rewrite(chunks: Iterable<string>): void {
    const access = this.#access
    let written = { inode: this.#inode, size: 0 }
    access.replace(this.#checkInPlace(), chunks, (spare, size) => {
      written = { inode: fs.statSync(spare, { bigint: true }).ino, size }
      if (access.shared) {
        const note = access.inLockFolder(SUCCESSOR)
        fs.rmSync(note, { force: true })
        fs.writeFileSync(note, `${this.#inode} ${this.size} ${written.inode} ${size}\n`, {
          flag: 'wx',
        })
      }
      // Windows does not replace a file that is open.
      this.close()
    })
    this.#inode = written.inode
    this.#switchTo(new JournalReader(this.#path).skipTo(this.#open(), written.size))
    this.#synced = written.size
    this.#stamp()
  }

  /** Makes every line so far durable. */
  sync(): void {
    // After a failed fsync the system may have dropped the data and call the next one a success.
    if (this.#syncFailure) throw this.#syncFailure
    const { shared } = this.#access
    if (!shared) this.#checkInPlace()
    try {
      syncFile(this.#open(), this.#path, this.#synced)
      // A sharer may have moved our lines to a new file, which it synced, under a name that it did not.
      if (shared || !this.#nameSynced) syncFolderOf(this.#path)
    } catch (error) {
      this.#syncFailure = error
      throw error
    }
    this.#synced = shared ? 0 : this.size
    this.#nameSynced = true
  }

  /** Closes the descriptor. It is opened again when it is needed. */
  close(): void {
    const fd = this.#fd
    this.#fd = undefined
    if (fd !== undefined) quietly(() => fs.closeSync(fd))
  }

  /** Removes the file if we made it, unless others may be using it. */
  removeIfNew(): void {
    if (this.#created && !this.#access.shared) quietly(() => fs.unlinkSync(this.#path))
  }

  #stamp(): void {
    this.#modifiedAt = quietly(() => fs.fstatSync(this.#open()).mtimeMs) ?? 0
    this.#checkedAt = Date.now()
  }

  /** Whether a time of the file is too late for a write of ours. */
  #isLater(time: number): boolean {
    return time > this.#modifiedAt + 2 * CHECK_MS
  }

  #open(): number {
    if (this.#fd !== undefined) return this.#fd
    if (this.#access.readOnly) {
      this.#fd = fs.openSync(this.#path, 'r')
      return this.#fd
    }
    try {
      this.#fd = create(this.#path, 'ax+', this.#access.mode)
      this.#created = true
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error
      this.#fd = fs.openSync(this.#path, 'a+', this.#access.mode)
    }
    return this.#fd
  }

  #readUpTo(size: number, apply: (line: string) => void): void {
    this.#reader.read(this.#open(), size, apply)
    this.#torn = size > this.size
  }

  #switchTo(reader: JournalReader): void {
    this.#reader = reader
    this.inherited = 0
    this.#torn = false
    this.#synced = 0
    // Until the folder is synced, power loss may bring back the old file, with all that was flushed.
    this.#nameSynced = false
  }

  /** Moves on to a new file, if it was compacted from just the lines that we have read. */
  #succeed(fd: number, inode: bigint): boolean {
    const note = quietly(() => fs.readFileSync(this.#access.inLockFolder(SUCCESSOR), 'utf8'))
    const start = `${this.#inode} ${this.size} ${inode} `
    if (!note?.startsWith(start)) return false
    this.#inode = inode
    this.#switchTo(new JournalReader(this.#path).skipTo(fd, Number(note.slice(start.length))))
    this.inherited = this.size
    return true
  }

  /** What looks like a torn write may be a line that someone typed, so it is kept and reported. */
  #setTailAside(): void {
    const { size, mode } = this.#checkInPlace()
    const tail = readRange(this.#open(), this.size, size)
    const text = decode(tail, this.#reader.encoding).replaceAll('\0', '').trim()
    const kept = `${this.#path}.torn`
    if (text) fs.appendFileSync(kept, `${text}\n`, { mode })
    this.#truncate()
    const problem = `${this.#path} ended in an unfinished line, ${show(text)}, now moved to ${kept}`
    if (text) this.#access.report(fault('CORRUPT', `write: ${problem}`))
  }

  #truncate(): void {
    this.#checkInPlace()
    fs.truncateSync(this.#path, this.size)
    this.#torn = false
  }

  /** An editor or `rm` does not ask for the lock, and would leave us writing to a nameless file. */
  #checkInPlace(): fs.Stats {
    const ours = fs.fstatSync(this.#open())
    const named = fs.statSync(this.#path, { bigint: true, throwIfNoEntry: false })
    const sized = this.#torn ? ours.size >= this.size : ours.size === this.size
    if (named?.ino === this.#inode && sized) return ours
    throw fault(
      'CONFLICT',
      `write: ${this.#path} was edited, replaced or removed while it was tied`,
    )
  }
}

export function tooLarge(path: string): Error {
  return fault('INVALID_VALUE', `write: one change to ${path} is larger than 500 MiB`)
}
