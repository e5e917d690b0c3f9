// Format versions 1 and 2 of an array's tables. docs/storage.md describes them for readers.

import { quote } from '@x/internal/sql-name'
import {
  INDEX_FIELDS,
  type KeyIndex,
  type Layout,
  layersText,
  mergeLayouts,
  parseLayers,
} from '@x/parray-core/store'
import type { Definition, SchemaObject } from '../schema/schema.js'

/** The deadline of a row as it is indexed, so that the keys which have not expired are one range. */
export const DEADLINE = `ifnull(expires, ${Number.MAX_SAFE_INTEGER})`

/** List items are indexed by this many first characters, since one may have 64 MiB. */
export const HEAD = 256

/** The name of something that belongs to a table. */
export const partOf = (table: string, part: string) => `${table}$${part}`

/** The indexes over keys that an array with these layers needs. */
function indexesOf({ mtime, multi }: Layout): KeyIndex[] {
  const needed = { address: true, key: multi, doctime: mtime, time: mtime && multi }
  return (Object.keys(needed) as KeyIndex[]).filter((index) => needed[index])
}

/** The table that has a row for each key. With `expiry`, the array's own name is that of a view. */
export const keysTableOf = (table: string, layout: Layout) =>
  layout.expiry ? partOf(table, 'keys') : table

const hasExpiry = (layers: string) => layers.split(' ').includes('expiry')

export function arrayDefinition(table: string, wanted: Layout): Definition {
  return {
    kind: 'array',
    version: (layers) => (hasExpiry(layers) ? 2 : 1),
    layers(subject, recorded) {
      const stored = recorded === undefined ? undefined : parseLayers(recorded, subject)
      // A feed keeps its own record.
      return layersText({ ...mergeLayouts(subject, stored, wanted), feed: false })
    },
    objects(layers, recorded) {
      const layout = parseLayers(layers)
      const keys = keysTableOf(table, layout)
      const indexes = indexesOf(layout).map((name) =>
        index(table, name, keys, INDEX_FIELDS[name].join(', '), name === 'address'),
      )
      if (layout.expiry) indexes.push(index(table, 'expires', keys, DEADLINE, false))
      const migrates = layout.expiry && recorded !== undefined && !hasExpiry(recorded)
      return [
        ...(migrates ? migration(table, layout) : mainObjects(table, layout)),
        ...indexes,
        ...(layout.list ? listObjects(table, keys) : []),
      ]
    },
    canRead: (recorded) => !wanted.expiry || hasExpiry(recorded),
  }
}

// Not WITHOUT ROWID: that would put values into the B-tree's inner pages, where each lookup reads
// them. The value comes after the columns of version 1, so that those can be read without it.
function mainObjects(table: string, layout: Layout): SchemaObject[] {
  const columns = {
    id: 'INTEGER PRIMARY KEY',
    doc: 'TEXT NOT NULL',
    key: 'TEXT NOT NULL',
    mtime: 'INTEGER NOT NULL',
    ...(!layout.list && { value: 'TEXT NOT NULL' }),
    ...(layout.expiry && { expires: 'INTEGER' }),
  }
  const name = keysTableOf(table, layout)
  const lines = Object.entries(columns).map(([column, type]) => `\n  ${column} ${type}`)
  const keys = {
    name,
    columns: Object.keys(columns),
    create: `CREATE TABLE main.${quote(name)} (${lines}\n)`,
  }
  if (!layout.expiry) return [keys]
  const now = "round((julianday('now') - 2440587.5) * 86400000)"
  const view = `CREATE VIEW main.${quote(table)} AS
SELECT * FROM ${quote(name)} WHERE ${DEADLINE} > ${now}`
  return [keys, { name: table, columns: keys.columns, create: view }]
}

/**
 * From version 1 to 2. A handle that is already open does not look at the version again, and would
 * show expired keys and write under old deadlines. With a view in the table's place it can do neither.
 */
function migration(table: string, layout: Layout): SchemaObject[] {
  const [keys, view] = mainObjects(table, layout)
  const create = [
    `ALTER TABLE main.${quote(table)} RENAME TO ${quote(keys.name)}`,
    `ALTER TABLE main.${quote(keys.name)} ADD COLUMN expires INTEGER`,
    view.create,
  ].flat()
  return [...mainObjects(table, { ...layout, expiry: false }), { name: keys.name, create }]
}

function listObjects(table: string, keys: string): SchemaObject[] {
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
      create: `CREATE TRIGGER main.${quote(cascade)} AFTER DELETE ON ${quote(keys)} BEGIN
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
