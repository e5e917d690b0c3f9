import * as fs from 'node:fs'
import { isDeepStrictEqual } from 'node:util'
import { fault } from '@x/internal/errors'
import { codeOf } from '../../../errors.js'
import type { News, Update } from '../../../source.js'
import type { DataFile, FileAccess } from '../access.js'
import { readRange, sleep, statsOf, syncFolderOf } from '../disk.js'
import { checkEncoding, corrupt, decode, encode, encodingOf } from '../encoding.js'
import { fingerprintOf } from '../watch.js'
import { Document } from './document.js'
import { parseFile } from './parse.js'

/** The most that one value may take, too. */
const MAX_BYTES = 64 * 2 ** 20
/** An editor that saves leaves the file missing, empty or cut short for a moment. It gets this long. */
const GRACE_MS = 500
const RETRY_MS = 20
const BOM = '\ufeff'
const EMPTY: Buffer = Buffer.alloc(0)

/** A JSON file that is replaced whole at each write, and that others may edit without a lock. */
export class JsonFile implements DataFile {
  readonly #access: FileAccess
  readonly #path: string
  /** What we last read or wrote. A missing file counts as an empty one. */
  #bytes: Buffer | undefined
  /** The same as text that can be edited, once a write has needed it. */
  #document: Document | undefined
  /** Of the file when it was last read. */
  #stats: fs.Stats | undefined
  /** How long the file has been given to become whole again. */
  #waited = 0
  #retry: ReturnType<typeof setTimeout> | undefined
  #unsynced = false

  constructor(access: FileAccess) {
    this.#access = access
    this.#path = access.path
  }

  read(): Map<string, unknown> {
    if (this.#bytes)
      return (this.#access.shared && this.#readChange(false)) || this.#parse(this.#bytes)
    // A save would otherwise go round the permissions, as it replaces the file.
    if (!this.#access.readOnly && fs.existsSync(this.#path)) {
      fs.accessSync(this.#path, fs.constants.W_OK)
    }
    return this.#adopt(this.#readBytes())
  }

  news(locked: boolean): News {
    const content = this.#access.shared ? this.#readChange(locked) : undefined
    return content ? [{ content }] : []
  }

  write({ patch }: Update): void {
    if (!this.#access.shared) this.#checkUnchanged()
    const old = this.#bytes ?? EMPTY
    const encoding = encodingOf(this.#path, old)
    const mark = decode(old.subarray(0, 4), encoding).startsWith(BOM) ? BOM : ''
    // It is kept only if the write succeeds.
    const document = this.#document ?? new Document(this.#decode(old))
    this.#document = undefined
    document.apply(patch)
    const bytes = encode(mark + document.text, encoding)
    if (bytes.length > MAX_BYTES) {
      const problem = `${this.#path} would be larger than 64 MiB; use a FileSource`
      throw fault('INVALID_VALUE', `write: ${problem}`)
    }
    if (!bytes.equals(old)) this.#replace(bytes)
    this.#document = document
  }

  sync(): void {
    if (!this.#access.shared) this.#checkUnchanged()
    this.finish()
  }

  /** Each version is synced before it is renamed into place, so only its name can be lost. */
  finish(): void {
    if (this.#unsynced) syncFolderOf(this.#path)
    this.#unsynced = false
  }

  close(): void {
    clearTimeout(this.#retry)
  }

  #replace(bytes: Buffer): void {
    this.#access.replace(this.#stats, [bytes], () => {
      if (!this.#wasTouched()) return
      if (this.#readBytes().equals(this.#bytes ?? EMPTY)) return
      throw fault('CONFLICT', `write: something else saved ${this.#path} at the same moment`)
    })
    this.#bytes = bytes
    this.#unsynced = true
  }

  /** A change of comments or layout is taken in. Any other is not ours to overwrite. */
  #checkUnchanged(): void {
    const bytes = this.#readBytes()
    if (this.#bytes?.equals(bytes)) return
    if (!isDeepStrictEqual(this.#parse(bytes), this.read())) {
      const advice = 'tie it with shared: true to take in such edits'
      throw fault('CONFLICT', `write: ${this.#path} was changed while it was tied; ${advice}`)
    }
    this.#adopt(bytes)
  }

  /** The content, if the file has changed. Unless it must `wait`, it looks again later at one that is not whole. */
  #readChange(wait: boolean): Map<string, unknown> | undefined {
    clearTimeout(this.#retry)
    if (this.#waited > 0 && this.#wasTouched()) this.#waited = 0
    for (;;) {
      const bytes = this.#readBytes()
      if (this.#bytes?.equals(bytes)) return undefined
      const patient = this.#waited < GRACE_MS
      try {
        if (bytes.length > 0 || !patient) return this.#adopt(bytes)
      } catch (error) {
        if (!patient) throw error
      }
      if (!wait) break
      sleep(RETRY_MS)
      this.#waited += RETRY_MS
    }
    this.#retry = setTimeout(() => {
      this.#waited += GRACE_MS / 2
      this.#access.changed()
    }, GRACE_MS / 2)
    this.#retry.unref?.()
    return undefined
  }

  #adopt(bytes: Buffer): Map<string, unknown> {
    const content = this.#parse(bytes)
    this.#bytes = bytes
    this.#document = undefined
    return content
  }

  #parse(bytes: Buffer): Map<string, unknown> {
    return new Map(Object.entries(parseFile(this.#path, this.#decode(bytes))))
  }

  #decode(bytes: Buffer): string {
    const encoding = encodingOf(this.#path, bytes)
    checkEncoding(this.#path, bytes, encoding, 1)
    const text = decode(bytes, encoding)
    return text.startsWith(BOM) ? text.slice(1) : text
  }

  #wasTouched(): boolean {
    return fingerprintOf(statsOf(this.#path)) !== fingerprintOf(this.#stats)
  }

  #readBytes(): Buffer {
    let fd: number
    try {
      fd = fs.openSync(this.#path, 'r')
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error
      this.#stats = undefined
      return EMPTY
    }
    try {
      this.#stats = fs.fstatSync(fd)
      if (this.#stats.size <= MAX_BYTES) return readRange(fd, 0, this.#stats.size)
    } finally {
      fs.closeSync(fd)
    }
    throw corrupt(this.#path, 1, 'the file is larger than 64 MiB, the limit of a JSON file')
  }
}
