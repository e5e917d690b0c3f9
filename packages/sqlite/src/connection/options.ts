import { checkOptions, invalid } from '@x/internal/arguments'
import { fault, show } from '@x/internal/errors'
import { whyUnstorable } from '@x/internal/text'

/** The options of a SQLite store or atom. All but `table` are for connections that we open. */
export interface SqliteOptions {
  /** The table's name: any text, not starting with `sqlite_`. One file can hold many. */
  readonly table?: string | undefined
  /**
   * With `'normal'`, the default, a write survives a crash of the process, and a power cut may lose
   * the last ones. With `'full'` each commit waits for the disk.
   */
  readonly durability?: 'normal' | 'full' | undefined
  /**
   * How many milliseconds another writer may hold the lock before a call fails with `BUSY`. While
   * others keep committing, a call waits up to ten times as long for its turn. The default is 5,000.
   */
  readonly busyTimeout?: number | undefined
  /** Opens an existing file for reading alone. Writes fail with `STORAGE`. */
  readonly readOnly?: boolean | undefined
}

export const CONNECTION_OPTIONS = ['durability', 'busyTimeout', 'readOnly'] as const

export function checkSqliteOptions(owner: string, options: SqliteOptions): void {
  checkOptions(owner, options, ['table', ...CONNECTION_OPTIONS])
  const { table = 'default', durability = 'normal', busyTimeout = 0, readOnly = false } = options
  if (typeof table !== 'string' || table === '' || /^(sqlite_|x_tables$)/i.test(table)) {
    throw invalid(owner, 'a table name, other than x_tables and sqlite_*', table)
  }
  const problem = whyUnstorable(table, 1024)
  if (problem) throw fault('INVALID_ARGUMENT', `${owner}: the table name ${show(table)} ${problem}`)
  if (durability !== 'normal' && durability !== 'full') {
    throw invalid(owner, "durability 'normal' or 'full'", durability)
  }
  if (!Number.isInteger(busyTimeout) || busyTimeout < 0 || busyTimeout >= 2 ** 31) {
    throw invalid(owner, 'a busyTimeout in whole milliseconds', busyTimeout)
  }
  if (typeof readOnly !== 'boolean') throw invalid(owner, 'true or false for readOnly', readOnly)
}
