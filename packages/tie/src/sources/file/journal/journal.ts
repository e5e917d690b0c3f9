import * as fs from 'node:fs'
import { join } from 'node:path'
import { fault, messageOf, show } from '@x/internal/errors'
import { formatLine, parseLine, type Texts } from '../../line.js'
import {
  makeFolderOf,
  quietly,
  readRange,
  realPathOf,
  syncFile,
  syncFolderOf,
  writeAll,
  writeLike,
} from '../disk.js'
import { decode, encode } from '../encoding.js'
import { Lock } from '../lock/claim.js'
import { HEADER, JournalReader, MAX_LINE_BYTES } from './reader.js'

/** Outdated lines may take as much room as the live ones, and at least this, which pays for the fsync. */
const RUNNING_SLACK = 256 * 1024
/** Closing syncs anyway, so a small file is left tidy. */
const CLOSING_SLACK = 4096
/** A write looks at the lock and the file at most this often, so that a burst is one call a change. */
const CHECK_MS = 50
const LINE_OVERHEAD = '{"set":{"":}}\n'.length
const CHUNK_LENGTH = 2 ** 16

/** An open, locked journal file, and the JSON text of each value in it. */
export class Journal {
  readonly texts = new Map<string, string>()
  readonly #path: string
  readonly #compacts: boolean
  readonly #lock: Lock
  readonly #spare: string
  #fd: number | undefined
  readonly #report: (error: unknown) => void
  #reader: JournalReader
  /** The bytes that are known to be on disk. */
  #synced = 0
  /** Whether a torn line follows the last whole one. It is cut off at the next write, not by merely opening. */
  #torn = false
  /** About the size of the file if it were compacted now, in characters. */
  #live = 0
  /** What `#live` overlooks, since escapes and characters beyond ASCII take more than a byte. */
  #bytesPerChar = 1
  /** After a failed compaction, the size at which to try again. */
  #retryAt = 0
  #checkedAt = 0
  #created = false
  #unsynced = false
  #nameSynced = false
  #syncFailure: unknown

