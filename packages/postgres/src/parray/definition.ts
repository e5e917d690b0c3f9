// An array's tables: format version 1, or 2 with `expiry`. docs/storage.md describes them for readers.

import { quote } from '@x/internal/sql-name'
import type { Layout } from '@x/parray-core'
import { INDEX_FIELDS, layersText, mergeLayouts, parseLayers } from '@x/parray-core/store'
import { type Names, partOf } from '../schema/catalog.js'
import type { Definition, SchemaObject } from '../schema/definition.js'
import { NEVER } from './shape.js'

/** List items are indexed by this many first characters, since a B-tree entry has 2,704 bytes. */
export const HEAD = 256

type Local = (part: string) => string

const EXPIRES = `expires bigint NOT NULL DEFAULT ${NEVER}`

export function arrayDefinition<S>(
  table: string,
  wanted: Layout,
  statements: (names: Names) => S,
): Definition<S> {
  const local: Local = (part) => quote(partOf(table, part))
  return {
    kind: 'array',
    parts: [
      '',
      'keys',
      'ids',
      'id',
      'items',
      'position',
      'item',
      'expires',
      ...Object.keys(INDEX_FIELDS),
    ],
    layers(subject, recorded) {
      const stored = recorded === undefined ? undefined : parseLayers(recorded, subject)
      // A feed is known by its own tables.
      return layersText({ ...mergeLayouts(subject, stored, wanted), feed: false })
    },
    format: (layers) =>
      layers.split(' ').includes('expiry')
        ? { version: 2, main: 'keys' }
        : { version: 1, main: '' },
    objects(names, layers, migrating) {
      const layout = parseLayers(layers)
      const { list, mtime, multi, expiry } = layout
      const index = (part: string, fields: readonly string[]) => ({
        part,
        create: `CREATE INDEX ${local(part)} ON ${names()} (${fields.join(', ')})`,
      })
      return [
        ...(migrating ? migration(names, local, list) : keysTable(names, local, layout)),
        ...(multi ? [index('key', INDEX_FIELDS.key)] : []),
        ...(mtime ? [index('doctime', INDEX_FIELDS.doctime)] : []),
        ...(mtime && multi ? [index('time', INDEX_FIELDS.time)] : []),
        ...(expiry ? [{ ...index('expires', ['expires']), claimed: migrating }] : []),
        ...(list ? itemsTable(names, local) : []),
      ]
    },
    statements,
  }
}

const contentOf = (list: boolean) => (list ? 'length bigint' : 'value text')
const columnsOf = (list: boolean) => [
  'id bigint',
  'doc text',
  'key text',
  'mtime bigint',
  contentOf(list),
]

// An identity column, unlike `serial`, needs no privilege on its sequence. The value is text, since
// `jsonb` would reorder properties and refuse "\u0000".
function keysTable(names: Names, local: Local, { list, expiry }: Layout): SchemaObject[] {
  const create = `CREATE TABLE ${names()} (
  id bigint GENERATED ALWAYS AS IDENTITY (SEQUENCE NAME ${names('ids')}),
  doc text COLLATE "C" NOT NULL,
  key text COLLATE "C" NOT NULL,
  mtime bigint NOT NULL,
  ${contentOf(list)}${list ? '' : ' COLLATE "C"'} NOT NULL,${expiry ? ` ${EXPIRES},` : ''}
  CONSTRAINT ${local('address')} PRIMARY KEY (doc, key),
  CONSTRAINT ${local('id')} UNIQUE (id)
)`
  const implied = [{ part: 'ids' }, { part: 'address' }, { part: 'id' }]
  if (!expiry) return [{ part: '', create, columns: columnsOf(list) }, ...implied]
  const columns = [...columnsOf(list), 'expires bigint']
  return [{ part: 'keys', create, columns }, { part: '', create: fence(names) }, ...implied]
}

/** From version 1 to 2. No row is rewritten, and grants and triggers follow the table. */
function migration(names: Names, local: Local, list: boolean): SchemaObject[] {
  const create = `ALTER TABLE ${names('')} RENAME TO ${local('keys')};
    ALTER TABLE ${names()} ADD COLUMN ${EXPIRES}; ${fence(names)}`
  return [
    { part: '', columns: columnsOf(list) },
    { part: 'keys', create, claimed: true },
  ]
}

/**
 * A handle reads the version only at its first call. One that was open during the migration would go on
 * to show expired keys, and to write values under old deadlines. So the table's name passes to a view
 * that has none of the old columns, on which each of its statements fails.
 */
function fence(names: Names): string {
  return `CREATE VIEW ${names('')} AS SELECT expires FROM ${names()}
    WHERE expires > extract(epoch FROM now()) * 1000`
}

// No foreign key: a connection keeps the plan of its check, and one made while the table was small
// reads the whole table for each item of a large batch.
function itemsTable(names: Names, local: Local): SchemaObject[] {
  const create = `CREATE TABLE ${names('items')} (
  owner bigint NOT NULL,
  position bigint NOT NULL,
  value text COLLATE "C" NOT NULL,
  CONSTRAINT ${local('position')} PRIMARY KEY (owner, position)
)`
  const index = `CREATE INDEX ${local('item')} ON ${names('items')} (substr(value, 1, ${HEAD}))`
  return [
    { part: 'items', create, columns: ['owner bigint', 'position bigint', 'value text'] },
    { part: 'position' },
    { part: 'item', create: index },
  ]
}
