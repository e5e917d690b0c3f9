// Format version 1 of an atom's tables. docs/storage.md describes it for readers.

import { fault, show } from '@x/internal/errors'
import { quote } from '@x/internal/sql-name'
import { type Names, partOf } from '../schema/catalog.js'
import type { Definition } from '../schema/definition.js'

/**
 * What strings are indexed by, since a B-tree entry has 2,704 bytes and nobody can make SHA-256
 * collide. `convert_to` would be plainer than `decode`, but an index may not use it.
 */
export const digestOf = (text: string) =>
  String.raw`sha256(decode(replace(${text}, E'\\', E'\\\\'), 'escape'))`

export function atomDefinition<S>(table: string, statements: (names: Names) => S): Definition<S> {
  const local = (part: string) => quote(partOf(table, part))
  return {
    kind: 'atom',
    format: () => ({ version: 1, main: '' }),
    parts: ['', 'id', 'string', 'fresh', 'one'],
    layers(subject, recorded) {
      if (!recorded) return ''
      const problem = `has the layers ${show(recorded)}, which this release does not know`
      throw fault('BAD_SCHEMA', `${subject} ${problem}`)
    },
    objects: (names) => [
      {
        part: '',
        columns: ['id bigint', 'string text'],
        create: `CREATE TABLE ${names()} (
  id bigint CONSTRAINT ${local('id')} PRIMARY KEY CHECK (id BETWEEN 0 AND ${Number.MAX_SAFE_INTEGER}),
  string text COLLATE "C" NOT NULL
)`,
      },
      { part: 'id' },
      {
        part: 'string',
        create: `CREATE UNIQUE INDEX ${local('string')} ON ${names()} (${digestOf('string')})`,
      },
      // Where the search for a fresh id starts: at 0 while there is no row. A sequence would not roll
      // back, and only its owner could restart it.
      {
        part: 'fresh',
        columns: ['one integer', 'next bigint'],
        create: `CREATE TABLE ${names('fresh')} (
  one integer CONSTRAINT ${local('one')} PRIMARY KEY CHECK (one = 1),
  next bigint NOT NULL
)`,
      },
      { part: 'one' },
    ],
    statements,
  }
}
