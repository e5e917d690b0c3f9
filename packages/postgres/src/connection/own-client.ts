// One connection of a pool of ours. It keeps the promises of `busyTimeout` and `connectTimeout`.

import { randomUUID } from 'node:crypto'
import type { Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { type Client, type Query, queryOf, type Result } from './driver.js'
import { isOutdated } from './errors.js'

/** What a client needs of its pool. */
export interface Owner {
  /** `connectTimeout`. */
  readonly timeout: number
  released(client: OwnClient, lost: boolean): void
  closed(client: OwnClient): void
  /** False if the server does not answer, or says that it is running no statement with this tag. */
  mayBeRunning(tag: string): Promise<boolean>
}

/** The members of `pg.Client` that its types leave out or get wrong. */
type Driver = Omit<pg.Client, 'query' | 'connection'> & {
  query(query: object): Promise<Result>
  ref(): void
  unref(): void
  /** The server's process, as it was named at login. */
  readonly processID?: number | null
  readonly connectionParameters: { readonly lock_timeout: unknown }
  /** With `NODE_PG_FORCE_NATIVE`, a client has `native` in place of `connection`. */
  readonly native?: unknown
  readonly connection?: { readonly stream: Partial<Socket> }
}

const IDLE_TIMEOUT = 10_000

/**
 * For how many milliseconds the plans of prepared statements are used. One that was made for a table
 * of a few rows is a scan, and the server would keep it however the table grows.
 */
const PLAN_LIFE = 1000

const SESSION = `SELECT (extract(epoch FROM current_setting('lock_timeout')::interval) * 1000)::int::text,
  pg_backend_pid()::text`

/**
 * A comment to begin statements with, by which they are found in `pg_stat_activity`. A process id
 * would not do: behind a pooler it is made up, and after a failover it is someone else's.
 */
export const newTag = () => `/* x ${randomUUID().slice(-12)} */ `
export const TAG_LENGTH = 21

/** Connects and runs one statement, both within `timeout`: a pooler lets in even with no server. */
export async function dial(config: pg.ClientConfig, timeout: number, text: string) {
  const client = new pg.Client(config) as object as Driver
  client.on('error', () => {})
  let timer: NodeJS.Timeout | undefined
  const expired = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error('timeout expired')), timeout)
  })
  try {
    const answer = client.connect().then(() => client.query(queryOf(text)))
    return { client, rows: (await Promise.race([answer, expired])).rows }
  } catch (error) {
    void client.end()
    throw error
  } finally {
    clearTimeout(timer)
  }
}

export class OwnClient implements Client {
  readonly native: unknown
  readonly #owner: Owner
  readonly #client: Driver
  readonly #socket: Partial<Socket> | undefined
  /** The lock timeout that each lease must set for itself, because the login did not. */
  readonly #lockTimeout: number | undefined
  readonly #tag = newTag()
  /** By text, the statements that have a name. Only a session that is ours alone has this. */
  readonly #prepared: Map<string, { name: string; text: string }> | undefined
  #plansExpire = 0
  /** `acquired` lasts until the first statement of a lease. */
  #state: 'idle' | 'acquired' | 'in use' = 'idle'
  #answer: Promise<Result> | undefined

  /** A `lock_timeout` in the URL takes precedence over `lockTimeout`. */
  static async open(owner: Owner, config: pg.ClientConfig, lockTimeout: number) {
    const { client, rows } = await dial(config, owner.timeout, SESSION)
    const wanted = Number.parseInt(
      String(client.connectionParameters.lock_timeout || lockTimeout),
      10,
    )
    const [inForce, pid] = rows[0].map(Number)
    if (inForce !== wanted) return new OwnClient(owner, client, wanted, false)
    // A pooler answers the login itself, with a process id that it has made up.
    return new OwnClient(owner, client, undefined, !client.native && pid === client.processID)
  }

  constructor(owner: Owner, client: Driver, lockTimeout: number | undefined, direct: boolean) {
    this.native = client.native
    this.#owner = owner
    this.#client = client
    this.#socket = client.connection?.stream
    this.#lockTimeout = lockTimeout
    this.#prepared = direct ? new Map() : undefined
    this.#socket?.on?.('timeout', () =>
      this.#state === 'idle' ? this.close() : this.#checkAlive(),
    )
    client.on('error', () => this.#state === 'idle' && this.close())
  }

