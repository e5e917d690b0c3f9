import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { invalid } from '@x/internal/arguments'
import { fault, messageOf, show } from '@x/internal/errors'
import { codeOf } from '../../steps.js'
import { JsonSource } from '../json-source.js'
import { parseTexts, type Texts } from '../line.js'
import { Journal } from './journal/journal.js'

/** A path, or a `file:` URL. */
type Path = string | { readonly href: string; readonly protocol: string }

const OWN_CODES: unknown[] = ['BUSY', 'CORRUPT', 'BAD_SCHEMA', 'CONFLICT', 'INVALID_VALUE']

/** A function for each open journal that unlocks it, so that a script leaves no lock folder behind. */
const atExit = new Set<() => void>()

function releaseAll(): void {
  for (const release of atExit) release()
}

/** What the two kinds of file share. The file is opened and locked at first use. */
abstract class JournalSource extends JsonSource<'sync'> {
  readonly mode = 'sync'
  /** See `DataSource`. */
  abstract readonly appendOnly: boolean
  readonly #path: string
  #journal: Journal | undefined
  #attached = false
  #report: ((error: unknown) => void) | undefined
  #destroyed = false
  readonly #release = () => this.#take()?.release()

  constructor(path: Path) {
    super()
    const name =
      typeof path === 'object' && path?.protocol === 'file:' ? fileURLToPath(path.href) : path
    if (typeof name !== 'string' || name === '' || name.includes('\0')) {
      throw invalid(new.target.name, 'a path or a file: URL', path)
    }
    this.#path = resolve(name)
  }

  /** See `DataSource`. A second object on the same source is `BUSY`. */
  attach(_receive?: unknown, tie?: { report(error: unknown): void }): () => void {
    if (this.#attached) throw fault('BUSY', `open: ${this.#path} is already tied to an object`)
    this.#attached = true
    this.#report = tie?.report
    return () => {
      this.#attached = false
      this.#take()?.abandon()
    }
  }

  /** Syncs the file to disk. `CONFLICT` if something else has edited, replaced or removed it. */
  flush(): void {
    const journal = this.#open()
    try {
      journal.sync()
    } catch (error) {
      throw this.#explain('flush', error)
    }
  }

  /** Syncs, closes and unlocks the file, which stays. Later calls throw `CLOSED`. */
  destroy(): void {
    this.#destroyed = true
    try {
      this.#take()?.close()
    } catch (error) {
      throw this.#explain('close', error)
    }
  }

  protected load(): Map<string, unknown> {
    return parseTexts(this.#open().texts)
  }

  protected store(texts: Texts): void {
    const journal = this.#open()
    if (texts.size === 0) return
    try {
      journal.append(texts)
    } catch (error) {
      throw this.#explain('write', error)
    }
  }

  #open(): Journal {
    if (this.#journal) return this.#journal
    if (this.#destroyed) {
      throw fault('CLOSED', `open: this source of ${this.#path} was untied; make a new one`)
    }
    try {
      this.#journal = new Journal(this.#path, !this.appendOnly, (error) =>
        (this.#report ?? console.error)(error),
      )
    } catch (error) {
      throw this.#explain('open', error)
    }
    if (atExit.size === 0) process.on('exit', releaseAll)
    atExit.add(this.#release)
    return this.#journal
  }

  #take(): Journal | undefined {
    const journal = this.#journal
    this.#journal = undefined
    if (atExit.delete(this.#release) && atExit.size === 0) process.off('exit', releaseAll)
    return journal
  }

  #explain(operation: string, error: unknown): unknown {
    if (OWN_CODES.includes(codeOf(error))) return error
    return fault('STORAGE', `${operation}: cannot use ${this.#path}: ${messageOf(error)}`, error)
  }
}

/**
 * A JSON Lines journal: each change appends a line, and the file is compacted as it grows. A write that
 * has returned survives a crash of the process; after `flush` or `untie`, power loss too. The file is
 * made with its folder, and one tie holds it at a time: a second gets `BUSY`.
 */
export class FileSource extends JournalSource {
  readonly appendOnly = false
}

/**
 * The same journal, never compacted, so it keeps every value that a key has had. Deleting a key throws
 * `INVALID_ARGUMENT`.
 */
export class GrowFileSource extends JournalSource {
  readonly appendOnly = true

  protected override store(texts: Texts): void {
    for (const [key, text] of texts) {
      if (text !== undefined) continue
      throw fault('INVALID_ARGUMENT', `delete: an append-only file cannot remove ${show(key)}`)
    }
    super.store(texts)
  }
}
