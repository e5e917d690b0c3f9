// Format version 1 of an atom's tables. docs/storage.md describes it for readers.

import { quote } from '@x/internal/sql-name'
import type { Definition } from '../schema/schema.js'

/**
 * The table that says where the search for a fresh id starts: at 0 while it has no row. SQLite's own
 * choice, the largest id plus 1, would jump past every id that `map` left free.
 */
export const freshTable = (table: string) => `${table}$fresh`

export function atomDefinition(table: string): Definition {
  const pairs = {
    name: table,
    columns: ['id', 'string'],
    create: `CREATE TABLE main.${quote(table)} (
  id INTEGER PRIMARY KEY CHECK (id BETWEEN 0 AND ${Number.MAX_SAFE_INTEGER}),
  string TEXT NOT NULL UNIQUE
)`,
  }
  const fresh = {
    name: freshTable(table),
    columns: ['one', 'next'],
    create: `CREATE TABLE main.${quote(freshTable(table))} (
  one INTEGER PRIMARY KEY CHECK (one = 1),
  next INTEGER NOT NULL
)`,
  }
  return {
    kind: 'atom',
    version: () => 1,
    layers: () => '',
    canRead: () => true,
    objects: () => [pairs, fresh],
  }
}
