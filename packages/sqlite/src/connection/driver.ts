// The two drivers: how one is found, and where they differ.

import { statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fault, messageOf } from '@x/internal/errors'

/** An open database of `node:sqlite` or of `better-sqlite3`. */
export interface SqliteDatabase {
  /** Compiles one statement, with the driver's usual result. */
  prepare(sql: string): unknown
  /** Runs SQL that has no parameters and gives no rows. */
  exec(sql: string): unknown
}

export type Parameter = string | number | null

export interface DriverStatement {
  run(...parameters: Parameter[]): { changes: number | bigint }
  get(...parameters: Parameter[]): unknown
  all(...parameters: Parameter[]): unknown[]
  iterate?(): Iterator<unknown>
  pluck?(): unknown
  safeIntegers?(on: boolean): unknown
  setReadBigInts?(on: boolean): unknown
  setReturnArrays?(on: boolean): unknown
}

export interface Database extends SqliteDatabase {
  prepare(sql: string): DriverStatement
  function(name: string, body: (slot: number, text: string) => number): unknown
  close(): unknown
  /** `better-sqlite3` has a boolean here, and `node:sqlite` a method. */
  readonly open?: unknown
  readonly isOpen?: boolean
  readonly inTransaction?: boolean
  readonly isTransaction?: boolean
}

type Driver = new (path: string, options: object) => Database

let betterSqlite: Driver | undefined

/** What opens a file: `node:sqlite` where the runtime has it, else `better-sqlite3`. */
export function findDriver(owner: string): (path: string, readOnly: boolean) => Database {
  const builtin = process.getBuiltinModule?.('node:sqlite') as { DatabaseSync: Driver } | undefined
  if (builtin) return (path, readOnly) => new builtin.DatabaseSync(path, { readOnly })
  betterSqlite ??= loadBetterSqlite(owner)
  const BetterSqlite = betterSqlite
  return (path, readonly) => new BetterSqlite(path, { readonly })
}

function loadBetterSqlite(owner: string): Driver {
  // A bundler leaves this `require` alone, so the native module is looked for beside the bundle.
  const require = createRequire(import.meta.url ?? __filename)
  try {
    // If the last `stat` was of a pipe, as after `readFileSync(0)`, Node 20 stops following symbolic
    // links, and the driver would not find its own dependencies under pnpm.
    statSync(process.execPath)
    const BetterSqlite: Driver = require('better-sqlite3')
    // The native module is loaded only now. It may never have been built, or be for another Node.
    new BetterSqlite(':memory:', {}).close()
    return BetterSqlite
  } catch (error) {
    const advice =
      'use Node 22.13 or later, or run `npm install better-sqlite3@12` and allow its build script'
    const reason = messageOf(error).split('\n')[0]
    throw fault('STORAGE', `${owner}: there is no SQLite driver: ${advice} (${reason})`, error)
  }
}

export function isDatabase(value: unknown): value is Database {
  const database = value as Partial<SqliteDatabase> | undefined
  return typeof database?.prepare === 'function' && typeof database.exec === 'function'
}

export function isClosed(database: Database): boolean {
  return database.open === false || database.isOpen === false
}

export function inTransaction(database: Database): boolean {
  const known = database.inTransaction ?? database.isTransaction
  if (known !== undefined) return known
  // `node:sqlite` before Node 22.16 does not say.
  try {
    database.exec('BEGIN')
  } catch {
    return true
  }
  database.exec('COMMIT')
  return false
}

/** Prepares a statement that gives objects and numbers, whatever the connection's defaults. */
export function prepare(database: Database, sql: string): DriverStatement {
  const statement = database.prepare(sql)
  statement.safeIntegers?.(false)
  statement.setReadBigInts?.(false)
  statement.setReturnArrays?.(false)
  return statement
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
