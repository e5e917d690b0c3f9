import { toStored } from '../codec/snapshot.js'
import { MemoryFeed } from '../feed/memory.js'
import type {
  Deadline,
  Filter,
  KeyFilter,
  Layout,
  Match,
  Row,
  ScanFilter,
  Selection,
  Span,
  Stored,
  Table,
} from '../store/contract.js'
import { PAGE_ROWS, PAGE_TEXT, textLength } from '../store/planner.js'
import { fits } from '../store/selection.js'
import type { Entries } from './entries.js'
import type { Entry } from './indexes.js'
import { inReach, LAST_TEXT, Query, startOf } from './query.js'

export class MemoryTable implements Table<'sync'> {
  readonly feed: MemoryFeed | undefined
  /** Gives the entries once the store is known to be open and of this layout. */
  readonly #open: () => Entries
  readonly #layout: Layout
  /** Whether the caller of `read` and `readMany` takes a snapshot in place of text. */
  readonly #snapshots: boolean

  constructor(open: () => Entries, layout: Layout, snapshots: boolean) {
    this.#open = open
    this.#layout = layout
    this.#snapshots = snapshots
    if (!layout.feed) return
    this.feed = new MemoryFeed(open, (doc, key) => {
      const entry = open().find(doc, key)
      return entry && toStored(entry.value)
    })
  }

  read(doc: string, key: string) {
    const held = this.#open().find(doc, key)?.value
    return held === undefined || this.#snapshots ? (held as Stored | undefined) : toStored(held)
  }

