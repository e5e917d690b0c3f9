import {
  type KeyFilter,
  type Layout,
  type Match,
  PAGE_ROWS,
  PAGE_TEXT,
  type Row,
  type Selection,
  textLength,
} from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import type { StoreContext } from './context.js'
import { Planner } from './planner.js'
import type { Found, Rows } from './rows.js'
import { type Route, Selector } from './selection.js'
import { raw, type Sql, sql } from './sql.js'
import type { ScanHighWater } from './writer.js'

type Tuple = readonly unknown[]

/** Reads a selection page by page. The caller holds a snapshot for each page. */
interface Pager {
  readonly done: boolean
  read(limit: number): Row[]
}

/** Plans and runs the selections of one table, which the caller has made sure of. */
export class Queries {
  readonly #connection: Connection
  readonly #highWater: ScanHighWater
  readonly #expiry: boolean
  readonly #rows: Rows
  readonly #selector: Selector
  readonly #planner: Planner

  /** `hasTimeIndexes` is false for a reader of a table to which no writer has added `mtime`. */
  constructor(context: StoreContext, layout: Layout, rows: Rows, hasTimeIndexes: () => boolean) {
    this.#connection = context.connection
    this.#highWater = context.highWater
    this.#expiry = layout.expiry === true
    this.#rows = rows
    this.#selector = new Selector(context.matcher, context.name, layout, hasTimeIndexes)
    this.#planner = new Planner(context.connection, this.#selector, layout)
  }

  /** These columns of the selected rows, or of the first `limit`. */
  columns<T extends Tuple>(columns: string, selection: Selection, limit?: number): T[] {
    const from = this.#selector.from(selection, this.#planner.route(selection, { limit }))
    return this.#ordered(columns, from, selection, limit)
  }

  pager(selection: Selection): Pager {
    let rest = selection
    let lastId: number | undefined
    let scanRoute: Route | undefined
    const read = (limit: number) => {
      const end = lastId ?? this.#rows.lastId()
      // A short first page is likely the only one. Any other is planned for all that follow.
      if (limit === PAGE_ROWS || lastId !== undefined) {
        scanRoute ??= this.#planner.route(rest, { tableRows: end })
      }
      const route = scanRoute ?? this.#planner.route(rest, { limit })
      const from = sql`${this.#selector.from(rest, route)} AND +id <= ${end}`
      const found = this.#ordered<Found>(this.#rows.columns, from, rest, limit)
      const rows: Row[] = []
      for (let text = 0; rows.length < found.length && text < PAGE_TEXT; ) {
        const row = this.#rows.load(found[rows.length])
        text += textLength(row.value)
        rows.push(row)
      }
      pager.done = rows.length === found.length && found.length < limit
      rest = { ...selection, after: rows.at(-1) }
      lastId = end
      if (!pager.done) this.#highWater.id = Math.max(this.#highWater.id, end)
      return rows
    }
    const pager = { done: false, read }
    return pager
  }

  /** The distinct documents or keys, in order. */
  names(field: 'doc' | 'key', match: Match | undefined): string[] {
    return this.#all<[string]>(this.#distinct(field, match)).map((row) => row[0])
  }

  countDocs(): number {
    return this.#count(sql`FROM (${this.#distinct('doc', undefined)})`)
  }

  count(filter: KeyFilter): number {
    return this.#count(this.#selector.from(filter, this.#planner.route(filter)))
  }

  /** Removes the selected keys, also those that have expired. */
  delete(filter: KeyFilter): void {
    const { text, parameters } = this.#selector.stored(filter, this.#planner.stored(filter))
    this.#connection.run(`DELETE ${text}`, ...parameters)
  }

  #ordered<T extends Tuple>(
    columns: string,
    from: Sql,
    selection: Selection,
    limit: number | undefined,
  ): T[] {
    const query = sql`SELECT ${raw(columns)} ${from} ${this.#selector.orderBy(selection)}`
    return this.#all(limit === undefined ? query : sql`${query} LIMIT +${limit}`)
  }

  #distinct(field: 'doc' | 'key', match: Match | undefined): Sql {
    const route = this.#expiry ? this.#planner.route({ [field]: match }) : 'address'
    return this.#selector.distinct(field, match, route)
  }

  #count(from: Sql): number {
    return this.#all<[number]>(sql`SELECT count(*) ${from}`)[0][0]
  }

  #all<T extends Tuple>({ text, parameters }: Sql): T[] {
    return this.#connection.tuples(text, ...parameters)
  }
}
