import { andThen } from '@x/internal/mode'
import type { Row, ScanFilter, Table } from '../store/contract.js'
import type { Clock } from './clock.js'

type Page = Iterable<Row> | undefined

/** Gives the next page of a scan. The table is passed each time, since it may have been closed. */
type Pager = (table: Table) => Page | Promise<Page>

export function pager(filter: ScanFilter, clock: Clock): Pager {
  let next: ReturnType<Table['pages']> | undefined
  const { time } = filter
  if (!time) {
    return (table) => {
      next ??= table.pages(filter)
      return next()
    }
  }

  // A write moves its key in the order of time, and the scan would meet it again, perhaps for ever.
  // Stopping at the time that was the latest at the start leaves out nearly all such keys.
  let to = time.to
  const moved = new Set<string>()
  const idOf = (row: Row) => `${row.doc}\0${row.key}`

  /** Remembers the rest: rows during whose turn a write was given a time that the scan covers. */
  function* firstVisits(rows: Row[]) {
    const coversNow = Date.now() <= to
    const risks = () => (coversNow ? clock.writes : clock.datedWrites)
    for (const row of rows) {
      if (moved.size > 0 && moved.has(idOf(row))) continue
      const before = risks()
      yield row
      if (risks() !== before) moved.add(idOf(row))
    }
  }

  const read = (page: NonNullable<typeof next>) =>
    andThen(page(), (rows) => rows && firstVisits(rows))

  return (table) => {
    if (next) return read(next)
    const doc = typeof filter.doc === 'string' ? filter.doc : undefined
    return andThen(table.newest(doc), (newest) => {
      if (newest === undefined) return undefined
      to = Math.min(to, newest)
      next = table.pages({ ...filter, time: { from: time.from, to } })
      return read(next)
    })
  }
}
