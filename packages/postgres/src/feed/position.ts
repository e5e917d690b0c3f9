// A place in a table's history. Transactions do not commit in the order of their ids, so it is a set:
// those whose changes a reader has seen.

import { checkCounts, parseCursor, toCursor } from '@x/internal/feed'

/** A row of the log. `time` is when its transaction began. */
export interface Logged {
  readonly xid: number
  readonly time: number
  readonly doc: string
  readonly key: string
}

export interface Position {
  readonly origin: string
  /**
   * Every transaction up to this one has been seen, but for those below. It is always one that has
   * committed: after a crash, the server may give the ids of later ones out again.
   */
  readonly xid: number
  /** When that one began, or 0 if unknown. */
  readonly time: number
  /** Those that were still running. */
  readonly pending: readonly number[]
  /** The last row read of a transaction in the midst of which a page has ended. */
  readonly partial?: Omit<Logged, 'time'> | undefined
}

/** What the server said just before the rows were read. */
export interface Status {
  readonly origin: string
  /** The last transaction in the log. */
  readonly xid: number
  readonly time: number
  /** Up to this id, and among the reader's pending ones, all but those in `running` had ended. */
  readonly known: number
  readonly running: readonly number[]
}

/**
 * Of transactions that began after the status was taken, at most this many are listed as pending.
 * With more, those that were read all the same are simply read again.
 */
const MAX_UNKNOWN = 1000

export const START: Position = { origin: '', xid: 0, time: 0, pending: [] }

export function cursorAt({ origin, xid, time, pending, partial }: Position): string {
  const behind = pending.map((id) => xid - id).join(' ')
  return toCursor(
    origin,
    xid,
    time,
    behind,
    ...(partial ? [partial.xid, partial.doc, partial.key] : []),
  )
}

/** The position of a cursor, which is checked no further if it has another origin than a table's. */
export function positionAt(cursor: string): Position {
  const [origin, xid, time, behind, partial, doc, key] = parseCursor(cursor)
  if (!origin?.startsWith('pg')) return START
  const distances = behind ? behind.split(' ') : []
  checkCounts(cursor, [xid, time, partial ?? '0', ...distances])
  return {
    origin,
    xid: Number(xid),
    time: Number(time),
    pending: distances.map((distance) => Number(xid) - Number(distance)),
    partial: key === undefined ? undefined : { xid: Number(partial), doc, key },
  }
}

/** Whether the log may hold rows that `from` has not seen. */
export function isBehind(from: Position, status: Status): boolean {
  const ended = (xid: number) => !status.running.includes(xid)
  return status.xid > from.xid || from.partial !== undefined || from.pending.some(ended)
}

/** Whether `from` has seen all transactions up to `xid`. */
export function hasSeen(from: Position, xid: number): boolean {
  const unseen = [from.xid + 1, from.partial?.xid ?? Number.POSITIVE_INFINITY, ...from.pending]
  return unseen.every((id) => id > xid)
}

/**
 * The position after `rows`: the rest of the partial transaction, and then others in order of id.
 * With `cut`, a limit has left out the rows after them.
 */
export function advance(
  from: Position,
  status: Status,
  rows: readonly Logged[] = [],
  cut = false,
): Position {
  const last = rows.at(-1)
  if (cut && last?.xid === from.partial?.xid) return { ...from, partial: last }

  const known = Math.max(status.known, from.xid)
  const listable = last !== undefined && last.xid - known <= MAX_UNKNOWN
  const partial = cut && listable ? last : undefined
  const ends = partial ? [partial] : listable ? [status, last] : [status]
  const { xid, time } = ends.reduce<{ xid: number; time: number }>(
    (latest, end) => (end.xid > latest.xid ? end : latest),
    from,
  )

  const running = new Set(status.running)
  const read = new Set(rows.map((row) => row.xid))
  const pending = [
    ...from.pending.filter((id) => running.has(id) || (partial && id > partial.xid)),
    ...[...running].filter((id) => id > from.xid && id <= known),
    ...Array.from({ length: xid - known }, (_, i) => known + i + 1),
  ].filter((id) => id <= xid && !read.has(id))
  return { origin: status.origin, xid, time, pending: pending.sort((a, b) => a - b), partial }
}
