import { checkOptions, invalid } from '@x/internal/arguments'
import { fault, show } from '@x/internal/errors'
import { whyUnstorable } from '@x/internal/text'
import type { PostgresPool } from './driver.js'

/** A `postgres://` URL, for which we open and close a pool; or a `pg.Pool`, which we share. */
export type PostgresSource = string | URL | PostgresPool

/** The options of a PostgreSQL store or atom. All but `table` and `schema` are for a URL. */
export interface PostgresOptions {
  /** The table's name: any text of up to 50 bytes. Case matters. */
  readonly table?: string | undefined
  /** The schema, which must exist. By default the `search_path` decides, at the first call. */
  readonly schema?: string | undefined
  /** How many milliseconds to wait for a lock before `BUSY`. The default is 5,000. */
  readonly busyTimeout?: number | undefined
  /** How many milliseconds to wait for a new connection before `STORAGE`. The default is 10,000. */
  readonly connectTimeout?: number | undefined
  /** The most connections to hold at once. The default is 10. */
  readonly maxConnections?: number | undefined
}

export const BUSY_TIMEOUT = 5000

export const CONNECTION_OPTIONS = ['busyTimeout', 'connectTimeout', 'maxConnections'] as const

/** PostgreSQL silently cuts a name at 63 bytes. A table's leaves room for the suffixes of its parts. */
const MAX_BYTES = { table: 50, schema: 63 }

export function checkPostgresOptions(owner: string, options: PostgresOptions): void {
  checkOptions(owner, options, ['table', 'schema', ...CONNECTION_OPTIONS])
  for (const role of ['table', 'schema'] as const) {
    const name = options[role]
    if (name === undefined) continue
    if (typeof name !== 'string' || name === '') throw invalid(owner, `a ${role} name`, name)
    const problem = whyUnstorable(name, MAX_BYTES[role])
    if (problem) {
      throw fault('INVALID_ARGUMENT', `${owner}: the ${role} name ${show(name)} ${problem}`)
    }
  }
  if (options.table === 'x_tables') throw invalid(owner, 'a table name of your own', 'x_tables')
  for (const name of CONNECTION_OPTIONS) {
    const { [name]: value = 1 } = options
    if (!Number.isInteger(value) || value < 1 || value >= 2 ** 31) {
      throw invalid(owner, `a whole number of at least 1 for ${name}`, value)
    }
  }
}
