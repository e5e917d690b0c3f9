import { fault, show } from '@x/internal/errors'
import { andThen, attempt, type Mode } from '@x/internal/mode'
import type { Format } from '../codec/format.js'
import { textMatch } from '../glob/filters.js'
import { parseGlob } from '../glob/parse.js'
import type { Deadline, Filter, Layout, Match, Row, Store, Table } from '../store/contract.js'
import { LAYERS } from '../store/layout.js'
import { unsupported } from '../store/optional.js'
import { stamp } from './clock.js'
import { trimStack, withOperation, withOperationLater } from './failures.js'
import { ABSENT, checkName, lookupName } from './keys.js'
import { valueSearch } from './query.js'
import { encodeRows } from './rows.js'
import { page, scan } from './scan.js'
import { type Scope, track, transact } from './transaction.js'
import type { Kind, Layer, Pending, ScanPart, View } from './view-contract.js'

/** What an array shares with its documents and transactions. */
interface ArrayConfig {
  readonly store: Store
  readonly layout: Layout
  readonly layers: readonly Layer[]
  readonly format: Format
  readonly single: Format<string>
  /** How long writes last, in milliseconds. */
  readonly ttl: number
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

  constructor(config: ArrayConfig, doc: string, scope?: Scope, root = !scope) {
    this.mode = config.store.mode
    this.doc = lookupName('open', 'document', doc)
    this.format = config.format
    this.single = config.single
    this.#config = config
    this.#scope = scope ?? { table: config.store.table(config.layout) }
    this.#name = doc
    this.#root = root
  }

  get layout(): Layout {
    return this.#config.layout
  }

  get layers(): readonly Layer[] {
    return this.#config.layers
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
      const failure = withOperation(operation, trimStack(error, this.call))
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
    return stamp(time)
  }

  deadline(): Deadline | undefined {
    const { layout, ttl } = this.#config
    if (!layout.expiry) return undefined
    return Number.isFinite(ttl) ? Math.min(Date.now() + ttl, Number.MAX_SAFE_INTEGER) : null
  }

  setv(key: string, value: unknown, time?: () => number): Pending<unknown> {
    return this.call('setv', (table) => {
      const { doc, format } = this
      const stored = format.encode('setv', this.newKey('setv', key), value)
      const written = table.write(doc, key, stored, stamp(time?.()), this.deadline())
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
    const search = valueSearch(this, operation, valuePattern)
    return andThen(table.rows({ ...filter, value: search.filter }), (rows) => {
      for (const row of rows) {
        const value = this.format.decode(operation, row.key, row.value)
        if (search.finds(value, row)) visit(row, value)
      }
    })
  }

  scan(query: unknown = {}, extra?: ScanPart) {
    return scan(this, query, this.#scanParts(extra))
  }

  page(query: unknown, across?: ScanPart) {
    return page(this, across ? undefined : this.doc, query, this.#scanParts(across))
  }

  #scanParts(extra: ScanPart | undefined): ScanPart[] {
    return [...this.layers.map((layer) => layer.scan), extra].filter((part) => part !== undefined)
  }

  setRows(rows: unknown, across: boolean): Pending<void> {
    return this.call('setRows', (table) => table.writeAll(encodeRows(this, rows, across)))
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

  withTtl(ttl: number): View {
    return new StoreView({ ...this.#config, ttl }, this.#name, this.#scope, this.#root)
  }

  add(layer: Layer, settings?: Partial<Layout>): View {
    const { layout, layers, format, single } = this.#config
    const clash = LAYERS.slice(LAYERS.indexOf(layer.name)).find((name) => layout[name])
    if (clash || !this.#root) {
      const under = clash ? `an array that has ${clash}` : 'a transaction'
      const rule = 'the order is multi(feed(expiry(mtime(list(parray(store)))))), each at most once'
      throw fault('INVALID_ARGUMENT', `${layer.name}: cannot go on ${under}; ${rule}`)
    }
    const config = {
      ...this.#config,
      layout: { ...layout, ...settings, [layer.name]: true },
      layers: [...layers, layer],
      format: layer.format?.(single) ?? format,
    }
    const view = new StoreView(config, '')
    if (layer.needs && !view.#scope.table?.[layer.needs]) {
      throw unsupported(layer.name, `${layer.name}()`, layer.needs)
    }
    return view
  }
}
