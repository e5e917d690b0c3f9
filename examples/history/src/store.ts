// The one place that knows which database holds the index.

import { join } from 'node:path'
import type { Store } from '@x/parray-core'
import { PostgresStore } from '@x/postgres/parray'
import { AsyncSqliteStore } from '@x/sqlite/parray'
import type { Repository } from './git.js'
import type { Options } from './options.js'

/** Gives the store, and its place in words that leave out any password. */
export function openStore(
  { db, table }: Options,
  repository: Repository,
): [Store<'async'>, string] {
  // Another run may take a while to save a long history.
  const options = { table, busyTimeout: 60_000 }
  if (db instanceof URL) {
    return [new PostgresStore(db, options), `${db.protocol}//${db.host}${db.pathname}`]
  }
  // Inside git's own folder, the database never shows in `git status`.
  const file = db ?? join(repository.gitDir, 'x-history.db')
  return [new AsyncSqliteStore(file, options), file]
}
