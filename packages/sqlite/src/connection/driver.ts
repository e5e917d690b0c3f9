// What we use of the two drivers, and where they and their versions differ.

import { messageOf } from '@x/internal/errors'

/** An open database of `node:sqlite` or of `better-sqlite3`. */
export interface SqliteDatabase {
  /** Compiles one statement, with the driver's usual result. */
  prepare(sql: string): unknown
  /** Runs SQL that has no parameters and gives no rows. */
  exec(sql: string): unknown
}

export type Parameter = string | number | null

export type SqlFunction = (slot: number, text: string) => number

export interface DriverStatement {
  run(...parameters: Parameter[]): { changes: number | bigint }
  get(...parameters: Parameter[]): unknown
  all(...parameters: Parameter[]): unknown[]
  iterate?(): Iterator<unknown>
  pluck?(): unknown
  raw?(): unknown
  safeIntegers?(on: boolean): unknown
  setReadBigInts?(on: boolean): unknown
  setReturnArrays?(on: boolean): unknown
}

export interface Database extends SqliteDatabase {
  prepare(sql: string): DriverStatement
  /** Deno has this from 2.6 on. */
  function?(name: string, body: SqlFunction): unknown
  close(): unknown
  /** `better-sqlite3` has a boolean here, and `node:sqlite` a method. */
  readonly open?: unknown
  readonly isOpen?: boolean
  readonly inTransaction?: boolean
  readonly isTransaction?: boolean
}

export function isDatabase(value: unknown): value is Database {
  const database = value as Partial<SqliteDatabase> | undefined
  return typeof database?.prepare === 'function' && typeof database.exec === 'function'
}

/** `node:sqlite` before Node 22.15 does not say, and then only its errors show it. */
export function isClosed(database: Database): boolean {
  return database.open === false || database.isOpen === false
}

export function inTransaction(database: Database): boolean {
  if (isClosed(database)) return false
  const known = database.inTransaction ?? database.isTransaction
  if (known !== undefined) return known
  // `node:sqlite` before Node 22.16 does not say. This pragma does nothing, and is refused inside a
  // transaction. A trial `BEGIN` might be impossible to end without harm to the owner's statements.
  try {
    database.exec('PRAGMA temp.synchronous = OFF')
    return false
  } catch (error) {
    return messageOf(error).includes('inside a transaction')
  }
}

/** How a statement is run. `value` is `get` for one column, and `tuples` is `all` without the names. */
export type Method = 'run' | 'get' | 'all' | 'value' | 'tuples'

/**
 * Prepares a statement that gives numbers, whatever the connection's defaults. Making the object for
 * a row takes a fifth of a lookup, so `value` and `tuples` ask for none, where the driver allows.
 */
export function prepare(database: Database, sql: string, method: Method): DriverStatement {
  const statement = database.prepare(sql)
  statement.safeIntegers?.(false)
  statement.setReadBigInts?.(false)
  statement.setReturnArrays?.(method === 'value' || method === 'tuples')
  if (method === 'value') statement.pluck?.()
  if (method === 'tuples') statement.raw?.()
  return statement
}

/** The result of a statement that `prepare` made for `method`, in one form for all drivers. */
export function execute(
  statement: DriverStatement,
  method: Method,
  parameters: Parameter[],
): unknown {
  if (method === 'value') {
    const row = statement.get(...parameters)
    if (Array.isArray(row)) return row[0]
    return typeof row === 'object' && row ? (row as { value: unknown }).value : row
  }
  if (method !== 'tuples') return statement[method](...parameters)
  const rows = statement.all(...parameters)
  return Array.isArray(rows[0]) ? rows : rows.map((row) => Object.values(row as object))
}

/** Runs `work` on one snapshot without `BEGIN`: an unfinished query holds it just as well. */
export function whileQuerying<T>(database: Database, work: () => T): T {
  const rows = database.prepare('SELECT count(*) FROM main.sqlite_schema').iterate?.()
  try {
    rows?.next()
    return work()
  } finally {
    rows?.return?.()
  }
}

const NESTING: unique symbol = Symbol.for('@x/sqlite.nesting')

/**
 * Counts our open transactions and savepoints on a database, over all the stores and atoms that
 * share it. The counts are global, since each CommonJS entry has its own copy of this module.
 */
export function nestingOf(database: Database): { depth: number } {
  const global = globalThis as { [NESTING]?: WeakMap<Database, { depth: number }> }
  global[NESTING] ??= new WeakMap()
  const nesting = global[NESTING].get(database) ?? { depth: 0 }
  global[NESTING].set(database, nesting)
  return nesting
}
