import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { checkOptions, invalid } from '@x/internal/arguments'
import { fault, messageOf } from '@x/internal/errors'
import { codeOf } from '../../errors.js'
import { wholeUpdate } from '../../patch/convert.js'
import type { News, SourceContext, Update } from '../../source.js'
import { JsonSource } from '../json-source.js'
import { parseTexts, type Texts } from '../line.js'
import { type DataFile, FileAccess, type FileOptions } from './access.js'
import { Journal } from './journal/journal.js'
import { JsonFile } from './json/file.js'
import { watch } from './watch.js'

/** A path, or a `file:` URL. */
export type Path = string | { readonly href: string; readonly protocol: string }

type Format = 'journal' | 'append-only journal' | 'json'

interface Opened {
  access: FileAccess
  file: DataFile
  stopWatching: (() => void) | undefined
}

const OWN_CODES: unknown[] = [
  'BUSY',
  'CORRUPT',
  'BAD_SCHEMA',
  'CONFLICT',
  'INVALID_ARGUMENT',
  'INVALID_VALUE',
]

/** A function for each open file that unlocks it, so that a script leaves no lock folder behind. */
const atExit = new Set<() => void>()

function releaseAll(): void {
  for (const release of atExit) release()
}

/** What the file sources have in common. The file is opened and locked at first use. */
export abstract class DiskSource extends JsonSource<'sync'> {
  readonly mode = 'sync'
  /** Whether it was made with the option `readOnly`. */
  readonly readOnly: boolean
  readonly #path: string
  readonly #options: FileOptions
  readonly #format: Format
  #opened: Opened | undefined
  #context: SourceContext | undefined
  #attached = false
  #destroyed = false
  /** Whether the tie has had its `get`. */
  #loaded = false
  /** Whether the tie may have missed a change, so that its patches may not fit the file. */
  #behind = false
  /** The message of the last failure to pull, which is told only once. */
  #lastFailure: string | undefined
  readonly #content = () => this.#context?.content()
  readonly #release = () => this.#close(false)

  constructor(path: Path, options: FileOptions, format: Format) {
    super()
    const { name } = new.target
    const text =
      typeof path === 'object' && path?.protocol === 'file:' ? fileURLToPath(path.href) : path
    if (typeof text !== 'string' || text === '' || text.includes('\0')) {
      throw invalid(name, 'a path or a file: URL', path)
    }
    checkOptions(name, options ?? {}, ['readOnly', 'mode'])
    const { readOnly = false, mode } = options ?? {}
    if (typeof readOnly !== 'boolean') throw invalid(name, 'true or false for readOnly', readOnly)
    if (mode !== undefined && !(Number.isInteger(mode) && mode >= 0 && mode <= 0o777)) {
      throw invalid(name, 'permissions such as 0o600 for mode', mode)
    }
    this.#path = resolve(text)
    this.#options = { readOnly, mode }
    this.readOnly = readOnly
    this.#format = format
  }

