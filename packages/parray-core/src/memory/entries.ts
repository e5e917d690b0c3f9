import { fault } from '@x/internal/errors'
import type { Snapshot } from '../codec/snapshot.js'
import { ChangeLog } from '../feed/log.js'
import type { Deadline, Row, Stored } from '../store/contract.js'
import { Deadlines } from './deadlines.js'
import { type Entry, Indexes } from './indexes.js'

/** The most that a `Map` holds. */
const MAX_KEYS = 2 ** 24

/** How many expired keys each write of a key frees. More than one, so that a backlog shrinks. */
const FREED_PER_WRITE = 2

interface Doc {
  /** Expired entries too, until they are freed. */
  readonly keys: Map<string, Entry>
  live: number
}

/**
 * The content of a memory store. Every change goes through here, to be indexed and undoable. An entry
 * that expires leaves the counts and `indexes`, so that no query has to step over it until it is freed.
 */
export class Entries {
  readonly indexes = new Indexes(() => this.#live())
  readonly log = new ChangeLog()
  /** Expired entries count. */
  size = 0
  /** The serial number of the latest entry. */
  serial = 0
  /** The number of documents that have a live entry. */
  liveDocs = 0
  readonly #docs = new Map<string, Doc>()
  #deadlines: Deadlines | undefined
  /** The time by which entries are judged. */
  #now = Number.NEGATIVE_INFINITY
  /** What undoes each change of the open transaction, if there is one. */
  #undo: (() => void)[] | undefined

  find(doc: string, key: string): Entry | undefined {
    const entry = this.#docs.get(doc)?.keys.get(key)
    return entry && this.#isLive(entry) ? entry : undefined
  }

  liveKeys(doc: string): number {
    return this.#docs.get(doc)?.live ?? 0
  }

  /** The entries of a document, be they expired or not. */
  stored(doc: string): Iterable<Entry> {
    return this.#docs.get(doc)?.keys.values() ?? []
  }

  /** Brings expiry up to the time `now`. A store with `expiry` does this before each call. */
  advance(now: number): void {
    this.#deadlines ??= new Deadlines()
    const before = this.#now
    if (now === before) return
    this.#now = now
    const changed = this.#deadlines.between(Math.min(before, now), Math.max(before, now))
    // Building an index anew, if it is ever needed again, is less work than removing most of it.
    if (changed.length > this.size / 2) this.indexes.drop()
    // If the clock has stepped back, they live again.
    for (const entry of changed) this.#setLive(entry, now < before)
    // What undoes an earlier change expects its entry to be as live as it then was.
    this.#undo?.push(() => this.advance(before))
  }

  put(doc: string, key: string, stored: Stored, mtime: number, expires?: Deadline): void {
    const value = Array.isArray(stored) ? [...stored] : (stored as string | Snapshot)
    const deadlines = this.#deadlines
    if (deadlines) this.sweep(FREED_PER_WRITE)
    let entry = this.#docs.get(doc)?.keys.get(key)
    if (entry && this.#isLive(entry)) {
      this.setValue(entry, value)
      this.setTime(entry, mtime)
    } else {
      if (entry) this.delete(entry)
      entry = { doc, key, mtime, value, serial: ++this.serial }
      this.#insert(entry)
    }
    if (deadlines) this.setDeadline(entry, expires ?? undefined)
  }

  putAll(rows: readonly Row[]): void {
    const putEach = () => {
      for (const row of rows) this.put(row.doc, row.key, row.value, row.mtime, row.expires)
    }
    // Only running out of room can fail halfway.
    if (this.size + rows.length > MAX_KEYS) this.transaction(putEach)
    else putEach()
  }

  #insert(entry: Entry): void {
    if (this.size === MAX_KEYS) throw fault('STORAGE', `a memory store holds ${MAX_KEYS} keys`)
    this.size++
    const doc = this.#docs.get(entry.doc)
    if (doc) doc.keys.set(entry.key, entry)
    else this.#docs.set(entry.doc, { keys: new Map([[entry.key, entry]]), live: 0 })
    this.#deadlines?.add(entry)
    if (this.#isLive(entry)) this.#setLive(entry, true)
    this.log.written(entry)
    this.#undo?.push(() => this.delete(entry))
  }

  delete(entry: Entry): void {
    this.size--
    if (this.#isLive(entry)) this.#setLive(entry, false)
    this.#deadlines?.delete(entry)
    const { keys } = this.#docs.get(entry.doc) as Doc
    keys.delete(entry.key)
    if (keys.size === 0) this.#docs.delete(entry.doc)
    this.log.removed(entry)
    this.#undo?.push(() => this.#insert(entry))
  }

  /** Frees expired entries, `most` of them at most, and gives their number. */
  sweep(most = Number.POSITIVE_INFINITY): number {
    let count = 0
    for (; count < most; count++) {
      const entry = this.#deadlines?.earliest()
      if (!entry || this.#isLive(entry)) break
      this.delete(entry)
    }
    return count
  }

  #isLive({ expires }: Entry): boolean {
    return expires === undefined || expires > this.#now
  }

  /** Adds an entry to what queries see, or takes it away. */
  #setLive(entry: Entry, live: boolean): void {
    const doc = this.#docs.get(entry.doc) as Doc
    if (live) {
      if (doc.live++ === 0) this.liveDocs++
      this.indexes.add(entry)
    } else {
      if (--doc.live === 0) this.liveDocs--
      this.indexes.delete(entry)
    }
  }

  setDeadline(entry: Entry, expires: number | undefined): void {
    const old = entry.expires
    if (!this.#deadlines || old === expires) return
    const wasLive = this.#isLive(entry)
    this.#deadlines.delete(entry)
    entry.expires = expires
    this.#deadlines.add(entry)
    if (this.#isLive(entry) !== wasLive) this.#setLive(entry, !wasLive)
    this.log.written(entry)
    this.#undo?.push(() => this.setDeadline(entry, old))
  }

  setValue(entry: Entry, value: Entry['value']): void {
    const old = entry.value
    this.indexes.countItems(entry, old, -1)
    entry.value = value
    this.indexes.countItems(entry, value, 1)
    this.#undo?.push(() => this.setValue(entry, old))
  }

  setTime(entry: Entry, mtime: number): void {
    const old = entry.mtime
    this.indexes.retime(entry, mtime)
    this.log.written(entry)
    this.#undo?.push(() => this.setTime(entry, old))
  }

  append(entry: Entry, items: readonly string[]): void {
    const list = entry.value as string[]
    const { length } = list
    for (const item of items) list.push(item)
    this.indexes.countItems(entry, items, 1)
    this.#undo?.push(() => this.indexes.countItems(entry, list.splice(length), -1))
  }

  transaction<T>(work: () => T): T {
    return this.log.transaction(() => this.#undoable(work))
  }

  #undoable<T>(work: () => T): T {
    const outer = this.#undo
    const undo = outer ?? []
    const mark = undo.length
    this.#undo = undo
    try {
      return work()
    } catch (error) {
      this.#undo = undefined
      while (undo.length > mark) undo.pop()?.()
      throw error
    } finally {
      this.#undo = outer
    }
  }

  *#live(): Iterable<Entry> {
    for (const { keys } of this.#docs.values()) {
      for (const entry of keys.values()) if (this.#isLive(entry)) yield entry
    }
  }
}
