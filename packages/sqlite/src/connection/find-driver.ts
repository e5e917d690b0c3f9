// Finds what opens a file, or says what to install.

import { statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fault, messageOf } from '@x/internal/errors'
import type { Database } from './driver.js'

type Driver = new (path: string, options: object) => Database

let betterSqlite: Driver | undefined

/** `node:sqlite` where the runtime has it, else `better-sqlite3`. */
export function findDriver(owner: string): (path: string, readOnly: boolean) => Database {
  const builtin = process.getBuiltinModule?.('node:sqlite') as { DatabaseSync: Driver } | undefined
  if (builtin) return (path, readOnly) => new builtin.DatabaseSync(path, { readOnly })
  try {
    betterSqlite ??= loadBetterSqlite()
  } catch (error) {
    const reason = messageOf(error).split('\n')[0]
    throw fault('STORAGE', `${owner}: there is no SQLite driver: ${advice()} (${reason})`, error)
  }
  const BetterSqlite = betterSqlite
  return (path, readonly) => new BetterSqlite(path, { readonly })
}

function advice(): string {
  if (process.versions.bun) return 'use Bun 1.4 or later'
  if (process.versions.deno) return 'use Deno 2.6 or later'
  return 'use Node 22.13 or later, or run `npm install better-sqlite3@12` and allow its build script'
}

function loadBetterSqlite(): Driver {
  // A bundler leaves this `require` alone, so the native module is looked for beside the bundle.
  const require = createRequire(import.meta.url ?? __filename)
  // If the last `stat` was of a pipe, as after `readFileSync(0)`, Node 20 stops following symbolic
  // links, and the driver would not find its own dependencies under pnpm.
  statSync(process.execPath)
  const { version } = require('better-sqlite3/package.json') as { version: string }
  // From 13 on it is built for Node-API 10, and an older runtime segfaults on loading it.
  if (Number.parseInt(version, 10) >= 13 && Number(process.versions.napi) < 10) {
    throw new Error(`better-sqlite3 ${version} needs Node 22.14 or later`)
  }
  const BetterSqlite: Driver = require('better-sqlite3')
  // The native module is loaded only now. It may never have been built, or be for another Node.
  new BetterSqlite(':memory:', {}).close()
  return BetterSqlite
}
