import { type ErrorCode, fault, messageOf, show } from '@x/internal/errors'
import { type Database, type Factory, type ObjectStore, resultOf } from './idb.js'
import { FORMAT_VERSION, STORE } from './log.js'

declare const indexedDB: Factory | undefined

/** A `'durable'` transaction is a write that completes only once the disk has it. */
export type Access = 'read' | 'write' | 'durable'

/** What happens to a database without this connection's doing. */
export interface ConnectionEvents {
  /** Another connection is writing. A transaction that starts now sees that write. */
  changed(): void
  /** The connection was closed for good. */
  lost(error: Error): void
}

/** A connection to one database, opened at first use. Its own failures are errors with a `code`. */
export class Connection {
  readonly #name: string
  readonly #events: ConnectionEvents
  #opening: Promise<Database> | undefined
  #database: Database | undefined
  #channel: InstanceType<typeof BroadcastChannel> | undefined
  /** Once closed, the error of every call. */
  #closed: Error | undefined

  constructor(name: string, events: ConnectionEvents) {
    this.#name = name
    this.#events = events
  }

  get closed(): boolean {
    return this.#closed !== undefined
  }

  /** Runs `body` in a transaction, and resolves once that has committed. If `body` throws, it aborts. */
  async transact<T>(access: Access, body: (store: ObjectStore) => Promise<T>): Promise<T> {
    try {
      if (this.#closed) throw this.#closed
      this.#opening ??= this.#open()
      const mode = access === 'read' ? 'readonly' : 'readwrite'
      const durability = access === 'durable' ? 'strict' : 'relaxed'
      const transaction = (await this.#opening).transaction(STORE, mode, { durability })
      const committed = new Promise<boolean>((resolve) => {
        transaction.oncomplete = () => resolve(true)
        transaction.onabort = () => resolve(false)
      })
      const result = await body(transaction.objectStore(STORE)).catch((error) => {
        // A failed request has aborted it already.
        if (!transaction.error) transaction.abort()
        throw transaction.error ?? error
      })
      // Saves a round trip, during which closing the page would abort the write.
      transaction.commit?.()
      if (await committed) return result
      throw transaction.error ?? this.fault('STORAGE', 'aborted a transaction')
    } catch (error) {
      if (!this.#database) this.#opening = undefined
      if (!(error instanceof DOMException)) throw error
      if (error.name === 'VersionError') throw this.fault('BAD_SCHEMA', 'has a newer format', error)
      throw (
        this.#closed ?? this.fault('STORAGE', `failed: ${error.name}: ${messageOf(error)}`, error)
      )
    }
  }

  /**
   * Tells the other connections of a write. Call it inside the transaction: their reads queue behind
   * that, and they are told even if this page closes during the commit.
   */
  announce(): void {
    if (!this.#closed) this.#channel?.postMessage(null)
  }

  /** Transactions that have started still finish. */
  close(error: Error = this.fault('CLOSED', 'is closed')): void {
    this.#closed ??= error
    this.#database?.close()
    this.#channel?.close()
  }

  /** An error whose message names the database. */
  fault(code: ErrorCode, problem: string, cause?: unknown): Error {
    return fault(code, `IndexedDbSource: the database ${show(this.#name)} ${problem}`, cause)
  }

  async #open(): Promise<Database> {
    if (typeof indexedDB === 'undefined') {
      throw this.fault('STORAGE', 'cannot be opened, as this runtime has no IndexedDB')
    }
    const request = indexedDB.open(this.#name, FORMAT_VERSION)
    request.onupgradeneeded = () => request.result.createObjectStore(STORE)
    const database = await resultOf(request)
    if (this.#closed || !database.objectStoreNames.contains(STORE)) {
      database.close()
      throw this.#closed ?? this.fault('BAD_SCHEMA', 'was not made by tie; choose another name')
    }
    database.onclose = () => this.#lose('was closed by the browser, as when site data is cleared')
    // Staying open would block whoever deletes or upgrades it.
    database.onversionchange = () => this.#lose('is being deleted or upgraded')
    if (typeof BroadcastChannel === 'function') {
      this.#channel = new BroadcastChannel(`${STORE}:${this.#name}`)
      this.#channel.onmessage = () => this.#events.changed()
      this.#channel.unref?.()
    }
    this.#database = database
    return database
  }

  #lose(problem: string): void {
    const error = this.fault('CLOSED', problem)
    this.close(error)
    this.#events.lost(error)
  }
}
