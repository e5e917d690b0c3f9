// Version 1 of a feed's tables and triggers. docs/feed.md describes it for readers.
//
// Triggers do all the work, so that writers without the layer keep the log and bound it too.

import { quote } from '@x/internal/sql-name'
import { type Names, partOf } from '../schema/catalog.js'

export const VERSION = 1

/** The names that it takes among the schema's tables and indexes. */
export const PARTS = ['feed', 'version', 'changes', 'changed', 'order', 'removals']

/** By the suffix of its name, what each trigger is for. */
const TRIGGERS = {
  inserted: ['AFTER INSERT', 'REFERENCING NEW TABLE AS written FOR EACH STATEMENT'],
  updated: ['AFTER UPDATE', 'REFERENCING NEW TABLE AS written FOR EACH STATEMENT'],
  deleted: ['AFTER DELETE', 'REFERENCING OLD TABLE AS written FOR EACH STATEMENT'],
  renamed: ['AFTER UPDATE OF doc, key', 'FOR EACH ROW'],
  truncated: ['BEFORE TRUNCATE', 'FOR EACH STATEMENT'],
}

export const TRIGGER_COUNT = Object.keys(TRIGGERS).length

export const milliseconds = (time: string) => `(date_part('epoch', ${time}) * 1000)::bigint`
export const NOW = milliseconds('now()')
export const CLUSTER = '(pg_control_system()).system_identifier'
export const snapshotBound = (bound: 'xmin' | 'xmax') =>
  `pg_snapshot_${bound}(pg_current_snapshot())::text::bigint`

/**
 * Whether a row of the log was written in this cluster. A dump brings along transaction ids that may
 * lie in the future here; such a row's `xmin`, the transaction that really stored it, is the older.
 */
export const NATIVE = '(xmin::text::bigint - xid) & 4294967295 < 2147483648'

/** Text as SQL, whatever `standard_conforming_strings` says. */
export const literal = (text: string) => `E'${text.replace(/['\\]/g, '$&$&')}'`

export function createFeed(table: string, names: Names, retain: number): string[] {
  const local = (part: string) => quote(partOf(table, part))
  const log = `${names('log')}()`
  return [
    `CREATE TABLE ${names('feed')} (
  version integer CONSTRAINT ${local('version')} PRIMARY KEY,
  retain bigint NOT NULL,
  cluster bigint NOT NULL,
  horizon bigint NOT NULL
)`,
    `INSERT INTO ${names('feed')} VALUES (${VERSION}, ${retain}, ${CLUSTER}, 0)`,
    `CREATE TABLE ${names('changes')} (
  xid bigint NOT NULL,
  time bigint NOT NULL,
  removed boolean NOT NULL,
  doc text COLLATE "C" NOT NULL,
  key text COLLATE "C" NOT NULL,
  CONSTRAINT ${local('changed')} PRIMARY KEY (doc, key)
)`,
    `CREATE INDEX ${local('order')} ON ${names('changes')} (xid, doc, key)`,
    `CREATE INDEX ${local('removals')} ON ${names('changes')} (time) WHERE removed`,
    // It runs with its owner's rights, so that writers need no new ones.
    `CREATE FUNCTION ${log} RETURNS trigger LANGUAGE plpgsql
SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS ${literal(logger(names))}`,
    `REVOKE ALL ON FUNCTION ${log} FROM PUBLIC`,
    ...Object.entries(TRIGGERS).map(
      ([part, [event, level]]) =>
        `CREATE TRIGGER ${local(part)} ${event} ON ${names()} ${level} EXECUTE FUNCTION ${log}`,
    ),
  ]
}

/**
 * Keeps one row for each key. About every 32nd removal also forgets some that are overdue. It does not
 * name the table of keys, which the migration to `expiry` renames.
 */
function logger(names: Names): string {
  const [feed, changes] = [names('feed'), names('changes')]
  const insert = `INSERT INTO ${changes} SELECT pg_current_xact_id()::text::bigint, ${NOW},`
  const orUpdate = `
    ON CONFLICT (doc, key) DO UPDATE SET xid = excluded.xid, time = excluded.time, removed = excluded.removed`
  const log = (removed: boolean, source: string) => `${insert} ${removed}, ${source}${orUpdate};`
  // The horizon must stay below every running transaction, which a cursor may have yet to see.
  const overdue = `FROM ${changes}
      WHERE removed AND time < ${NOW} - (SELECT retain FROM ${feed})
        AND (xid < ${snapshotBound('xmin')} OR NOT ${NATIVE})`
  return `
DECLARE
  removals bigint;
BEGIN
  IF TG_LEVEL = 'ROW' THEN
    ${log(true, 'OLD.doc, OLD.key')}
    RETURN NULL;
  ELSIF TG_OP IN ('INSERT', 'UPDATE') THEN
    ${log(false, 'doc, key FROM written')}
    RETURN NULL;
  ELSIF TG_OP = 'DELETE' THEN
    ${log(true, 'doc, key FROM written')}
  ELSIF current_setting('transaction_isolation') = 'read committed' THEN
    EXECUTE ${literal(`${insert} true, doc, key FROM `)} || TG_RELID::regclass || ${literal(orUpdate)};
  ELSE
    RAISE 'a table with a feed can be truncated only in READ COMMITTED, which sees every key';
  END IF;

  GET DIAGNOSTICS removals = ROW_COUNT;
  IF removals <= random() * 32 THEN RETURN NULL; END IF;
  PERFORM FROM ${feed} WHERE EXISTS (SELECT ${overdue}) FOR UPDATE SKIP LOCKED;
  IF FOUND THEN
    WITH forgotten AS (
      DELETE FROM ${changes} WHERE ctid = ANY (ARRAY(SELECT ctid ${overdue}
      ORDER BY time LIMIT 2 * removals + 64 FOR UPDATE SKIP LOCKED))
      RETURNING xid, ${NATIVE} AS native
    ) UPDATE ${feed} SET cluster = ${CLUSTER}, horizon = greatest(
      CASE cluster WHEN ${CLUSTER} THEN horizon ELSE 0 END,
      (SELECT max(xid) FROM forgotten WHERE native));
  END IF;
  RETURN NULL;
END
`
}
