import {
  afterOwnWrite,
  checkCounts,
  parseCursor,
  staleCursor,
  toCursor,
  watchInTransaction,
} from '@x/internal/feed'
import { quote } from '@x/internal/sql-name'
import type { ChangedRows, Feed, Layout, Subscription } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import { keysTableOf, partOf } from '../parray/definition.js'
import { Lists } from '../parray/lists.js'
import { NOW } from './definition.js'
import { Poller } from './poller.js'
import { refuse, setUpFeed } from './setup.js'

/** A row of the log. A restore or a rollback gives its number to another, but not its time and nonce. */
interface Position {
  readonly sequence: number
  readonly time: number
  readonly nonce: number
}

interface Found extends Position {
  readonly doc: string
  readonly key: string
  readonly overdue: number
  readonly id: number | null
  readonly value: string | null
}

interface State {
  readonly origin: string
  /** The rows up to this one have been compacted. */
  readonly compacted: number
  /** The latest removal that has been forgotten. */
  readonly horizon: number
  readonly retain: number
}

const START: Position = { sequence: 0, time: 0, nonce: 0 }

function statements(table: string, layout: Layout) {
  const { list, expiry } = layout
  const [feed, changes, pauses] = ['feed', 'changes', 'pauses'].map(
    (part) => `main.${quote(partOf(table, part))}`,
  )
  const recent = `FROM ${changes} NOT INDEXED WHERE sequence > ?`
  const upTo = 'WHERE sequence <= ? ORDER BY sequence DESC LIMIT 1'
  return {
    state: `SELECT origin, compacted, horizon, retain FROM ${feed}`,
    last: `SELECT sequence, time, nonce FROM ${changes} ORDER BY sequence DESC LIMIT 1`,
    rowUpTo: `SELECT sequence, time, nonce FROM ${changes} ${upTo}`,
    pauseUpTo: `SELECT time AS value FROM ${pauses} ${upTo}`,
    // Only the rows that are not yet compacted can repeat a key, and they are few.
    changes: `SELECT sequence, time, nonce, c.doc, c.key, id, ${list ? 'NULL' : 'value'} AS value,
        removed AND time < ${NOW} - ? AS overdue
      FROM ${changes} AS c NOT INDEXED
      LEFT JOIN main.${quote(keysTableOf(table, layout))} AS k INDEXED BY ${quote(partOf(table, 'address'))}
        ON k.doc = c.doc AND k.key = c.key AND coalesce(${expiry ? 'expires' : 'NULL'} > ?, true)
      WHERE sequence > ? AND c.doc = coalesce(?, c.doc) AND CASE
        WHEN compacted IS NULL THEN sequence IN (SELECT max(sequence) ${recent} GROUP BY key, doc)
        WHEN (c.key, c.doc) IN (SELECT key, doc ${recent}) THEN false
        ELSE true END
      ORDER BY sequence LIMIT +?`,
  }
}

export class SqliteFeed implements Feed<'sync'> {
  readonly #connection: Connection
  readonly #ensureTable: () => unknown
  readonly #table: string
  readonly #layout: Layout
  readonly #sql: ReturnType<typeof statements>
  readonly #lists: Lists
  readonly #poller = new Poller(() => this.#look())
  /** The version of the database's schema in which the feed was last found whole. */
  #checkedAt: number | undefined
  /** In a transaction of the table, the last row of the log when it began. */
  #begunAt: number | undefined

  constructor(connection: Connection, table: string, layout: Layout, ensureTable: () => unknown) {
    this.#connection = connection
    this.#ensureTable = ensureTable
    this.#table = table
    this.#layout = layout
    this.#sql = statements(table, layout)
    this.#lists = new Lists(connection, table)
  }

  cursor(): string {
    return this.#read(cursorAt)
  }

