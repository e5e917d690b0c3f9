import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import Database from 'better-sqlite3'
import { query, type Sandbox } from './sandbox.js'

interface Engine {
  /** What a program that uses this engine imports. */
  package: string
  /** Makes what examples may take for granted. It is rolled back with them. */
  given: string
  execute(sandbox: Sandbox, sql: string): Promise<unknown>
  /** A line for each fact about the tables and indexes. */
  schema(sandbox: Sandbox): Promise<string[]>
}

function inSqlite<T>({ folder }: Sandbox, work: (db: Database.Database) => T): T {
  const name = readdirSync(folder).find((file) => file.endsWith('.db')) ?? 'empty.db'
  const db = new Database(join(folder, name))
  try {
    return work(db)
  } finally {
    db.close()
  }
}

const sqlite: Engine = {
  package: '@x/sqlite',
  given: '',
  execute: async (sandbox, sql) => inSqlite(sandbox, (db) => db.exec(sql)),
  schema: async (sandbox) =>
    inSqlite(sandbox, (db) =>
      db.prepare<[], string>('SELECT sql FROM sqlite_schema WHERE sql NOT NULL').pluck().all(),
    ).map((sql) =>
      // SQLite keeps the text as it was typed.
      sql
        .replace(/--.*|"/g, '')
        .replace(/\s+/g, ' ')
        .replace(/ ?([(),]) ?/g, '$1'),
    ),
}

const POSTGRES_SCHEMA = `
  SELECT concat_ws(' ', table_name, ordinal_position, column_name, udt_name, collation_name,
                   is_nullable, column_default, identity_generation, generation_expression)
    FROM information_schema.columns WHERE table_schema = 'public'
  UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
  UNION ALL SELECT concat_ws(' ', conrelid::regclass, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE connamespace = 'public'::regnamespace
  UNION ALL SELECT concat_ws(' ', sequencename, data_type, start_value, min_value, max_value)
    FROM pg_sequences WHERE schemaname = 'public'`

const postgres: Engine = {
  package: '@x/postgres',
  given: 'CREATE ROLE app',
  execute: async (sandbox, sql) => query(await sandbox.databaseUrl(), sql),
  schema: async (sandbox) =>
    (await query(await sandbox.databaseUrl(), POSTGRES_SCHEMA)).map(String),
}

export const ENGINES = new Map(Object.entries({ sqlite, postgres }))
