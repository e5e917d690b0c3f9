import { checkOptions } from '@x/internal/arguments'
import { fault, show } from '@x/internal/errors'
import { andThen, attempt, type Mode, stream } from '@x/internal/mode'
import { type Format, jsonFormat } from '../codec/format.js'
import { textMatch, valueMatches } from '../glob/filters.js'
import { fitsAny } from '../glob/match.js'
import { parseGlob } from '../glob/parse.js'
import type { Filter, Layout, Match, Row, ScanFilter, Store, Table } from '../store/contract.js'
import { LAYERS } from '../store/layout.js'
import type { Clock } from './clock.js'
import { trimStack, withOperation, withOperationLater } from './failures.js'
import { ABSENT, checkName, lookupName } from './keys.js'
import { pager } from './scan.js'
import { type Scope, track, transact } from './transaction.js'
import type { Kind, Layer, Pending, ScanPart, View } from './view-contract.js'

/** What an array shares with its documents and transactions. */
interface ArrayConfig {
  readonly store: Store
  readonly clock: Clock
  readonly layout: Layout
  readonly format: Format
  readonly single: Format<string>
  readonly scanParts: readonly ScanPart[]
}

export class StoreView implements View {
  readonly mode: Mode
  readonly doc: string
  readonly format: Format
  readonly single: Format<string>
  readonly #config: ArrayConfig
  readonly #scope: Scope
  /** The document as the user named it. */
  readonly #name: string
  /** False for documents and transactions, which neither close the store nor take layers. */
  readonly #root: boolean

  constructor(config: ArrayConfig, doc: string, scope?: Scope) {
    this.mode = config.store.mode
    this.doc = lookupName('open', 'document', doc)
    this.format = config.format
    this.single = config.single
    this.#config = config
    this.#scope = scope ?? { table: config.store.table(config.layout) }
    this.#name = doc
    this.#root = scope === undefined
  }

  call<T>(operation: string, step: (table: Table) => Pending<T>): Pending<T> {
    // One plain `try`, with no closure, is all that a sync call pays for being written once.
    try {
      const { table } = this.#scope
      if (!table) throw fault('CLOSED', 'the transaction that this array belongs to has ended')
      const answer = step(table)
      return this.mode === 'sync'
        ? answer
        : track(this.#scope, withOperationLater(operation, answer))
    } catch (error) {
      const failure = trimStack(withOperation(operation, error), this.call)
      if (this.mode === 'sync') throw failure
      return track(this.#scope, Promise.reject(failure))
    }
  }

  newKey(operation: string, key: string): string {
    if (this.doc === ABSENT) checkName(operation, 'document', this.#name)
    return checkName(operation, 'key', key)
  }

  oldKey(operation: string, key: string): string {
    return lookupName(operation, 'key', key)
  }

  missing(operation: string, key: string): Error {
    const where = this.#config.layout.multi ? ` in document ${show(this.#name)}` : ''
    return fault('NOT_FOUND', `${operation}: there is no key ${show(key)}${where}`)
  }

  match(operation: string, pattern: string | undefined): Match | undefined {
    return pattern === undefined ? undefined : textMatch(parseGlob(operation, pattern))
  }

  stamp(time?: number): number {
    return this.#config.clock.stamp(time)
  }

  setv(key: string, value: unknown, time?: () => number): Pending<unknown> {
    return this.call('setv', (table) => {
      const { doc, format } = this
      const stored = format.encode('setv', this.newKey('setv', key), value)
      const written = table.write(doc, key, stored, this.stamp(time?.()))
      return andThen(written, () => (format.normalize ? format.normalize(value) : value))
    })
  }

  select(
    operation: string,
    table: Table,
    filter: Filter,
    visit: (row: Row, value: unknown) => void,
    valuePattern?: string,
  ): Pending<void> {
    const search = this.#search(operation, valuePattern)
    return andThen(table.rows({ ...filter, value: search.filter }), (rows) => {
      for (const row of rows) {
        const value = this.format.decode(operation, row.key, row.value)
        if (search.finds(value, row)) visit(row, value)
      }
    })
  }

  /** A value pattern, as a filter for the store and as the exact check of what that lets through. */
  #search(operation: string, pattern: string | undefined) {
    if (pattern === undefined) return { filter: undefined, finds: () => true }
    const branches = parseGlob(operation, pattern)
    const test = (text: string) => fitsAny(branches, text)
    return {
      filter: this.single === jsonFormat ? valueMatches(branches) : undefined,
      finds: (value: unknown, row: Row) => this.format.matches(test, value, row.value),
    }
  }

  scan(query: unknown = {}, extra?: ScanPart) {
    const parts = extra ? [...this.#config.scanParts, extra] : this.#config.scanParts
    // A bad query throws here from sync storage, and rejects the first step from async storage.
    let nextPage = this.mode === 'sync' ? this.#beginScan(query, parts) : undefined
    return stream(this.mode, () => {
      nextPage ??= this.#beginScan(query, parts)
      return nextPage()
    })
  }

  #beginScan(query: unknown, parts: readonly ScanPart[]) {
    checkOptions('scan', query, ['key', 'value', ...parts.flatMap((part) => part.options)])
    const asked = query as { key?: string; value?: string }
    const search = this.#search('scan', asked.value)
    const filter: ScanFilter = Object.assign(
      { doc: this.doc, key: this.match('scan', asked.key), value: search.filter },
      ...parts.map((part) => part.filter(asked, this)),
    )
    const next = pager(filter, this.#config.clock)
    const { format } = this

    function* results(rows: Iterable<Row>) {
      for (const row of rows) {
        const result = { key: row.key, value: format.decode('scan', row.key, row.value) }
        if (!search.finds(result.value, row)) continue
        for (const part of parts) part.decorate(result, row)
        yield result
      }
    }
    return () => andThen(this.call('scan', next), (rows) => rows && results(rows))
  }

  transaction(kind: Kind, work: unknown): unknown {
    return transact(this, work, (scope) => new kind(new StoreView(this.#config, this.#name, scope)))
  }

  close(): Pending<void> {
    if (!this.#root) return attempt(this.mode, () => {})
    return this.call('close', () => this.#config.store.close())
  }

  open(doc: string): View {
    return new StoreView(this.#config, doc, this.#scope)
  }

  add(layer: Layer): View {
    const { layout, format, single, scanParts } = this.#config
    const clash = LAYERS.slice(LAYERS.indexOf(layer.name)).find((name) => layout[name])
    if (clash || !this.#root) {
      const under = clash ? `an array that has ${clash}` : 'a transaction'
      const rule = 'the order is multi(mtime(list(parray(store)))), each at most once'
      throw fault('INVALID_ARGUMENT', `${layer.name}: cannot go on ${under}; ${rule}`)
    }
    const config = {
      ...this.#config,
      layout: { ...layout, [layer.name]: true },
      format: layer.format?.(single) ?? format,
      scanParts: layer.scan ? [...scanParts, layer.scan] : scanParts,
    }
    return new StoreView(config, '')
  }
}
