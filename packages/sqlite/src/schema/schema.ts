// Creates our tables, and makes sure that a table which is already there is what we take it for.

import { fault, show } from '@x/internal/errors'
import type { Connection } from '../connection/connection.js'
import { resultOf } from '../connection/errors.js'

/** A table, view, index or trigger. */
export interface SchemaObject {
  readonly name: string
  readonly create: string | readonly string[]
  /** For a table or view: the columns that it must have. */
  readonly columns?: readonly string[]
}

/** What one store or atom keeps in a database. */
export interface Definition {
  readonly kind: 'array' | 'atom'
  /** The format version of a table with these layers. */
  version(layers: string): number
  /** The layers to record, given those on record. It throws if the two do not agree. */
  layers(subject: string, recorded: string | undefined): string
  /** What these layers need, in the order in which to create it, given the layers on record. */
  objects(layers: string, recorded: string | undefined): readonly SchemaObject[]
  /** Whether a reader can do without what it cannot add to a table with the layers on record. */
  canRead(recorded: string): boolean
}

interface Registration {
  name: string
  kind: string
  version: number
  layers: string
}

const REGISTRY: SchemaObject = {
  name: 'x_tables',
  columns: ['name', 'kind', 'version', 'layers'],
  create: `CREATE TABLE main.x_tables (
  name TEXT NOT NULL PRIMARY KEY COLLATE NOCASE,
  kind TEXT NOT NULL,
  version INTEGER NOT NULL,
  layers TEXT NOT NULL
)`,
}

/** One table of ours, with its indexes and its row in `x_tables`. */
export class Schema {
  /** Names the table in messages. */
  readonly subject: string
  /** Sets up what keeps a record of its own, whenever the rest has been checked. */
  finish: (() => void) | undefined
  readonly #connection: Connection
  readonly #name: string
  readonly #definition: Definition
  #layers = ''
  /** The connection's count of failures when the table was last checked. */
  #checkedAt = -1
  /** Whether that was inside a transaction, whose rollback may take the table away again. */
  #provisional = false

  constructor(connection: Connection, name: string, definition: Definition) {
    this.#connection = connection
    this.#name = name
    this.#definition = definition
    this.subject = `table ${show(name)} of ${connection.place}`
  }

  /** Whether the indexes of a layer existed at the last `ensure`. */
  has(layer: string): boolean {
    return this.#layers.split(' ').includes(layer)
  }

  /** Call this before each use. */
  ensure(): void {
    const connection = this.#connection
    if (this.#checkedAt === connection.failures) {
      if (!this.#provisional) return
      if (connection.inTransaction && this.#stillRecorded()) return
    }
    this.#checkedAt = -1
    this.#layers = this.#prepare()
    this.finish?.()
    this.#provisional = connection.inTransaction
    this.#checkedAt = connection.failures
  }

  /** The layers on record, or `undefined` if there is no such table. It creates nothing. */
  recorded(): string | undefined {
    return this.#connection.read(() => {
      if (!this.#exists(this.#name)) return undefined
      const { kind } = this.#definition
      const found = this.#registration()
      if (!found) throw this.#refuse('was not made by @x/sqlite')
      if (found.name !== this.#name)
        throw this.#refuse(`differs only in case from ${show(found.name)}`)
      if (found.kind !== kind) throw this.#refuse(`holds an ${found.kind}, not an ${kind}`)
      const version = this.#definition.version(found.layers)
      if (found.version !== version) {
        const known = `this release of @x/sqlite expects version ${version}`
        throw this.#refuse(`has format version ${show(found.version)}, and ${known}`)
      }
      return found.layers
    })
  }

  /** One cheap query, since a caller who is always in a transaction pays for it on every call. */
  #stillRecorded(): boolean {
    try {
      const sql = 'SELECT 1 FROM main.x_tables WHERE name = ? AND kind = ? AND layers = ?'
      return !!this.#connection.get(sql, this.#name, this.#definition.kind, this.#layers)
    } catch {
      // `x_tables` itself was rolled back. Any other cause comes up again in the full check.
      return false
    }
  }

  #prepare(): string {
    const connection = this.#connection
    // Looking first means that opening a table which is complete never waits for a writer.
    const seen = connection.read(() => this.#survey())
    if (seen.missing.length === 0 && seen.layers === seen.recorded) return seen.layers
    try {
      return connection.write(() => {
        const { layers, missing } = this.#survey()
        for (const statement of missing.flatMap((object) => object.create))
          connection.run(statement)
        const { kind, version } = this.#definition
        const record =
          'REPLACE INTO main.x_tables (name, kind, version, layers) VALUES (?, ?, ?, ?)'
        connection.run(record, this.#name, kind, version(layers), layers)
        return layers
      })
    } catch (error) {
      if (resultOf(error) !== 'READONLY') throw error
      // A reader does without the indexes of a layer that no writer has added yet.
      if (seen.recorded !== undefined && this.#definition.canRead(seen.recorded))
        return seen.recorded
      const problem = seen.recorded === undefined ? 'does not exist' : 'has yet to be migrated'
      throw this.#refuse(`${problem}, and the database is read-only`)
    }
  }

  #survey() {
    const encoding = this.#connection.get<{ encoding: string }>('PRAGMA encoding')?.encoding
    if (encoding !== 'UTF-8') throw this.#refuse(`needs a UTF-8 database; this is ${encoding}`)
    const recorded = this.recorded()
    const layers = this.#definition.layers(this.subject, recorded)
    const objects = this.#definition.objects(layers, recorded)
    const missing = objects.filter((object) => !this.#exists(object.name))
    for (const object of objects) {
      if (!missing.includes(object) && (recorded === undefined || !this.#isOurs(object, objects))) {
        throw this.#refuse(`needs ${show(object.name)}, a name in use`)
      }
      if (recorded !== undefined) this.#checkColumns(object)
    }
    if (!this.#hasRegistry()) missing.unshift(REGISTRY)
    return { recorded, layers, missing }
  }

  #registration(): Registration | undefined {
    if (!this.#hasRegistry()) return undefined
    const sql = 'SELECT name, kind, version, layers FROM main.x_tables WHERE name = ?'
    return this.#connection.get(sql, this.#name)
  }

  #hasRegistry(): boolean {
    if (!this.#exists(REGISTRY.name)) return false
    this.#checkColumns(REGISTRY)
    return true
  }

  #exists(name: string): boolean {
    return this.#tableOf(name) !== undefined
  }

  /** A layer that is added later may find the name of its index taken meanwhile. */
  #isOurs({ name }: SchemaObject, objects: readonly SchemaObject[]): boolean {
    const table = this.#tableOf(name)
    return objects.some((object) => object.columns && object.name === table)
  }

  /** The table that has this name, or whose index or trigger has it. */
  #tableOf(name: string): string | undefined {
    const sql = 'SELECT tbl_name FROM main.sqlite_schema WHERE name = ? COLLATE NOCASE'
    return this.#connection.get<{ tbl_name: string }>(sql, name)?.tbl_name
  }

  #checkColumns({ name, columns }: SchemaObject): void {
    if (!columns) return
    const sql = "SELECT name FROM pragma_table_info(?, 'main')"
    const present = this.#connection.all<{ name: string }>(sql, name).map((row) => row.name)
    const absent = columns.find((column) => !present.includes(column))
    if (absent) throw this.#refuse(`needs a column ${absent} in ${show(name)}, and there is none`)
  }

  #refuse(problem: string): Error {
    return fault('BAD_SCHEMA', `${this.subject} ${problem}`)
  }
}
