// What we use of `pg`, and one connection while it is ours.

import type pg from 'pg'
import { isRefusal } from './errors.js'

/** A `Pool` of `pg`. */
export interface PostgresPool {
  /** Lends a client, for one call or one transaction. */
  connect(): Promise<unknown>
  /** Tells a pool from a single `Client`, which also has `connect`. */
  readonly totalCount: number
}

/** A pool as we use it, whether it is ours or the user's. */
export interface Pool {
  /** Names the database in messages. */
  readonly place: string
  /** Handles with the same identity join each other's transactions. */
  readonly identity: object
  /** The URL or the user's pool. Handles with the same key reach the same server in the same way. */
  readonly key: unknown
  idleCount(): number
  /** Rejects with the driver's error. */
  connect(): Promise<Lease>
  /** A new client outside the pool, with its settings and not yet connected, if it can make one. */
  dedicated(): pg.Client | undefined
  end(): void
}

export interface Client {
  /** Only a client of `pg.native` has this. */
  readonly native?: unknown
  query(query: Query): Promise<Result>
  on(event: 'error', listener: (error: Error) => void): unknown
  removeListener(event: 'error', listener: (error: Error) => void): unknown
  release(discard: boolean): void
}

/** An array as a parameter. `pg` calls `toPostgres` for its binary form. */
export interface SqlArray {
  readonly items: readonly (string | number)[]
  toPostgres(): Uint8Array
}

export type Parameter = string | number | SqlArray | null

/** A statement on one key, whose best plan does not depend on its parameters. */
export interface Preparable {
  readonly text: string
}

export const preparable = (text: string): Preparable => ({ text })

export type Sql = string | Preparable
export type Statement = [text: string, values: Parameter[]]

/** Statements select only text, so that nothing depends on how the host parses other types. */
export interface Result {
  /** A column that may be NULL is `null` despite its type. */
  readonly rows: string[][]
  readonly rowCount: number
  readonly command: string
}

/** A pool with `binary: true` gives buffers, which `String` reads as UTF-8. */
const AS_TEXT = { getTypeParser: () => String }

/** What `pg` takes, and `preparable`, which only a client of our own pool reads. */
export function queryOf(sql: Sql, values?: readonly unknown[]) {
  const preparable = typeof sql !== 'string'
  const text = preparable ? sql.text : sql
  return {
    text,
    values: values as unknown[] | undefined,
    rowMode: 'array',
    types: AS_TEXT,
    preparable,
  }
}

export type Query = ReturnType<typeof queryOf>

/** `pg.native` sends every parameter as text. Given a plain array, `pg` writes that form. */
const forNative = (value: Parameter) => (typeof value === 'object' && value ? value.items : value)

/** A `Client` has `connect` too, and would let our transactions run into each other. */
export function isPool(value: unknown): value is PostgresPool {
  const pool = value as Partial<PostgresPool> | undefined
  return typeof pool?.connect === 'function' && typeof pool.totalCount === 'number'
}

/** A client that is checked out of its pool. It runs one statement at a time. */
export class Lease {
  /** Why the connection cannot be used again, if it cannot. */
  lost: unknown
  readonly #client: Client
  #held = true
  // The pool does not listen meanwhile, and an 'error' event that nobody hears ends the process.
  readonly #onError = (error: unknown) => {
    this.lost ??= error
  }

  constructor(client: Client) {
    this.#client = client
    client.on('error', this.#onError)
  }

  /** Rejects with the driver's error. */
  async query(sql: Sql, values?: readonly Parameter[]): Promise<Result> {
    if (this.lost) throw this.lost
    try {
      const sent = this.#client.native ? values?.map(forNative) : values
      return await this.#client.query(queryOf(sql, sent))
    } catch (error) {
      if (isRefusal(error)) throw error
      this.lost ??= error
      throw this.lost
    }
  }

  /** Closes the connection at once. A statement that is running fails with `reason`. */
  abandon(reason: unknown): void {
    this.lost ??= reason
    this.release()
  }

  release(): void {
    if (!this.#held) return
    this.#held = false
    this.#client.release(this.lost !== undefined)
    this.#client.removeListener('error', this.#onError)
  }
}
