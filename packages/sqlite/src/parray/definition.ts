// Format version 1 of an array's tables. docs/storage.md describes it for readers.

import { quote } from '@x/internal/sql-name'
import type { Layout } from '@x/parray-core'
import {
  INDEX_FIELDS,
  type KeyIndex,
  layersText,
  mergeLayouts,
  parseLayers,
} from '@x/parray-core/store'
import type { Definition, SchemaObject } from '../schema/schema.js'

/** List items are indexed by this many first characters, since one may have 64 MiB. */
export const HEAD = 256

/** The name of something that belongs to a table. */
export const partOf = (table: string, part: string) => `${table}$${part}`

/** The indexes over keys that an array with these layers needs. */
export function indexesOf({ mtime, multi }: Layout): KeyIndex[] {
  const needed = { address: true, key: multi, doctime: mtime, time: mtime && multi }
  return (Object.keys(needed) as KeyIndex[]).filter((index) => needed[index])
}

export function arrayDefinition(table: string, wanted: Layout): Definition {
  return {
    kind: 'array',
    version: 1,
    layers: (subject, recorded) =>
      layersText(
        mergeLayouts(
          subject,
          recorded === undefined ? undefined : parseLayers(recorded, subject),
          wanted,
        ),
      ),
    objects(layers) {
      const layout = parseLayers(layers)
      const indexes = indexesOf(layout).map((name) =>
        index(table, name, table, INDEX_FIELDS[name].join(', '), name === 'address'),
      )
      return [keysTable(table, layout.list), ...indexes, ...(layout.list ? listObjects(table) : [])]
    },
  }
}

// Not WITHOUT ROWID: that would put values into the B-tree's inner pages, where each lookup reads
// them. The value comes last, so that the other columns can be read without it.
function keysTable(name: string, list: boolean): SchemaObject {
  return {
    name,
    columns: ['id', 'doc', 'key', 'mtime', ...(list ? [] : ['value'])],
    create: `CREATE TABLE main.${quote(name)} (
  id INTEGER PRIMARY KEY,
  doc TEXT NOT NULL,
  key TEXT NOT NULL,
  mtime INTEGER NOT NULL${list ? '' : ',\n  value TEXT NOT NULL'}
)`,
  }
}

function listObjects(table: string): SchemaObject[] {
  const items = partOf(table, 'items')
  const cascade = partOf(table, 'cascade')
  return [
    {
      name: items,
      columns: ['owner', 'position', 'value'],
      create: `CREATE TABLE main.${quote(items)} (
  owner INTEGER NOT NULL,
  position INTEGER NOT NULL,
  value TEXT NOT NULL
)`,
    },
    index(table, 'position', items, 'owner, position', true),
    index(table, 'item', items, `substr(value, 1, ${HEAD}), owner`, false),
    // A trigger, as a foreign key would depend on a setting of each connection. It may not name an
    // index: `unlikely` keeps it on one even if ANALYZE saw the table nearly empty.
    {
      name: cascade,
      create: `CREATE TRIGGER main.${quote(cascade)} AFTER DELETE ON ${quote(table)} BEGIN
  DELETE FROM ${quote(items)} WHERE unlikely(owner = OLD.id);
END`,
    },
  ]
}

function index(table: string, part: string, on: string, columns: string, unique: boolean) {
  const name = partOf(table, part)
  const kind = unique ? 'UNIQUE INDEX' : 'INDEX'
  return { name, create: `CREATE ${kind} main.${quote(name)} ON ${quote(on)} (${columns})` }
}
