import { fault, show } from '@x/internal/errors'
import { DEFAULT_RETAIN } from '@x/internal/feed'
import { quote } from '@x/internal/sql-name'
import type { Layout } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import { resultOf } from '../connection/errors.js'
import { partOf } from '../parray/definition.js'
import { feedObjects, VERSION } from './definition.js'

/**
 * Gives a table its feed, and the feed its `retain`. It tells whether the feed is there, as a
 * read-only database is left as it is.
 */
export function setUpFeed(connection: Connection, table: string, layout: Layout): boolean {
  const { retain } = layout
  const name = (part: string) => `main.${quote(partOf(table, part))}`
  // Looking first means that opening a feed which is complete never waits for a writer.
  const seen = connection.read(() => survey(connection, table, layout))
  if (seen.whole && seen.retain === (retain ?? seen.retain)) return true
  try {
    connection.write(() => {
      const found = survey(connection, table, layout)
      const kept = retain ?? found.retain
      if (found.whole) return connection.run(`UPDATE ${name('feed')} SET retain = ?`, kept)
      // Without all of its parts, a feed may have missed writes. It starts over, with a new origin.
      for (const [type, part, body] of feedObjects(table, layout)) {
        connection.run(`DROP ${type} IF EXISTS ${name(part)}`)
        connection.run(`CREATE ${type} ${name(part)} ${body}`)
      }
      const row = `${VERSION}, lower(hex(randomblob(8))), ?, 0, 0`
      return connection.run(`INSERT INTO ${name('feed')} VALUES (${row})`, kept)
    })
    return true
  } catch (error) {
    if (resultOf(error) !== 'READONLY') throw error
    return seen.whole
  }
}

export function refuse(connection: Connection, table: string, problem: string): Error {
  return fault('BAD_SCHEMA', `the feed of table ${show(table)} of ${connection.place} ${problem}`)
}

function survey(connection: Connection, table: string, layout: Layout) {
  const feed = partOf(table, 'feed')
  const names = feedObjects(table, layout).map(([, part]) => partOf(table, part))
  const present = connection.all<{ name: string }>(
    `SELECT name FROM main.sqlite_schema WHERE name COLLATE NOCASE IN (${names.map(() => '?')})`,
    ...names,
  )
  if (present.length === 0) return { whole: false, retain: DEFAULT_RETAIN }

  const columns = "SELECT 1 FROM pragma_table_info(?, 'main') WHERE name IN ('version', 'horizon')"
  if (connection.all(columns, feed).length < 2) {
    throw refuse(connection, table, `needs ${show(present[0].name)}, a name in use`)
  }
  const row = connection.get<{ version: number; retain: number }>(
    `SELECT * FROM main.${quote(feed)}`,
  )
  if (row && row.version !== VERSION) {
    const known = `this release of @x/sqlite reads version ${VERSION}`
    throw refuse(connection, table, `has format version ${show(row.version)}, and ${known}`)
  }
  return { whole: !!row && present.length === names.length, retain: row?.retain ?? DEFAULT_RETAIN }
}
