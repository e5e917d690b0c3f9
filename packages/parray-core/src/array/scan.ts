// Scans and pages, which both read a selection by keyset pagination.

import { andThen, type Mode, repeat, type Stream, stream } from '@x/internal/mode'
import type { Position, Row, Selection, Table } from '../store/contract.js'
import { select, unsupported } from '../store/optional.js'
import { PAGE_ROWS } from '../store/planner.js'
import { admits, compareIn } from '../store/selection.js'
import { firstVisits } from './clock.js'
import { parseCursor, toCursor } from './cursor.js'
import { parseQuery, type Query } from './query.js'
import type { Page } from './types.js'
import type { Pending, ScanPart, View } from './view-contract.js'

/** Gives the next rows, or `undefined` after the last. */
type Reader = () => Pending<Row[] | undefined>

/** Reads `wanted` rows first. If that was not enough, a filter is dropping some, so it reads more. */
function reader(table: Table, selection: Selection, wanted: number): Reader {
  const next = select(table, selection, Number.isFinite(wanted))
  const filter = selection.time && firstVisits()
  let size = wanted
  return () => {
    const rows = next(Math.min(size, PAGE_ROWS))
    size *= 4
    return filter ? andThen(rows, (page) => page && filter(page)) : rows
  }
}

/** Ends a scan by time at the time that is the latest now, which leaves out what is written later. */
function untilNewest(table: Table, selection: Selection): Pending<Selection> {
  const { time, doc } = selection
  if (!time || selection.reverse) return selection
  return andThen(table.newest(typeof doc === 'string' ? doc : undefined), (newest = time.from) => ({
    ...selection,
    time: { from: time.from, to: Math.min(time.to, newest) },
  }))
}

/** One run of a scan, which gives its results a page at a time. */
class Scan {
  readonly #view: View
  readonly #query: Query
  /** How many more rows the limit allows. */
  #left: number
  #read: Reader | undefined

  constructor(view: View, query: unknown, parts: readonly ScanPart[]) {
    this.#view = view
    this.#query = parseQuery(view, 'scan', query, parts)
    this.#left = this.#query.limit
  }

  nextPage(): Pending<Iterable<object> | undefined> {
    if (this.#left === 0) return undefined
    const page = this.#view.call('scan', (table) =>
      this.#read ? this.#read() : this.#begin(table),
    )
    return andThen(page, (rows) => rows && this.#results(rows))
  }

  #begin(table: Table) {
    return andThen(untilNewest(table, this.#query.selection), (selection) => {
      this.#read = reader(table, selection, this.#left)
      return this.#read()
    })
  }

  *#results(rows: Row[]) {
    for (let i = 0; i < rows.length && this.#left > 0; i++) {
      const result = this.#query.result(rows[i])
      if (!result) continue
      this.#left--
      yield result
    }
  }
}

export function scan(view: View, query: unknown, parts: readonly ScanPart[]): Stream<Mode, object> {
  // A bad query throws here from sync storage, and rejects the first step from async storage.
  let run = view.mode === 'sync' ? new Scan(view, query, parts) : undefined
  return stream(view.mode, () => {
    run ??= new Scan(view, query, parts)
    return run.nextPage()
  })
}

/** `doc` is the one document that is read, or `undefined` across documents. */
export function page(
  view: View,
  doc: string | undefined,
  query: unknown,
  parts: readonly ScanPart[],
): Pending<Page<object>> {
  return view.call('page', (table) => {
    const { selection, limit, result } = parseQuery(view, 'page', query, parts)
    if (!table.select) throw unsupported('page', 'paging', 'select')
    const given = (query as { cursor?: unknown }).cursor ?? ''
    const after = given === '' ? undefined : parseCursor(selection, doc, given)
    // A store would start from a position outside the query, and so widen it. Such a cursor comes from
    // another query, and the rows up to it are skipped here.
    const stray = after && !admits(selection, after) ? after : undefined
    // The row after the last tells whether a cursor is due.
    const read = reader(table, stray ? selection : { ...selection, after }, limit + 1)

    const found: Page<object> = { rows: [], cursor: undefined }
    let last: Position
    const collect = (rows: Row[] | undefined) => {
      for (const row of rows ?? []) {
        const next = stray && compareIn(selection, row, stray) <= 0 ? undefined : result(row)
        if (!next) continue
        if (found.rows.length === limit) {
          found.cursor = toCursor(selection, doc, last)
          return false
        }
        found.rows.push(next)
        last = row
      }
      return rows !== undefined
    }
    return andThen(
      repeat(() => andThen(read(), collect)),
      () => found,
    )
  })
}