  constructor(path: string, compacts: boolean, report: (error: unknown) => void) {
    this.#path = realPathOf(path)
    this.#compacts = compacts
    this.#report = report
    this.#reader = new JournalReader(path)
    makeFolderOf(this.#path)
    const stats = fs.statSync(this.#path, { throwIfNoEntry: false })
    if (stats && !stats.isFile()) throw new Error('it is not a regular file')
    this.#lock = new Lock(this.#path)
    this.#spare = join(this.#lock.folder, 'compacted')
    try {
      quietly(() => fs.unlinkSync(this.#spare))
      this.#created = !fs.existsSync(this.#path)
      this.#fd = fs.openSync(this.#path, 'a+')
      const { size } = fs.fstatSync(this.#fd)
      this.#reader.read(this.#fd, size, (line) => this.#remember(parseLine(line)))
      this.#torn = size > this.#reader.offset
    } catch (error) {
      this.abandon()
      throw error
    }
  }

  /** Adds one line. If that fails, the file and `texts` are as they were. */
  append(texts: Texts): void {
    let length = 0
    for (const [key, text] of texts) length += key.length + (text?.length ?? 0)
    const reader = this.#reader
    const lead = reader.version === 0 ? HEADER : reader.unterminated ? reader.lineEnd : ''
    const text = length <= MAX_LINE_BYTES && lead + formatLine(texts) + reader.lineEnd
    const line = text && reader.encoding !== 'utf8' ? encode(text, reader.encoding) : text
    if (!line || Buffer.byteLength(line) > MAX_LINE_BYTES) {
      throw fault('INVALID_VALUE', `write: one change to ${this.#path} is larger than 500 MiB`)
    }
    const now = Date.now()
    if (Math.abs(now - this.#checkedAt) > CHECK_MS) {
      this.#lock.confirm()
      this.#checkInPlace()
      this.#checkedAt = now
    }
    if (this.#torn) this.#setTailAside()
    try {
      reader.offset += writeAll(this.#open(), line)
    } catch (error) {
      this.#torn = true
      quietly(() => this.#truncate())
      throw error
    }
    reader.version ||= 1
    reader.unterminated = false
    this.#unsynced = true
    this.#remember(texts)
    this.#compactBeyond(RUNNING_SLACK)
  }

  /** Makes every line so far durable. */
  sync(): void {
    // After a failed fsync the system may have dropped the data and call the next one a success.
    if (this.#syncFailure) throw this.#syncFailure
    this.#checkInPlace()
    try {
      syncFile(this.#open(), this.#path, this.#synced)
      if (!this.#nameSynced) syncFolderOf(this.#path)
    } catch (error) {
      this.#syncFailure = error
      throw error
    }
    this.#synced = this.#reader.offset
    this.#nameSynced = true
    this.#unsynced = false
  }

  close(): void {
    try {
      if (!this.#unsynced) return
      this.#lock.confirm()
      this.#compactBeyond(CLOSING_SLACK)
      this.sync()
    } finally {
      this.release()
    }
  }

  /** Lets go after a tie failed to open. A file made for it is removed. */
  abandon(): void {
    if (this.#created && this.texts.size === 0) quietly(() => fs.unlinkSync(this.#path))
    this.release()
  }

  release(): void {
    quietly(() => this.#closeFile())
    this.#lock.release()
  }

  #remember(texts: Texts): void {
    for (const [key, text] of texts) {
      const old = this.texts.get(key)
      if (old !== undefined) this.#live -= LINE_OVERHEAD + key.length + old.length
      if (text !== undefined) this.#live += LINE_OVERHEAD + key.length + text.length
      if (text === undefined) this.texts.delete(key)
      else this.texts.set(key, text)
    }
  }

  #open(): number {
    this.#fd ??= fs.openSync(this.#path, 'a+')
    return this.#fd
  }

  #closeFile(): void {
    const fd = this.#fd
    this.#fd = undefined
    if (fd !== undefined) fs.closeSync(fd)
  }

  /** What looks like a torn write may be a line that someone typed, so it is kept and reported. */
  #setTailAside(): void {
    const { size, mode } = this.#checkInPlace()
    const { offset, encoding } = this.#reader
    const tail = readRange(this.#open(), offset, size)
    const text = decode(tail, encoding).replaceAll('\0', '').trim()
    const kept = `${this.#path}.torn`
    if (text) fs.appendFileSync(kept, `${text}\n`, { mode })
    this.#truncate()
    const problem = `${this.#path} ended in an unfinished line, ${show(text)}, now moved to ${kept}`
    if (text) this.#report(fault('CORRUPT', `write: ${problem}`))
  }

  #truncate(): void {
    this.#checkInPlace()
    fs.truncateSync(this.#path, this.#reader.offset)
    this.#torn = false
  }

  /** An editor or `rm` does not ask for the lock, and would leave us writing to a nameless file. */
  #checkInPlace(): fs.Stats {
    const ours = fs.fstatSync(this.#open())
    const named = fs.statSync(this.#path, { throwIfNoEntry: false })
    const { offset } = this.#reader
    const sized = this.#torn ? ours.size >= offset : ours.size === offset
    if (named?.ino === ours.ino && sized) return ours
    throw fault(
      'CONFLICT',
      `write: ${this.#path} was edited, replaced or removed while it was tied`,
    )
  }

  #compactBeyond(slack: number): void {
    const live = this.#live * this.#bytesPerChar
    const size = this.#reader.offset
    if (size - live < Math.max(live, slack)) return
    if (!this.#compacts || size < this.#retryAt) return
    try {
      this.#compact()
      this.#retryAt = 0
    } catch (error) {
      // Nothing is lost: the old file is whole, and has the latest line.
      quietly(() => fs.unlinkSync(this.#spare))
      this.#retryAt = size * 1.5
      const problem = `${this.#path} keeps growing, with nothing lost: ${messageOf(error)}`
      this.#report(fault('STORAGE', `compact: ${problem}`, error))
    }
  }

  #compact(): void {
    const size = writeLike(this.#spare, this.#checkInPlace(), this.#chunks())
    this.#lock.confirm()
    // Windows does not replace a file that is open.
    this.#closeFile()
    fs.renameSync(this.#spare, this.#path)
    this.#reader = Object.assign(new JournalReader(this.#path), { version: 1, offset: size })
    this.#synced = size
    this.#bytesPerChar = size / (this.#live + HEADER.length)
    // Until the folder is synced, power loss may bring back the old file, with all that was flushed.
    this.#nameSynced = false
    this.#open()
  }

  *#chunks(): Generator<string> {
    let chunk = HEADER
    for (const entry of this.texts) {
      chunk += `${formatLine([entry])}\n`
      if (chunk.length < CHUNK_LENGTH) continue
      yield chunk
      chunk = ''
    }
    yield chunk
  }
}
