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
import { type Names, partOf } from '../schema/catalog.js'
import type { Definition, SchemaObject } from '../schema/schema.js'

/** List items are indexed by this many first characters, since a B-tree entry has 2,704 bytes. */
export const HEAD = 256

export function arrayDefinition<S>(
  table: string,
  wanted: Layout,
  statements: (names: Names) => S,
): Definition<S> {
  const local = (part: string) => quote(partOf(table, part))
  return {
    kind: 'array',
    version: 1,
    parts: ['', 'ids', 'id', 'items', 'position', 'item', ...Object.keys(INDEX_FIELDS)],
    layers: (subject, recorded) =>
      layersText(
        mergeLayouts(
          subject,
          recorded === undefined ? undefined : parseLayers(recorded, subject),
          wanted,
        ),
      ),
    objects(names, layers) {
      const { list, mtime, multi } = parseLayers(layers)
      const needed = { key: multi, doctime: mtime, time: mtime && multi }
      const indexes = (Object.keys(needed) as (KeyIndex & keyof typeof needed)[])
        .filter((part) => needed[part])
        .map((part) => ({
          part,
          create: `CREATE INDEX ${local(part)} ON ${names()} (${INDEX_FIELDS[part].join(', ')})`,
        }))
      return [
        ...keysTable(names, local, list),
        ...indexes,
        ...(list ? itemsTable(names, local) : []),
      ]
    },
    statements,
  }
}

// An identity column, unlike `serial`, needs no privilege on its sequence. The value is text, since
// `jsonb` would reorder properties and refuse "\u0000".
function keysTable(names: Names, local: (part: string) => string, list: boolean): SchemaObject[] {
  const content = list ? 'length bigint' : 'value text'
  const create = `CREATE TABLE ${names()} (
  id bigint GENERATED ALWAYS AS IDENTITY (SEQUENCE NAME ${names('ids')}),
  doc text COLLATE "C" NOT NULL,
  key text COLLATE "C" NOT NULL,
  mtime bigint NOT NULL,
  ${content}${list ? '' : ' COLLATE "C"'} NOT NULL,
  CONSTRAINT ${local('address')} PRIMARY KEY (doc, key),
  CONSTRAINT ${local('id')} UNIQUE (id)
)`
  const columns = ['id bigint', 'doc text', 'key text', 'mtime bigint', content]
  return [{ part: '', create, columns }, { part: 'ids' }, { part: 'address' }, { part: 'id' }]
}

// No foreign key: a connection keeps the plan of its check, and one made while the table was small
// reads the whole table for each item of a large batch.
function itemsTable(names: Names, local: (part: string) => string): SchemaObject[] {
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
