// The two drivers: how one is found, and where they differ.

import { createRequire } from 'node:module'
import { fault, messageOf } from '@x/internal/errors'

/** An open database of `node:sqlite` or of `better-sqlite3`. */
export interface SqliteDatabase {
  prepare(sql: string): unknown
  exec(sql: string): unknown
}

export type Parameter = string | number | null

export interface DriverStatement {
  run(...parameters: Parameter[]): { changes: number | bigint }
  get(...parameters: Parameter[]): unknown
  all(...parameters: Parameter[]): unknown[]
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

/** What opens a file: `node:sqlite` where the runtime has it, else `better-sqlite3`. */
export function findDriver(owner: string): (path: string, readOnly: boolean) => Database {
  const builtin = process.getBuiltinModule?.('node:sqlite') as { DatabaseSync: Driver } | undefined
  if (builtin) return (path, readOnly) => new builtin.DatabaseSync(path, { readOnly })
  const BetterSqlite = loadBetterSqlite(owner)
  return (path, readonly) => new BetterSqlite(path, { readonly })
}

function loadBetterSqlite(owner: string): Driver {
  // A bundler leaves this `require` alone, so the native module is looked for beside the bundle.
  const require = createRequire(import.meta.url ?? __filename)
  try {
    return require('better-sqlite3')
  } catch (error) {
    const advice = 'use Node 22.13 or later, or run `npm install better-sqlite3@12`'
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
