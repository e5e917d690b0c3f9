import { messageOf } from '@x/internal/errors'
import pg from 'pg'
import { Lease, type Pool } from './driver.js'
import { isSilence, stateOf } from './errors.js'
import { BUSY_TIMEOUT, type PostgresOptions } from './options.js'
import { dial, newTag, OwnClient, type Owner, TAG_LENGTH } from './own-client.js'
import { Semaphore } from './semaphore.js'

/** The tags of the statements that the server is working on, as opposed to waiting for a client. */
const RUNNING = `SELECT left(query, ${TAG_LENGTH}) FROM pg_catalog.pg_stat_activity
  WHERE state = 'active' AND wait_event_type IS DISTINCT FROM 'Client'`

/**
 * The pool for a URL. That of `pg` would count a long wait for a turn as a timeout, cannot drop its
 * idle connections, and throws outside any promise when it cannot read a certificate.
 */
export class OwnPool implements Pool, Owner {
  readonly place: string
  readonly identity = this
  /** The URL. */
  readonly key: string
  readonly timeout: number
  readonly #config: pg.ClientConfig
  readonly #busyTimeout: number
  readonly #semaphore: Semaphore
  /** The last to be released is the next to be used, so that spare ones time out. */
  #idle: OwnClient[] = []
  #leased = 0
  #refusesLockTimeout = false
  #probing: Promise<string[] | undefined> | undefined

  constructor({ url, place }: { url: string; place: string }, options: PostgresOptions) {
    this.place = place
    this.timeout = options.connectTimeout ?? 10_000
    this.key = url
    this.#config = {
      connectionString: url,
      connectionTimeoutMillis: this.timeout,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
    }
    this.#busyTimeout = options.busyTimeout ?? BUSY_TIMEOUT
    this.#semaphore = new Semaphore(options.maxConnections ?? 10)
  }

  idleCount(): number {
    return this.#idle.length
  }

  async connect(): Promise<Lease> {
    await this.#semaphore.acquire()
    try {
      const client = this.#idle.pop() ?? (await this.#open())
      this.#leased++
      return new Lease(client.acquire())
    } catch (error) {
      // Else each call in the queue would wait out a timeout of its own.
      if (this.#leased === 0 && !stateOf(error)) this.#semaphore.rejectWaiters(error)
      this.#semaphore.release()
      throw error
    }
  }

  dedicated(): pg.Client {
    return new pg.Client(this.#config)
  }

  /** Closes the idle connections. Once no call is in flight, that is all of them. */
  end(): void {
    for (const client of this.#idle.splice(0)) client.close()
  }

  released(client: OwnClient, lost: boolean): void {
    this.#idle.push(client)
    // What ended one connection, such as a restart or a failover, has most likely ended the others.
    if (lost) this.end()
    this.#leased--
    this.#semaphore.release()
  }

  closed(client: OwnClient): void {
    this.#idle = this.#idle.filter((other) => other !== client)
  }

  async mayBeRunning(tag: string): Promise<boolean> {
    this.#probing ??= this.#probe().finally(() => {
      this.#probing = undefined
    })
    return (await this.#probing)?.includes(tag) ?? true
  }

  async #open(): Promise<OwnClient> {
    const asking = !this.#refusesLockTimeout
    const config = asking ? { ...this.#config, lock_timeout: this.#busyTimeout } : this.#config
    try {
      return await OwnClient.open(this, config, this.#busyTimeout)
    } catch (error) {
      // PgBouncer refuses settings at login, unless it is told to ignore them.
      if (!asking || !messageOf(error).includes('lock_timeout')) throw error
      this.#refusesLockTimeout = true
      return this.#open()
    }
  }

  /** Asks on a new connection what is running. It gives `undefined` if the server will not say. */
  async #probe(): Promise<string[] | undefined> {
    const tag = newTag()
    try {
      const { client, rows } = await dial(this.#config, this.timeout, tag + RUNNING)
      void client.end()
      // A probe that cannot see itself, as with `track_activities` off, sees nothing.
      return rows.flat().includes(tag) ? rows.flat() : undefined
    } catch (error) {
      if (!isSilence(error)) return undefined
      this.#semaphore.rejectWaiters(error)
      return []
    }
  }
}
