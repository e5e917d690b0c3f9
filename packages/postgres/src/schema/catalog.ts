// What the database says about our tables.

import { quote } from '@x/internal/sql-name'
import type { Session } from '../connection/transaction.js'

/** The name of something that belongs to a table. */
export const partOf = (table: string, part: string) => `${table}$${part}`

/** Gives the SQL for the main table, or for a part, with the schema. `''` is the name with no suffix. */
export type Names = (part?: string) => string

export function namesOf(schema: string, table: string, main = ''): Names {
  return (part = main) => `${quote(schema)}.${quote(part ? partOf(table, part) : table)}`
}

export interface Catalog {
  readonly encoding: string
  /** `null` if the schema that was asked for does not exist, or none on the `search_path` does. */
  readonly schema: string | null
  /** The names in use, each with its columns as `name type`. Only a table has columns. */
  readonly objects: ReadonlyMap<string, readonly string[]>
}

// One snapshot answers for all, so a table that another process is creating is seen whole or not at
// all. Types are listed because a table needs its name among those too. With
// `quote_all_identifiers`, `format_type` quotes its result.
const SURVEY = `
SELECT current_setting('server_encoding'), n.nspname::text, (
  SELECT json_agg(json_build_array(name, columns))::text FROM (
    SELECT c.relname AS name, ARRAY(
      SELECT a.attname || ' ' || btrim(format_type(a.atttypid, NULL), '"')
      FROM pg_catalog.pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0 AND c.relkind IN ('r', 'p')
    ) AS columns
    FROM pg_catalog.pg_class c WHERE c.relnamespace = n.oid AND c.relname = ANY (wanted)
    UNION ALL
    SELECT t.typname, '{}' FROM pg_catalog.pg_type t
    WHERE t.typnamespace = n.oid AND t.typname = ANY (wanted) AND t.typrelid = 0 AND t.typelem = 0
  ) AS found
)
FROM CAST($3 AS name[]) AS wanted LEFT JOIN pg_catalog.pg_namespace n ON n.nspname = coalesce($1, (
  SELECT s.nspname FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace s ON s.oid = c.relnamespace
  WHERE c.oid = to_regclass($2)
), current_schema())`

/** Looks names up in `schema`, or else where the `search_path` finds or would create `table`. */
export async function readCatalog(
  session: Session,
  schema: string | undefined,
  table: string,
  names: readonly string[],
): Promise<Catalog> {
  const list = `{${names.map((name) => `"${name.replace(/["\\]/g, '\\$&')}"`).join()}}`
  const [row] = (await session.read(SURVEY, [schema ?? null, quote(table), list])).rows
  return { encoding: row[0], schema: row[1], objects: new Map(JSON.parse(row[2] ?? '[]')) }
}
