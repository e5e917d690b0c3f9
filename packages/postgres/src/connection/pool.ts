// Where connections come from: the user's pool, or one that we open for a URL.

import { fault, messageOf, show } from '@x/internal/errors'
import pg from 'pg'
import { type Client, isPool, Lease, type PostgresPool } from './driver.js'
import { isSilence, stateOf } from './errors.js'
import {
  BUSY_TIMEOUT,
  CONNECTION_OPTIONS,
  type PostgresOptions,
  type PostgresSource,
} from './options.js'
import { Semaphore } from './semaphore.js'

export interface Pool {
  /** Names the database in messages. */
  readonly place: string
  /** Handles with the same identity join each other's transactions. */
  readonly identity: object
  /** SQL to run after each `BEGIN`. */
  readonly preamble: string
  /** Rejects with the driver's error. */
  connect(): Promise<Lease>
  end(): Promise<void>
}

/** `owner` is the class whose constructor is running. */
export function openPool(owner: string, source: PostgresSource, options: PostgresOptions): Pool {
  if (!isPool(source)) return new OwnPool(owner, toUrl(owner, source), options)
  const stray = CONNECTION_OPTIONS.find((name) => options[name] !== undefined)
  if (stray) {
    const problem = `${stray} is for a URL; the settings of a pool are its owner's`
    throw fault('INVALID_ARGUMENT', `${owner}: ${problem}`)
  }
  return sharedPool(source)
}

function sharedPool(pool: PostgresPool): Pool {
  return {
    place: 'the shared pool',
    identity: pool,
    preamble: '',
    connect: async () => new Lease((await pool.connect()) as Client),
    end: async () => {},
  }
}

/** No message here shows text that was passed in, since it may hold a password. */
function toUrl(owner: string, source: unknown): string {
  const url = source instanceof URL ? source.href : source
  if (typeof url !== 'string' || !/^postgres(ql)?:\/\//i.test(url)) {
    const got = typeof url === 'string' && url !== '' ? 'other text' : show(url)
    const problem = `expected a postgres:// URL or a pg.Pool, got ${got}`
    throw fault('INVALID_ARGUMENT', `${owner}: ${problem}`)
  }
  // A bare `/`, `?` or `#` in a password would turn its parts into a port and a database name.
  if (/^[^/]*\/\/[^/?#]*(\/[^?]*@|\?[^=]*@)|#/.test(url)) throw malformed(owner)
  return url
}

function malformed(owner: string): Error {
  const advice = 'check its port, and percent-encode the user name and password'
  return fault('INVALID_ARGUMENT', `${owner}: the URL is malformed: ${advice}`)
}

function placeOf(owner: string, url: string): string {
  try {
    const { database, host, port } = new pg.Client({ connectionString: url })
    return `database ${show(database)} at ${host}:${port}`
  } catch (error) {
    // The driver reads the certificates that a URL names. Its other errors may carry the URL.
    if (!Object(error).syscall) throw malformed(owner)
    throw fault('INVALID_ARGUMENT', `${owner}: ${messageOf(error)}`, error)
  }
}

class OwnPool implements Pool {
  readonly place: string
  readonly identity = this
  preamble = ''
  readonly #config: pg.PoolConfig & { connectionTimeoutMillis: number }
  readonly #busyTimeout: number
  /** Calls queue here. In the driver's queue, a long wait for a turn would count as a timeout. */
  readonly #semaphore: Semaphore
  readonly #leases = new Set<Lease>()
  #pool: pg.Pool
  #watch: NodeJS.Timeout | undefined

  constructor(owner: string, url: string, options: PostgresOptions) {
    const { busyTimeout = BUSY_TIMEOUT, connectTimeout = 10_000, maxConnections = 10 } = options
    this.place = placeOf(owner, url)
    this.#busyTimeout = busyTimeout
    this.#semaphore = new Semaphore(maxConnections)
    this.#config = {
      connectionString: url,
      connectionTimeoutMillis: connectTimeout,
      max: maxConnections,
      allowExitOnIdle: true,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
    }
    this.#pool = this.#open({ lock_timeout: busyTimeout })
  }

  async connect(): Promise<Lease> {
    await this.#semaphore.acquire()
    try {
      const lease = new Lease(await this.#client(), this.#released)
      this.#leases.add(lease)
      this.#watch ??= this.#watchLater()
      return lease
    } catch (error) {
      // Else each call in the queue would wait out a timeout of its own.
      if (this.#leases.size === 0 && !stateOf(error)) this.#semaphore.rejectWaiters(error)
      this.#semaphore.release()
      throw error
    }
  }

  end(): Promise<void> {
    clearTimeout(this.#watch)
    return this.#pool.end()
  }

  readonly #released = (lease: Lease) => {
    this.#leases.delete(lease)
    this.#semaphore.release()
  }

  #open(settings: pg.PoolConfig): pg.Pool {
    // The pool has already dropped the idle connection that it reports.
    return new pg.Pool({ ...this.#config, ...settings }).on('error', () => {})
  }

  async #client(): Promise<Client> {
    const pool: PostgresPool = this.#pool
    try {
      return (await pool.connect()) as Client
    } catch (error) {
      // PgBouncer refuses settings at login. Behind it, only a transaction can have a timeout.
      if (!messageOf(error).includes('lock_timeout')) throw error
      if (!this.preamble) this.#pool = this.#open({})
      this.preamble = `; SET LOCAL lock_timeout = ${this.#busyTimeout}`
      return (await (this.#pool as PostgresPool).connect()) as Client
    }
  }

  /**
   * A server that vanishes sends nothing, and neither does a slow statement. To tell them apart, a
   * connection that stays out for a whole period makes us try a new one.
   */
  #watchLater(): NodeJS.Timeout {
    const earlier = [...this.#leases]
    const overdue = () => earlier.filter((lease) => this.#leases.has(lease))
    return setTimeout(async () => {
      const silence = overdue().length > 0 && (await this.#probe())
      if (silence) for (const lease of overdue()) lease.abandon(silence)
      this.#watch = this.#leases.size > 0 ? this.#watchLater() : undefined
    }, this.#config.connectionTimeoutMillis).unref()
  }

  /** An error if the server does not answer. A refusal is an answer. */
  async #probe(): Promise<Error | undefined> {
    try {
      const client = new pg.Client(this.#config).on('error', () => {})
      await client.connect()
      void client.end()
    } catch (cause) {
      if (isSilence(cause)) return new Error('the server has stopped answering', { cause })
    }
    return undefined
  }
}
