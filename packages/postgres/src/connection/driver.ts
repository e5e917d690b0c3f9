// What we use of `pg`, and one connection while it is ours.

import { isRefusal } from './errors.js'

/** A `Pool` of `pg`. */
export interface PostgresPool {
  /** Lends a client, for one call or one transaction. */
  connect(): Promise<unknown>
  /** Tells a pool from a single `Client`, which also has `connect`. */
  readonly totalCount: number
}

export interface Client {
  query(query: object): Promise<Result>
  on(event: 'error', listener: (error: Error) => void): unknown
  removeListener(event: 'error', listener: (error: Error) => void): unknown
  release(discard: boolean): void
}

export type Parameter = string | number | Uint8Array | null

/** Statements select only text, so that nothing depends on how the host parses other types. */
export interface Result {
  /** A column that may be NULL is `null` despite its type. */
  readonly rows: string[][]
  readonly rowCount: number
  readonly command: string
}

/** A pool with `binary: true` gives buffers, which `String` reads as UTF-8. */
const AS_TEXT = { getTypeParser: () => String }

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
  readonly #released: ((lease: Lease) => void) | undefined
  #held = true
  // The pool does not listen meanwhile, and an 'error' event that nobody hears ends the process.
  readonly #onError = (error: unknown) => {
    this.lost ??= error
  }

  constructor(client: Client, released?: (lease: Lease) => void) {
    this.#client = client
    this.#released = released
    client.on('error', this.#onError)
  }

  /** Rejects with the driver's error. */
  async query(text: string, values?: readonly Parameter[]): Promise<Result> {
    if (this.lost) throw this.lost
    try {
      return await this.#client.query({ text, values, rowMode: 'array', types: AS_TEXT })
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
    this.#released?.(this)
  }
}