  readMany(doc: string, keys: readonly string[]) {
    const entries = this.#open()
    const found = keys.map((key) => entries.find(doc, key)).filter((entry) => entry !== undefined)
    return found.map((entry) => this.#toRow(entry, this.#snapshots))
  }

  write(doc: string, key: string, value: Stored, mtime: number, expires?: Deadline) {
    this.#open().put(doc, key, value, mtime, expires)
  }

  /** Unlike the contract, this takes a key twice and keeps the later row: `set` relies on it. */
  writeAll(rows: readonly Row[]) {
    this.#open().putAll(rows)
  }

  delete(doc: string, key: string) {
    return this.#change(doc, key, (entries, entry) => entries.delete(entry))
  }

  deleteMany(doc: string, keys: readonly string[]) {
    this.#open()
    return keys.filter((key) => this.delete(doc, key)).length
  }

  deleteAll(filter: KeyFilter) {
    const entries = this.#open()
    // A whole document needs no index.
    const whole = typeof filter.doc === 'string' && filter.key === undefined
    const doomed = whole ? entries.stored(filter.doc) : this.#select(filter)
    for (const entry of [...doomed]) entries.delete(entry)
  }

  countKeys(doc: string) {
    return this.#open().liveKeys(doc)
  }

  countDocs() {
    return this.#open().liveDocs
  }

  keys(doc: string | undefined, key: Match | undefined) {
    if (doc === undefined) return this.#distinct('key', key)
    return Array.from(this.#select({ doc, key }), (entry) => entry.key)
  }

  docs(doc: Match | undefined) {
    return this.#distinct('doc', doc)
  }

  /** Jumps from each name to the next, past all the entries that share it. */
  #distinct(field: 'doc' | 'key', match: Match | undefined): string[] {
    const { indexes } = this.#open()
    const index = field === 'doc' ? 'address' : 'key'
    const names: string[] = []
    const [first] = indexes.from(index, { doc: '', key: '', mtime: 0, [field]: startOf(match) })
    for (let name = first?.[field] as string | undefined; name !== undefined; ) {
      if (!inReach(match, name)) break
      if (fits(match, name)) names.push(name)
      const last = { doc: LAST_TEXT, key: LAST_TEXT, mtime: 0, [field]: name }
      name = indexes.after(index, last)?.[field]
    }
    return names
  }

  rows(filter: Filter) {
    return Array.from(this.#select(filter), (entry) => this.#toRow(entry))
  }

  pages(filter: ScanFilter) {
    const next = this.select(filter)
    return () => next(PAGE_ROWS)
  }

  select(selection: Selection) {
    let query: Query | undefined
    let planned = false
    let highWater = 0
    let last = selection.after
    let done = false
    return (limit: number) => {
      const entries = this.#open()
      if (done) return undefined
      if (!query) {
        query = new Query(entries.indexes, selection, this.#layout.list)
        highWater = entries.serial
      }
      // A short page gets a plan of its own. Full pages share one, as there may be many to come.
      if (limit < PAGE_ROWS) query.plan(entries.size, limit, last)
      else if (!planned) query.plan(entries.size)
      planned = limit === PAGE_ROWS
      const rows: Row[] = []
      let text = 0
      for (const entry of query.entries(last)) {
        if (entry.serial > highWater) continue
        const row = this.#toRow(entry)
        last = row
        text += textLength(row.value)
        if (rows.push(row) === limit || text >= PAGE_TEXT) return rows
      }
      done = true
      return rows
    }
  }

  timeOf(doc: string, key: string) {
    return this.#open().find(doc, key)?.mtime
  }

  touch(doc: string, key: string, mtime: number) {
    return this.#change(doc, key, (entries, entry) => entries.setTime(entry, mtime))
  }

  times(doc: string, key: Match | undefined) {
    return [...this.#select({ doc, key })]
  }

  timesWithin(doc: string, spans: readonly Span[]) {
    return spans.flatMap((time) => [...this.#select({ doc, time })])
  }

  newest(doc: string | undefined) {
    const end = { doc: doc ?? '', key: '', mtime: Number.POSITIVE_INFINITY }
    const [last] = this.#open().indexes.downFrom(doc === undefined ? 'time' : 'doctime', end)
    return doc === undefined || last?.doc === doc ? last?.mtime : undefined
  }

  append(doc: string, key: string, items: readonly string[], mtime: number, expires?: Deadline) {
    const found = this.#change(doc, key, (entries, entry) => {
      entries.append(entry, items)
      entries.setTime(entry, mtime)
    })
    if (!found) this.write(doc, key, items, mtime, expires)
  }

  remove(doc: string, key: string, items: readonly string[], mtime: number) {
    const doomed = new Set(items)
    return this.#change(doc, key, (entries, entry) => {
      const kept = (entry.value as string[]).filter((item) => !doomed.has(item))
      entries.setValue(entry, kept)
      entries.setTime(entry, mtime)
    })
  }

  length(doc: string, key: string) {
    return this.read(doc, key)?.length
  }

  at(doc: string, key: string, index: number) {
    const list = this.read(doc, key)
    return list === undefined ? undefined : { length: list.length, item: list.at(index) }
  }

  sweep() {
    return this.#open().sweep()
  }

  expiryOf(doc: string, key: string) {
    const entry = this.#open().find(doc, key)
    return entry && (entry.expires ?? null)
  }

  expire(doc: string, key: string, expires: Deadline) {
    return this.#change(doc, key, (entries, entry) =>
      entries.setDeadline(entry, expires ?? undefined),
    )
  }

  transaction<T>(work: (table: Table<'sync'>) => T): T {
    const result = this.#open().transaction(() => work(this))
    // A store that was closed meanwhile has committed nothing.
    this.#open()
    return result
  }

  #select(filter: ScanFilter): Iterable<Entry> {
    return new Query(this.#open().indexes, filter, this.#layout.list).entries()
  }

  #change(doc: string, key: string, change: (entries: Entries, entry: Entry) => void): boolean {
    const entries = this.#open()
    const entry = entries.find(doc, key)
    if (entry) change(entries, entry)
    return entry !== undefined
  }

  /** A copy that later writes leave alone. */
  #toRow({ doc, key, mtime, value: held, expires }: Entry, snapshots = false): Row {
    const value = Array.isArray(held) ? [...held] : snapshots ? (held as Stored) : toStored(held)
    if (!this.#layout.expiry) return { doc, key, mtime, value }
    return { doc, key, mtime, value, expires: expires ?? null }
  }
}
