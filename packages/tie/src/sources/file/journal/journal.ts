import { fault, messageOf, show } from '@x/internal/errors'
import { applyPatch, type Patch } from '../../../patch/patch.js'
import type { Changes, News, SourceContext, Update } from '../../../source.js'
import { write } from '../../../state/content.js'
import { formatLine } from '../../line.js'
import type { DataFile, FileAccess } from '../access.js'
import { quietly } from '../disk.js'
import { type Change, headerOf, parseChange, topKeyOf, topLevelChanges, VERSION } from './format.js'
import { LiveSize } from './live-size.js'
import { Log, tooLarge } from './log.js'

/** Outdated lines may take as much room as the live ones, and at least this, which pays for the fsync. */
const RUNNING_SLACK = 256 * 1024
/** Closing syncs anyway, so a small file is left tidy. */
const CLOSING_SLACK = 4096
const CHUNK_LENGTH = 2 ** 16

type Entries = Iterable<readonly [string, unknown]>

/** What the lines of a journal say, and when to compact them. It keeps no parsed copy of the content. */
export class Journal implements DataFile {
  readonly #access: FileAccess
  readonly #log: Log
  readonly #appendOnly: boolean
  #live = new LiveSize()
  /** Whether the log was read up to its present place without a failure. */
  #loaded = false
  /** After a failed compaction, the size at which to try again. */
  #retryAt = 0
  #unsynced = false
  /** Once the file may have been edited in place, patches fit only the keys written whole since. */
  #trusted: Set<string> | undefined

  constructor(access: FileAccess, appendOnly: boolean) {
    this.#access = access
    this.#log = new Log(access)
    this.#appendOnly = appendOnly
  }

  read(): Map<string, unknown> {
    if (this.#loaded && !this.#access.shared) return this.#replay()
    const content = new Map<string, unknown>()
    this.#loaded = false
    this.#live = new LiveSize()
    try {
      this.#log.load((line) => applyChange(content, this.#parse(line)))
    } finally {
      this.#rest()
    }
    this.#loaded = true
    return content
  }

  news(): News {
    if (!this.#access.shared) return []
    const news: Change[] = []
    // If a line is damaged, reading the whole file tells which.
    const followed =
      this.#loaded && quietly(() => this.#log.follow((line) => news.push(this.#parse(line))))
    this.#rest()
    return followed ? news : [{ content: this.read() }]
  }

  write(update: Update, content?: SourceContext['content']): void {
    let values = topLevelChanges(update.patch)
    // Version 1 has no patches, and gets them by a compaction, which an append-only file never has.
    const outdated = !values && this.#log.version < VERSION
    if (this.#log.check()) this.#trusted = new Set()
    const trusted = this.#trusted
    const doubtful = trusted && update.patch.some(({ path }) => !trusted.has(topKeyOf(path)))
    if (outdated || doubtful) values ??= update.values()
    try {
      if (values) this.#appendValues(values)
      else this.#appendPatch(update.patch)
    } catch (error) {
      throw error instanceof RangeError ? tooLarge(this.#access.path) : error
    }
    if (trusted) for (const key of values?.keys() ?? []) trusted.add(key)
    this.#unsynced = true
    if (outdated) this.#compact(VERSION, content)
    else if (this.#isWasteful(RUNNING_SLACK)) this.#compact(this.#log.version, content)
    this.#rest()
  }

  sync(): void {
    // Under Node's permission model a sync writes the file over itself, which needs the lock.
    if ('permission' in process) this.#access.lock.hold(() => this.#log.sync())
    else this.#log.sync()
    this.#unsynced = false
    this.#rest()
  }

  finish(): void {
    if (!this.#unsynced) return
    if (!this.#access.shared) {
      this.#access.lock.confirm()
      if (this.#isWasteful(CLOSING_SLACK)) this.#compact(this.#log.version)
    }
    this.sync()
  }

  close(abandoned: boolean): void {
    this.#log.close()
    if (abandoned && this.#live.isEmpty) this.#log.removeIfNew()
  }

  #parse(line: string): Change {
    const change = parseChange(line)
    if ('values' in change) this.#live.count(change.values, Buffer.byteLength(line))
    return change
  }

  #replay(): Map<string, unknown> {
    const content = new Map<string, unknown>()
    this.#log.replay((line) => applyChange(content, parseChange(line)))
    return content
  }

  #appendValues(values: Changes): void {
    const texts: [string, string | undefined][] = []
    for (const [key, value] of values) {
      if (value === undefined && this.#appendOnly) {
        throw fault('INVALID_ARGUMENT', `delete: an append-only file cannot remove ${show(key)}`)
      }
      texts.push([key, JSON.stringify(value)])
    }
    const bytes = this.#log.append(formatLine(texts)) / texts.length
    // Among other writers, a text of ours may be outdated at any time.
    const keeps = !this.#access.shared && !this.#appendOnly
    for (const [key, text] of texts) this.#live.set(key, text ? bytes : 0, keeps ? text : undefined)
  }

  #appendPatch(patch: Patch): void {
    this.#log.append(JSON.stringify(patch))
    this.#live.patched(patch)
  }

  #isWasteful(slack: number): boolean {
    const live = Math.max(this.#live.total, this.#log.inherited)
    return this.#log.size - live >= Math.max(live, slack)
  }

  #compact(version: number, content?: SourceContext['content']): void {
    if (this.#appendOnly || this.#log.size < this.#retryAt) return
    try {
      this.#log.rewrite(this.#chunks(version, content?.() ?? this.#replay()))
      this.#retryAt = 0
    } catch (error) {
      // The old file is whole, and has the latest line.
      this.#retryAt = this.#log.size * 1.5
      const problem = `${this.#access.path} keeps growing, with nothing lost: ${messageOf(error)}`
      this.#access.report(fault('STORAGE', `compact: ${problem}`, error))
    }
  }

  *#chunks(version: number, content: Entries): Generator<string> {
    let chunk = `${headerOf(version)}\n`
    for (const [key, value] of content) {
      const text = this.#live.textOf(key)
      const line = `${formatLine([[key, text ?? JSON.stringify(value)]])}\n`
      this.#live.set(key, Buffer.byteLength(line), text)
      chunk += line
      if (chunk.length < CHUNK_LENGTH) continue
      yield chunk
      chunk = ''
    }
    yield chunk
  }

  /** On Windows, a file that we kept open between calls could not be compacted by others. */
  #rest(): void {
    if (this.#access.shared && process.platform === 'win32') this.#log.close()
  }
}

function applyChange(content: Map<string, unknown>, change: Change): void {
  if ('patch' in change) applyPatch(content, change.patch)
  else for (const [key, value] of change.values) write(content, key, value)
}
