import { fault } from '@x/internal/errors'
import type { Snapshot } from '../codec/snapshot.js'
import type { Stored } from '../store/contract.js'
import { type Entry, Indexes } from './indexes.js'

/** The most that a `Map` holds. */
const MAX_KEYS = 2 ** 24

/** The content of a memory store. Every change goes through here, to be indexed and undoable. */
export class Entries {
  readonly docs = new Map<string, Map<string, Entry>>()
  readonly indexes = new Indexes(() => this.#all())
  size = 0
  /** The serial number of the latest entry. */
  serial = 0
  /** What undoes each change of the open transaction, if there is one. */
  #undo: (() => void)[] | undefined

  find(doc: string, key: string): Entry | undefined {
    return this.docs.get(doc)?.get(key)
  }

  put(doc: string, key: string, stored: Stored, mtime: number): void {
    const value = Array.isArray(stored) ? [...stored] : (stored as string | Snapshot)
    const entry = this.find(doc, key)
    if (entry) {
      this.setValue(entry, value)
      this.setTime(entry, mtime)
    } else {
      this.#insert({ doc, key, mtime, value, serial: ++this.serial })
    }
  }

  putAll(rows: readonly { doc: string; key: string; value: Stored; mtime: number }[]): void {
    const putEach = () => {
      for (const row of rows) this.put(row.doc, row.key, row.value, row.mtime)
    }
    // Only running out of room can fail halfway.
    if (this.size + rows.length > MAX_KEYS) this.transaction(putEach)
    else putEach()
  }

  #insert(entry: Entry): void {
    if (this.size === MAX_KEYS) throw fault('STORAGE', `a memory store holds ${MAX_KEYS} keys`)
    const keys = this.docs.get(entry.doc)
    if (keys) keys.set(entry.key, entry)
    else this.docs.set(entry.doc, new Map([[entry.key, entry]]))
    this.size++
    this.indexes.add(entry)
    this.#undo?.push(() => this.delete(entry))
  }

  delete(entry: Entry): void {
    const keys = this.docs.get(entry.doc)
    keys?.delete(entry.key)
    if (keys?.size === 0) this.docs.delete(entry.doc)
    this.size--
    this.indexes.delete(entry)
    this.#undo?.push(() => this.#insert(entry))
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

  *#all(): Iterable<Entry> {
    for (const keys of this.docs.values()) yield* keys.values()
  }
}
