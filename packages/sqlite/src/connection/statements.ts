import {
  type Database,
  type DriverStatement,
  execute,
  type Method,
  type Parameter,
  prepare,
  type SqlFunction,
} from './driver.js'

/** Queries come in few shapes; this only bounds what unusual patterns can add. */
const MAX_STATEMENTS = 256

/** The prepared statements and the SQL functions that we have made on a database. */
export class Statements {
  readonly #database: Database
  readonly #prepared = new Map<string, DriverStatement>()
  readonly #functions = new Map<string, SqlFunction>()

  constructor(database: Database) {
    this.#database = database
  }

  call(method: Method, sql: string, parameters: Parameter[]): unknown {
    return execute(this.#prepared.get(sql) ?? this.#prepare(sql, method), method, parameters)
  }

  define(name: string, body: SqlFunction): void {
    if (!this.#database.function) {
      throw new Error('this call needs a SQL function, which Deno has from 2.6 on')
    }
    this.#database.function(name, body)
    this.#functions.set(name, body)
  }

  /** `node:sqlite` lets the owner close a database and open it again, which forgets what we made. */
  restore(): void {
    this.clear()
    for (const [name, body] of this.#functions) this.define(name, body)
  }

  clear(): void {
    this.#prepared.clear()
  }

  #prepare(sql: string, method: Method): DriverStatement {
    const statement = prepare(this.#database, sql, method)
    if (this.#prepared.size === MAX_STATEMENTS) this.clear()
    this.#prepared.set(sql, statement)
    return statement
  }
}
