import {
  choosePath,
  type Layout,
  orderedPath,
  PAGE_ROWS,
  type Path,
  type Selection,
} from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import type { Route, Selector } from './selection.js'
import { type Sql, sql } from './sql.js'

/** How much of a selection will be read. By default, all of it in one statement. */
export interface Demand {
  /** Only this many rows. */
  readonly limit?: number | undefined
  /** All of it, page by page, from a table of about this size. */
  readonly tableRows?: number
}

/** Chooses the route of a selection by counting what each would visit, up to a growing cap. */
export class Planner {
  readonly #connection: Connection
  readonly #selector: Selector
  readonly #layout: Layout

  constructor(connection: Connection, selector: Selector, layout: Layout) {
    this.#connection = connection
    this.#selector = selector
    this.#layout = layout
  }

  /** The route to the rows of a selection, be they expired or not. */
  stored(selection: Selection): Route {
    return choosePath(selection, this.#layout.list, (path, cap) => this.#cost(selection, path, cap))
  }

  /** The route to the rows of a selection. */
  route(selection: Selection, { limit, tableRows = Number.POSITIVE_INFINITY }: Demand = {}): Route {
    const { list, expiry } = this.#layout
    const ordered = orderedPath(selection)
    const walk = (cap: number) =>
      limit && this.#fills(selection, limit, cap) ? cap / 4 : this.#cost(selection, ordered, cap)
    const unexpired = (cap: number) => (expiry ? this.#cost(selection, 'expires', cap) : cap)

    // Core knows nothing of deadlines, so at first the ordered path stands for that route too.
    const cost = (path: Path, cap: number) =>
      path === ordered ? Math.min(walk(cap), unexpired(cap)) : this.#cost(selection, path, cap)
    const path = choosePath(selection, list, cost, tableRows)
    if (!expiry || path !== ordered) return path

    // Past this many rows, sorting them anew for each page costs more than a walk.
    const most = Math.sqrt(tableRows * PAGE_ROWS)
    for (let cap = 64; cap / 4 < most; cap *= 4) {
      if (this.#count(this.#selector.expired(), cap) < cap || walk(cap) < cap) break
      if (unexpired(cap) < cap) return 'expires'
    }
    return ordered
  }

  /** Whether a walk in order has found `limit` rows by the time it has visited `cap`. */
  #fills(selection: Selection, limit: number, cap: number): boolean {
    return limit <= cap && this.#count(this.#selector.foundEarly(selection, cap), limit) === limit
  }

  #cost(selection: Selection, route: Route, cap: number): number {
    return this.#count(this.#selector.visited(selection, route), cap)
  }

  #count(rows: Sql, cap: number): number {
    const { text, parameters } = sql`SELECT count(*) AS value FROM (${rows} LIMIT +${cap})`
    return this.#connection.value<number>(text, ...parameters) ?? 0
  }
}
