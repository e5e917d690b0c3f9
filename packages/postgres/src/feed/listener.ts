import type pg from 'pg'
import { type Client, type Pool, queryOf } from '../connection/driver.js'
import type { Session } from '../connection/transaction.js'
import { CHANNEL } from './notifier.js'

/** A table that someone watches. */
export interface Watched {
  /** What its notifications carry. */
  readonly payload: string
  /** Whether it may have changed since the last time that this was asked. */
  poll(session: Pick<Session, 'read'>): Promise<boolean>
  wake(): void
}

/** In milliseconds. Polling finds what no notification tells of. */
const INTERVAL = 500
/** A connection that has not answered for this many intervals is replaced. */
const MAX_SILENCE = 60

/** It changes with each commit of the cluster, but for a standby's, which is therefore NULL. */
const SNAPSHOT = 'SELECT CASE WHEN NOT pg_is_in_recovery() THEN pg_current_snapshot()::text END'

type Dedicated = pg.Client & { unref(): void }

const listeners = new Map<unknown, Listener>()

/** Wakes `watched` after commits to its table, until the result is called. */
export function listen(pool: Pool, watched: Watched): () => void {
  const listener = listeners.get(pool.key) ?? new Listener(pool)
  listeners.set(pool.key, listener)
  listener.tables.add(watched)
  return () => {
    if (!listener.tables.delete(watched) || listener.tables.size > 0) return
    listeners.delete(pool.key)
    listener.close()
  }
}

/**
 * One connection for all the watches of a pool or URL, which listens and polls. It is outside the
 * pool, so it neither starves that nor keeps it from going idle. While it is of no use, it wakes the
 * watches at every interval, and they look through the pool.
 */
class Listener {
  readonly tables = new Set<Watched>()
  readonly #pool: Pool
  readonly #timer = setInterval(() => this.#tick(), INTERVAL).unref()
  #client: Dedicated | undefined
  #listening = false
  #snapshot: string | undefined
  /** For how many intervals the round that is under way has lasted, if there is one. */
  #waited: number | undefined

  constructor(pool: Pool) {
    this.#pool = pool
    void this.#round()
  }

  close(): void {
    clearInterval(this.#timer)
    this.#disconnect()
  }

  #tick(): void {
    if (this.#waited !== undefined || Object(this.#pool.identity).ending) this.#wakeAll()
    if (this.#waited === undefined) void this.#round()
    else if (++this.#waited === MAX_SILENCE) this.#disconnect()
  }

  async #round(): Promise<void> {
    this.#waited = 0
    try {
      const client = this.#client ?? (await this.#connect())
      const read: Session['read'] = (text, values) =>
        (client as unknown as Client).query(queryOf(text, values))
      const [[snapshot]] = (await read(SNAPSHOT)).rows
      // A standby cannot listen until it is promoted.
      if (snapshot !== null && !this.#listening) {
        this.#listening = true
        await read(`LISTEN ${CHANNEL}`)
      }
      const idle = snapshot !== null && snapshot === this.#snapshot
      this.#snapshot = snapshot
      for (const table of idle ? [] : this.tables) {
        // A watch that is woken meets the table's error itself.
        if (await table.poll({ read }).catch(() => true)) table.wake()
      }
    } catch {
      this.#wakeAll()
    }
    this.#waited = undefined
  }

  async #connect(): Promise<Dedicated> {
    const client = this.#pool.dedicated() as Dedicated | undefined
    // The socket of `pg.native` would keep the process alive.
    if (!client || 'native' in client) throw new Error('there is no connection to listen on')
    this.#client = client
    const lost = () => client === this.#client && this.#disconnect()
    client.on('error', lost).on('notification', ({ payload }) => {
      for (const table of this.tables) if (table.payload === payload) table.wake()
    })
    await new Promise((resolve, reject) => {
      // A client that is ended while it connects says so only by this event.
      client.on('end', reject).connect().then(resolve, reject)
    }).catch((error) => {
      lost()
      throw error
    })
    client.unref()
    return client
  }

  #disconnect(): void {
    // Unlike `end`, this does not wait for a server that has gone silent.
    const client = this.#client
    this.#client = undefined
    this.#listening = false
    this.#snapshot = undefined
    client?.end().catch(() => {})
    client?.connection.stream.destroy()
  }

  #wakeAll(): void {
    for (const table of this.tables) table.wake()
  }
}
