// Version 1 of a feed's tables and triggers. docs/feed.md describes it for readers.
//
// Triggers do all the work, so that writers without the layer keep the log and bound it too. None may
// rely on a conflict clause, which that of the writer's own statement would override.

import { quote } from '@x/internal/sql-name'
import type { Layout } from '@x/parray-core/store'
import { keysTableOf, partOf } from '../parray/definition.js'

export const VERSION = 1

/** The log is compacted this many rows at a time, and at least as many of the latest are left alone. */
const BLOCK = 1024

/** Milliseconds since the epoch, in SQL that any writer's version of SQLite can run. */
export const NOW = "CAST((julianday('now') - 2440587.5) * 86400000 AS INTEGER)"

/** Its type, the suffix of its name, and what follows the name in `CREATE`. */
export type FeedObject = readonly [type: 'table' | 'index' | 'trigger', part: string, body: string]

const FEED = `(
  version INTEGER NOT NULL,
  origin TEXT NOT NULL,
  retain INTEGER NOT NULL,
  compacted INTEGER NOT NULL,
  horizon INTEGER NOT NULL
)`

const CHANGES = `(
  sequence INTEGER PRIMARY KEY,
  doc TEXT NOT NULL,
  key TEXT NOT NULL,
  removed INTEGER NOT NULL,
  time INTEGER NOT NULL,
  nonce INTEGER NOT NULL,
  compacted INTEGER
)`

/** In the order of creation. */
export function feedObjects(table: string, layout: Layout): FeedObject[] {
  const name = (part: string) => quote(partOf(table, part))
  const [feed, changes] = [name('feed'), name('changes')]
  const on = `ON ${quote(keysTableOf(table, layout))}`
  const log = (row: string, removed: number) => `BEGIN
  INSERT INTO ${changes} (doc, key, removed, time, nonce)
  VALUES (${row}.doc, ${row}.key, ${removed}, ${NOW}, random() & 8388607);
END`
  const moved = 'WHEN OLD.doc <> NEW.doc OR OLD.key <> NEW.key'
  const advance = `WHEN NEW.sequence % ${BLOCK} = 0 BEGIN
  UPDATE ${feed} SET compacted = NEW.sequence - ${BLOCK};
END`
  return [
    ['table', 'feed', FEED],
    ['table', 'changes', CHANGES],
    ['table', 'pauses', '(sequence INTEGER PRIMARY KEY, time INTEGER NOT NULL)'],
    // Partial, so that a write touches no page of the log but its last.
    ['index', 'changed', `ON ${changes} (key, doc) WHERE compacted`],
    ['index', 'removals', `ON ${changes} (time) WHERE compacted AND removed`],
    ['trigger', 'inserted', `AFTER INSERT ${on} ${log('NEW', 0)}`],
    ['trigger', 'updated', `AFTER UPDATE ${on} ${log('NEW', 0)}`],
    ['trigger', 'deleted', `AFTER DELETE ${on} ${log('OLD', 1)}`],
    ['trigger', 'renamed', `AFTER UPDATE OF doc, key ${on} ${moved} ${log('OLD', 1)}`],
    // Two triggers, since SQLite sets up the whole of one before it tests the condition.
    ['trigger', 'grown', `AFTER INSERT ON ${changes} ${advance}`],
    ['trigger', 'compact', `AFTER UPDATE OF compacted ON ${feed} ${compaction(name)}`],
  ]
}

/**
 * Notes the two longest pauses between the rows of a block, leaves one row for each of its keys, and
 * forgets removals that are older than `retain`.
 */
function compaction(name: (part: string) => string): string {
  const [feed, changes, pauses] = [name('feed'), name('changes'), name('pauses')]
  const block = 'sequence > OLD.compacted AND sequence <= NEW.compacted'
  const cutoff = `${NOW} - NEW.retain`
  const overdue = `SELECT sequence FROM ${changes} INDEXED BY ${name('removals')}
    WHERE compacted AND removed AND time < ${cutoff}
    ORDER BY time LIMIT ${2 * BLOCK}`
  return `BEGIN
  INSERT INTO ${pauses} SELECT sequence, time FROM ${changes} AS c WHERE ${block}
    ORDER BY coalesce((SELECT time FROM ${changes} WHERE sequence = c.sequence - 1), 0) - time LIMIT 2;
  DELETE FROM ${pauses} WHERE sequence < (
    SELECT min(sequence) FROM ${pauses} WHERE time >= ${cutoff});
  DELETE FROM ${changes} WHERE sequence IN (
    SELECT (SELECT sequence FROM ${changes} INDEXED BY ${name('changed')}
      WHERE compacted AND key = c.key AND doc = c.doc)
    FROM ${changes} AS c WHERE ${block});
  UPDATE ${changes} SET compacted = 1 WHERE sequence IN (
    SELECT max(sequence) FROM ${changes} NOT INDEXED WHERE ${block} GROUP BY key, doc);
  DELETE FROM ${changes} WHERE ${block} AND compacted IS NULL;
  UPDATE ${feed} SET horizon = max(horizon, (SELECT coalesce(max(sequence), 0) FROM (
    ${overdue})));
  DELETE FROM ${changes} WHERE sequence IN (
    ${overdue});
END`
}
