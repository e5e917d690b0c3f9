import { staleCursor } from '@x/internal/feed'
import type { ChangedRow, Layout } from '@x/parray-core/store'
import type { Session } from '../connection/transaction.js'
import { NEVER } from '../parray/shape.js'
import type { Names } from '../schema/catalog.js'
import { CLUSTER, milliseconds, NATIVE, NOW, snapshotBound, TRIGGER_COUNT } from './definition.js'
import { hasSeen, type Logged, type Position, type Status } from './position.js'
import { triggersOf } from './setup.js'

/** The status of a log, and what may keep a reader from going on. */
export interface FullStatus extends Status {
  /** `false` if a trigger is missing or disabled. */
  readonly recording: boolean
  /** The transaction of the latest removal that has been forgotten. */
  readonly horizon: number
  /** Whether the reader has seen a transaction that this primary has not come to. */
  readonly ahead: boolean
  /** Whether an id that the reader has seen was given to another transaction after a restart. */
  readonly reused: boolean
  /** Whether the transaction that asks has written to the table. */
  readonly written: boolean
}

/** A horizon from another cluster, which a dump has brought along, means nothing here. */
const HORIZON = `CASE cluster WHEN ${CLUSTER} THEN horizon ELSE 0 END`

const TIMELINE = `CASE WHEN pg_is_in_recovery()
  THEN greatest((pg_control_checkpoint()).timeline_id, (pg_control_recovery()).min_recovery_end_timeline)
  ELSE ('x' || left(pg_walfile_name(pg_current_wal_lsn()), 8))::bit(32)::integer END`

// The origin changes with a failover or a recovery to an earlier time (the timeline), with a restored
// dump or a copy of the database (the ids), and whenever a trigger has been disabled (its `xmin`).
//
// A standby's snapshot does not list the running transactions, so there each is asked for its status.
function statusQuery(names: Names): string {
  const changes = names('changes')
  const latest = (condition: string) =>
    `SELECT xid, time FROM ${changes} WHERE ${condition} AND ${NATIVE} ORDER BY xid DESC LIMIT 1`
  const [xmin, xmax] = [snapshotBound('xmin'), snapshotBound('xmax')]
  const started = milliseconds('pg_postmaster_start_time()')
  return `SELECT json_build_object(
    'origin', 'pg' || left(md5(concat_ws(' ', ${CLUSTER}, ${TIMELINE}, triggers.ids,
      (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database()))), 16),
    'recording', triggers.count = ${TRIGGER_COUNT},
    'horizon', horizon,
    'xid', greatest(last.xid, horizon),
    'time', CASE WHEN last.xid >= horizon THEN last.time ELSE 0 END,
    'known', CASE WHEN standby THEN greatest(last.xid, horizon) ELSE ${xmax} - 1 END,
    'running', ARRAY(
      SELECT pg_snapshot_xip(pg_current_snapshot())::text::bigint
      UNION SELECT id FROM unnest($2::bigint[]) AS id WHERE id >= ${xmax}
      UNION SELECT id FROM (
        SELECT unnest($2) UNION ALL SELECT generate_series(greatest(${xmin}, $1::bigint + 1), last.xid)
      ) AS doubtful (id) WHERE standby AND CASE WHEN id >= ${xmin} AND id < ${xmax}
        THEN pg_xact_status(id::text::xid8) = 'in progress' END),
    'ahead', NOT standby AND $1 >= ${xmax},
    'reused', NOT standby AND $3::bigint BETWEEN 1 AND ${started} - 1
      AND EXISTS (SELECT FROM (${latest('xid <= $1 AND xid <> ALL ($2)')}) AS seen WHERE time >= ${started}),
    'written', EXISTS (${latest('xid = pg_current_xact_id_if_assigned()::text::bigint')})
  )::text
  FROM (SELECT ${HORIZON} AS horizon, pg_is_in_recovery() AS standby FROM ${names('feed')}) AS feed
  CROSS JOIN (
    SELECT count(*), string_agg(oid || ' ' || xmin::text, ' ' ORDER BY oid) AS ids
    FROM ${triggersOf(names)} AND tgenabled IN ('O', 'A')
  ) AS triggers
  LEFT JOIN (${latest(`xid < ${xmax}`)}) AS last ON true`
}

// Each branch is one range of an index. The feed's own row comes even if no change does, since
// removals may have been forgotten after the status was taken.
function changesQuery(names: Names, { list, expiry }: Layout): string {
  const branch = (turn: number, condition: string) => `(
    SELECT ${turn} AS turn, * FROM ${names('changes')}
    WHERE ${condition} AND ($7::text IS NULL OR doc = $7) AND ${NATIVE} ORDER BY xid, doc, key LIMIT $6)`
  const items = `SELECT value FROM ${names('items')} WHERE owner = k.id ORDER BY position`
  return `SELECT (SELECT ${HORIZON} FROM ${names('feed')})::text, xid::text, time::text, doc, key,
    (removed AND time < ${NOW} - retain)::text, (
      SELECT ${list ? `to_json(ARRAY(${items}))::text` : 'value'} FROM ${names()} AS k
      WHERE k.doc = c.doc AND k.key = c.key AND ${expiry ? 'k.expires' : NEVER} > $8::bigint)
  FROM (SELECT retain FROM ${names('feed')} LIMIT 1) AS feed LEFT JOIN (
    ${branch(0, 'xid = $3::bigint AND (doc, key) > ($4::text, $5::text)')}
    UNION ALL ${branch(1, 'xid = ANY ($2::bigint[])')}
    UNION ALL ${branch(1, `xid > $1::bigint AND xid < ${snapshotBound('xmax')}`)}
    ORDER BY turn, xid, doc, key LIMIT $6
  ) AS c ON true ORDER BY turn, c.xid, doc, key`
}

/** Reads the log of one table. */
export class Log {
  readonly #list: boolean
  readonly #sql: { status: string; changes: string }

  constructor(names: Names, layout: Layout) {
    this.#list = layout.list
    this.#sql = { status: statusQuery(names), changes: changesQuery(names, layout) }
  }

  /** `undefined` if the feed has lost its row. */
  async status(session: Pick<Session, 'read'>, from: Position): Promise<FullStatus | undefined> {
    const { rows } = await session.read(this.#sql.status, [
      from.xid,
      `{${from.pending}}`,
      from.time,
    ])
    return rows[0] && JSON.parse(rows[0][0])
  }

  /** The first rows that `from` has not seen, in the order that `advance` expects. */
  async rows(session: Session, from: Position, limit: number, only: string | undefined) {
    const { xid = null, doc = null, key = null } = from.partial ?? {}
    const most = Number.isFinite(limit) ? limit : null
    const values = [from.xid, `{${from.pending}}`, xid, doc, key, most, only ?? null, Date.now()]
    const { rows } = await session.read(this.#sql.changes, values)
    if (!hasSeen(from, Number(rows[0]?.[0]))) throw staleCursor('old')
    if (rows[0][1] === null) return []
    return rows.map(([, xid, time, doc, key, overdue, text]): Logged & ChangedRow => {
      if (overdue === 'true' && text === null) throw staleCursor('old')
      const value = text === null ? undefined : this.#list ? JSON.parse(text) : text
      return { xid: Number(xid), time: Number(time), doc, key, value }
    })
  }
}
