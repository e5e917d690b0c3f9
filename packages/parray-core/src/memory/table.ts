import { toStored } from '../codec/snapshot.js'
import type {
  Filter,
  KeyFilter,
  Match,
  Row,
  ScanFilter,
  Span,
  Stored,
  Table,
} from '../store/contract.js'
import { PAGE_ROWS, PAGE_TEXT, textLength } from '../store/planner.js'
import type { Entries } from './entries.js'
import type { Entry } from './indexes.js'
import { fits, inReach, LAST_TEXT, Query, startOf } from './query.js'

export class MemoryTable implements Table<'sync'> {
  /** Gives the entries once the store is known to be open and of this layout. */
  readonly #open: () => Entries
  readonly #list: boolean
  /** Whether the caller of `read` takes a snapshot in place of text. */
  readonly #snapshots: boolean

  constructor(open: () => Entries, list: boolean, snapshots: boolean) {
    this.#open = open
    this.#list = list
    this.#snapshots = snapshots
  }

  read(doc: string, key: string) {
    const held = this.#open().find(doc, key)?.value
    return held === undefined || this.#snapshots ? (held as Stored | undefined) : toStored(held)
  }

  write(doc: string, key: string, value: Stored, mtime: number) {
    this.#open().put(doc, key, value, mtime)
  }

  /** Unlike the contract, this takes a key twice and keeps the later row: `set` relies on it. */
  writeAll(rows: readonly Row[]) {
    this.#open().putAll(rows)
  }

  delete(doc: string, key: string) {
    return this.#change(doc, key, (entries, entry) => entries.delete(entry))
  }

  deleteAll(filter: KeyFilter) {
    const entries = this.#open()
    // A whole document needs no index.
    const whole = typeof filter.doc === 'string' && filter.key === undefined
    const doomed = whole ? entries.docs.get(filter.doc)?.values() : this.#select(filter)
    for (const entry of [...(doomed ?? [])]) entries.delete(entry)
  }

  countKeys(doc: string) {
    return this.#open().docs.get(doc)?.size ?? 0
  }

  countDocs() {
    return this.#open().docs.size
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
    return Array.from(this.#select(filter), toRow)
  }

  pages(filter: ScanFilter) {
    let query: Query | undefined
    let horizon = 0
    let last: Row | undefined
    let done = false
    return () => {
      const entries = this.#open()
      if (done) return undefined
      if (!query) {
        query = new Query(entries.indexes, filter, this.#list, entries.size)
        horizon = entries.serial
      }
      const rows: Row[] = []
      let text = 0
      for (const entry of query.entries(last)) {
        if (entry.serial > horizon) continue
        last = toRow(entry)
        text += textLength(last.value)
        if (rows.push(last) === PAGE_ROWS || text >= PAGE_TEXT) return rows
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
    const last = this.#open().indexes.before(doc === undefined ? 'time' : 'doctime', end)
    return doc === undefined || last?.doc === doc ? last?.mtime : undefined
  }

  append(doc: string, key: string, items: readonly string[], mtime: number) {
    const found = this.#change(doc, key, (entries, entry) => {
      entries.append(entry, items)
      entries.setTime(entry, mtime)
    })
    if (!found) this.write(doc, key, items, mtime)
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

  transaction<T>(work: (table: Table<'sync'>) => T): T {
    const result = this.#open().transaction(() => work(this))
    // A store that was closed meanwhile has committed nothing.
    this.#open()
    return result
  }

  #select(filter: ScanFilter): Iterable<Entry> {
    return new Query(this.#open().indexes, filter, this.#list).entries()
  }

  #change(doc: string, key: string, change: (entries: Entries, entry: Entry) => void): boolean {
    const entries = this.#open()
    const entry = entries.find(doc, key)
    if (entry) change(entries, entry)
    return entry !== undefined
  }
}

/** A copy that later writes leave alone. */
function toRow({ doc, key, mtime, value }: Entry): Row {
  return { doc, key, mtime, value: Array.isArray(value) ? [...value] : toStored(value) }
}