  changes(cursor: string, limit: number, doc?: string): ChangedRows {
    return this.#read((state, last) => {
      const since = this.#check(cursor, state)
      if (since === last.sequence) return { rows: [], cursor }
      const recent = Math.max(since, state.compacted)
      const most = Number.isFinite(limit) ? limit : -1
      const values = [state.retain, Date.now(), since, doc ?? null, recent, recent, most]
      const found = this.#connection.all<Found>(this.#sql.changes, ...values)
      if (found.some((row) => row.overdue)) throw staleCursor('old')
      const rows = found.map(({ doc, key, id, value }) => ({
        doc,
        key,
        value: id === null ? undefined : (value ?? this.#lists.load(id)),
      }))
      return { rows, cursor: cursorAt(state, found[limit - 1] ?? last) }
    })
  }

  subscribe(wake: () => void): Subscription<'sync'> {
    if (this.#connection.inTransaction) throw watchInTransaction()
    this.#ensureTable()
    const [main] = this.#connection.all<{ file: string }>('PRAGMA database_list')
    this.#poller.add(wake, main.file)
    return {
      changes: (cursor, limit) => {
        if (!this.#connection.inTransaction) return this.changes(cursor, limit)
        this.#poller.retry()
        return { rows: [], cursor }
      },
      stop: () => this.#poller.delete(wake),
    }
  }

  /** Call this when a transaction of the table has begun, and the result when it ends. */
  enter(): () => void {
    const outer = this.#begunAt
    try {
      this.#begunAt ??= this.#last().sequence
    } catch {
      // A read-only database may have no feed. Any other cause comes up again at the next call.
    }
    return () => {
      this.#begunAt = outer
    }
  }

  #read<T>(work: (state: State, last: Position) => T): T {
    const connection = this.#connection
    this.#ensureTable()
    const version = this.#schemaVersion()
    if (version !== this.#checkedAt) {
      if (!setUpFeed(connection, this.#table, this.#layout)) {
        const advice = 'open the table with feed() once where it can be written'
        throw refuse(
          connection,
          this.#table,
          `does not exist, and the database is read-only: ${advice}`,
        )
      }
      // A rollback gives the same version to another schema.
      if (!connection.inTransaction) this.#checkedAt = version
    }
    return connection.read(() => {
      const last = this.#last()
      if (last.sequence !== (this.#begunAt ?? last.sequence)) throw afterOwnWrite()
      const state = connection.get<State>(this.#sql.state)
      if (state) return work(state, last)
      this.#checkedAt = undefined
      throw refuse(connection, this.#table, 'has lost its row, and starts over at the next call')
    })
  }

  /** The number in a cursor, if the log can go on from it. */
  #check(cursor: string, state: State): number {
    const [origin, ...fields] = parseCursor(cursor)
    if (origin !== state.origin) throw staleCursor('foreign')
    checkCounts(cursor, [fields[0], fields[1], fields[2]])
    const [sequence, time, nonce] = fields.map(Number)
    if (sequence < state.horizon) throw staleCursor('old')

    const row = this.#connection.get<Position>(this.#sql.rowUpTo, sequence) ?? START
    // Once the cursor's own row is gone, a restore shows in earlier rows that were written later.
    const sameHistory =
      row.sequence === sequence
        ? row.time === time && row.nonce === nonce
        : sequence <= state.compacted &&
          Math.max(row.time, this.#connection.value(this.#sql.pauseUpTo, sequence) ?? 0) <= time
    if (!sameHistory) throw staleCursor('foreign')
    return sequence
  }

  #look(): string | undefined {
    if (this.#connection.inTransaction) return undefined
    const { sequence, nonce } = this.#last()
    return `${this.#schemaVersion()} ${sequence} ${nonce}`
  }

  #last(): Position {
    return this.#connection.get<Position>(this.#sql.last) ?? START
  }

  #schemaVersion(): number | undefined {
    const sql = 'PRAGMA main.schema_version'
    return this.#connection.get<{ schema_version: number }>(sql)?.schema_version
  }
}

function cursorAt({ origin }: State, { sequence, time, nonce }: Position): string {
  return toCursor(origin, sequence, time, nonce)
}