  /** See `DataSource`. A second object on the same source is `BUSY`. */
  attach(_receive?: unknown, context?: SourceContext): () => void {
    if (this.#attached) throw fault('BUSY', `open: ${this.#path} is already tied to an object`)
    // If it has been used without a tie, it holds the exclusive lock.
    if (context?.shared) this.#finish()
    this.#attached = true
    this.#loaded = false
    this.#behind = false
    this.#context = context
    return () => {
      this.#attached = false
      this.#loaded = false
      this.#context = undefined
      this.#close(true)
    }
  }

  /** See `DataSource`. */
  patch(update: Update): void {
    this.#use('write', ({ file }) => {
      if (this.#behind) file.write(wholeUpdate(update.values()))
      else file.write(update, this.#content)
    })
  }

  /** See `DataSource`. */
  pull(): News {
    try {
      const news = this.#use('read', ({ file }) => this.#newsOf(file, false))
      this.#lastFailure = undefined
      return news
    } catch (error) {
      if (messageOf(error) === this.#lastFailure) return []
      this.#lastFailure = messageOf(error)
      throw error
    }
  }

  /** See `DataSource`. `BUSY` if another writer keeps the lock for 10 seconds. */
  exchange(step: (news: News) => Update | undefined): void {
    const thrown: unknown[] = []
    this.#use('write', ({ access, file }) =>
      access.lock.hold(() => {
        const news = this.#newsOf(file, true)
        let update: Update | undefined
        try {
          update = step(news)
        } catch (error) {
          // It is the caller's own, and no failure of the file.
          thrown.push(error)
        }
        if (update) file.write(update, this.#content)
      }),
    )
    if (thrown.length > 0) throw thrown[0]
  }

  /** Syncs the file to disk. Unless it is shared, `CONFLICT` if something else has changed it. */
  flush(): void {
    this.#use('flush', ({ file }) => this.readOnly || file.sync())
  }

  /** Syncs, closes and unlocks the file, which stays. Later calls throw `CLOSED`. */
  destroy(): void {
    this.#destroyed = true
    this.#finish()
  }

  protected load(): Map<string, unknown> {
    // Whoever calls after the tie has may take news from it.
    if (this.#loaded && this.#context?.shared) this.#behind = true
    const content = this.#opened
      ? this.#use('read', ({ file }) => file.read())
      : this.#open().content
    this.#loaded = this.#attached
    return content
  }

  protected store(texts: Texts): void {
    this.#use('write', ({ access, file }) => {
      if (texts.size === 0) return
      this.#behind = this.#attached
      access.lock.hold(() => {
        file.news(true)
        file.write(wholeUpdate(parseTexts(texts)))
      })
      access.changed()
    })
  }

  #newsOf(file: DataFile, locked: boolean): News {
    const news = file.news(locked)
    if (!this.#behind) return news
    const content = file.read()
    this.#behind = false
    return [{ content }]
  }

  #use<T>(operation: string, body: (opened: Opened) => T): T {
    if (operation === 'write' && this.readOnly) {
      throw fault('INVALID_ARGUMENT', `write: the source of ${this.#path} is readOnly`)
    }
    const opened = this.#opened ?? this.#open().opened
    try {
      return body(opened)
    } catch (error) {
      throw this.#explain(operation, error)
    }
  }

  #open(): { opened: Opened; content: Map<string, unknown> } {
    if (this.#destroyed) {
      throw fault('CLOSED', `open: this source of ${this.#path} was untied; make a new one`)
    }
    // A listener for `exit` can write after we have let go, and others may have written between.
    if (this.#loaded) this.#behind = true
    try {
      const access = new FileAccess(this.#path, this.#options, this.#context)
      const file =
        this.#format === 'json'
          ? new JsonFile(access)
          : new Journal(access, this.#format === 'append-only journal')
      const stopWatching = this.#context?.shared
        ? watch(access.path, () => access.changed())
        : undefined
      const opened = { access, file, stopWatching }
      this.#opened = opened
      if (atExit.size === 0) process.on('exit', releaseAll)
      atExit.add(this.#release)
      return { opened, content: file.read() }
    } catch (error) {
      this.#close(true)
      throw this.#explain('open', error)
    }
  }

  #finish(): void {
    try {
      if (this.#opened) this.#use('close', ({ file }) => file.finish())
    } finally {
      this.#close(false)
    }
  }

  #close(abandoned: boolean): void {
    const opened = this.#opened
    this.#opened = undefined
    if (atExit.delete(this.#release) && atExit.size === 0) process.off('exit', releaseAll)
    opened?.stopWatching?.()
    opened?.file.close(abandoned)
    opened?.access.lock.release()
  }

  #explain(operation: string, error: unknown): unknown {
    if (OWN_CODES.includes(codeOf(error))) return error
    return fault('STORAGE', `${operation}: cannot use ${this.#path}: ${messageOf(error)}`, error)
  }
}