  acquire(): this {
    this.#state = 'acquired'
    this.#client.ref()
    this.#setTimeout(this.#owner.timeout)
    return this
  }

  release(discard: boolean): void {
    this.#state = 'idle'
    this.#client.unref()
    this.#setTimeout(IDLE_TIMEOUT)
    this.#owner.released(this, discard)
  }

  close(): void {
    this.#owner.closed(this)
    void this.#client.end()
  }

  async query(query: Query): Promise<Result> {
    const timeout = this.#state === 'acquired' ? this.#lockTimeout : undefined
    this.#state = 'in use'
    try {
      this.#answer = timeout === undefined ? this.#send(query) : this.#sendWithin(timeout, query)
      return await this.#answer
    } catch (error) {
      if (isOutdated(error)) this.#prepared?.clear()
      throw error
    } finally {
      this.#answer = undefined
    }
  }

  on(event: 'error', listener: (error: Error) => void): void {
    this.#client.on(event, listener)
  }

  removeListener(event: 'error', listener: (error: Error) => void): void {
    this.#client.removeListener(event, listener)
  }

  #send(query: Query): Promise<Result> {
    const prepared = this.#prepared
    if (!query.preparable || !prepared) {
      return this.#client.query({ ...query, text: this.#tag + query.text })
    }
    const now = performance.now()
    if (now >= this.#plansExpire) {
      this.#plansExpire = now + PLAN_LIFE
      if (prepared.size > 0) return this.#sendAfter('DISCARD PLANS', query)
    }
    let statement = prepared.get(query.text)
    if (!statement) {
      statement = { name: `x_${randomUUID()}`, text: this.#tag + query.text }
      prepared.set(query.text, statement)
    }
    const { values, rowMode, types } = query
    return this.#client.query({
      name: statement.name,
      text: statement.text,
      values,
      rowMode,
      types,
    })
  }

  /** Sets the lock timeout for the transaction that `query` is or begins. */
  #sendWithin(timeout: number, query: Query): Promise<Result> {
    const set = query.values?.length
      ? `SELECT WHERE set_config('lock_timeout', '${timeout}', true) IS NULL`
      : `SET LOCAL lock_timeout = ${timeout}`
    return this.#sendAfter(set, query)
  }

  /** Runs `first`, which must give no row, in the same round trip and transaction as `query`. */
  async #sendAfter(first: string, query: Query): Promise<Result> {
    const simple = !query.values?.length
    const text = this.#tag + (simple ? `${first}; ` : '') + query.text
    const results = await new Promise<unknown>((resolve, reject) => {
      const callback = (error: unknown, found: unknown) => (error ? reject(error) : resolve(found))
      const statement = new pg.Query({ ...query, text, callback } as pg.QueryConfig)
      if (!simple && this.#socket) precede(statement, first)
      this.#client.query(statement)
    })
    return [results].flat().at(-1) as Result
  }

  #setTimeout(milliseconds: number): void {
    if (this.#socket?.timeout !== milliseconds) this.#socket?.setTimeout?.(milliseconds)
  }

  /** A lost connection sends nothing, and neither does a slow statement. The server knows which. */
  async #checkAlive(): Promise<void> {
    const { timeout } = this.#owner
    const [answer, bytes] = [this.#answer, this.#socket?.bytesRead]
    const stillQuiet = () => answer === this.#answer && bytes === this.#socket?.bytesRead
    if (!answer) return
    if (await this.#owner.mayBeRunning(this.#tag)) {
      if (stillQuiet()) this.#socket?.setTimeout?.(timeout)
      return
    }
    // The statement may have just ended, with its answer on the way.
    await sleep(timeout / 2, undefined, { ref: false })
    if (!stillQuiet()) return
    this.#client.emit('error', new Error('the server has stopped answering'))
    this.close()
  }
}

/**
 * Sends `text`, which must give no row, ahead of a statement that has parameters. With no Sync message
 * between them, the server and any pooler take the two for one transaction.
 */
function precede(statement: pg.Query, text: string): void {
  const { submit } = statement
  statement.submit = (wire) => {
    wire.stream.cork()
    wire.parse({ text, name: '', types: [] }, true)
    wire.bind({}, true)
    wire.execute({}, true)
    const refusal = submit.call(statement, wire)
    wire.stream.uncork()
    return refusal
  }
}
