import { invalid } from '@x/internal/arguments'
import { pointerOf } from '../../patch/patch.js'
import type { Changes, News, SourceContext, Update } from '../../source.js'
import { listenToPage } from '../events.js'
import { JsonSource } from '../json-source.js'
import type { Texts } from '../line.js'
import { type Access, Connection } from './connection.js'
import { Log } from './log.js'

/** A position that no log reaches back to. */
const UNKNOWN = -1

/**
 * Keeps JSON values in the IndexedDB database `name`, in a page or a worker. With `shared`, tabs lose
 * none of each other's edits, and an edit costs its own size. A full quota is `STORAGE`. Once the
 * database is deleted or the browser closes it, every call is `CLOSED`.
 */
export class IndexedDbSource extends JsonSource<'async'> {
  readonly mode = 'async'
  readonly #connection: Connection
  #context: SourceContext | undefined
  /** How much of the log the tie has been given. */
  #position: number | undefined
  #writes = 0
  #syncedWrites = 0

  constructor(name: string) {
    super()
    if (typeof name !== 'string') throw invalid('IndexedDbSource', 'a string as name', name)
    this.#connection = new Connection(name, {
      changed: () => this.#context?.changed(),
      lost: (error) => this.#context?.report(error),
    })
  }

  /** See `DataSource`. Each tie needs a source of its own: a second is `CONFLICT`. */
  attach(_receive: (changes: Changes) => void, context?: SourceContext): () => void {
    if (this.#context) {
      throw this.#connection.fault('CONFLICT', 'is tied through this source; make another source')
    }
    this.#context = context
    this.#position = undefined
    const stop = listenToPage(context?.shared ? ['visibilitychange'] : [], () => context?.changed())
    return () => {
      stop()
      this.#context = undefined
    }
  }

  /** See `DataSource`. */
  async pull(): Promise<News> {
    const { news, end } = await this.#transact('read', async (log) => ({
      news: await log.newsSince(this.#position ?? 0),
      end: log.end,
    }))
    this.#position = end
    return news
  }

  /** See `DataSource`. The lock is a read-write transaction. */
  async exchange(step: (news: News) => Update | undefined): Promise<void> {
    this.#position = await this.#write(async (log) => {
      const news = await log.newsSince(this.#position ?? 0)
      this.#position = log.end
      const update = step(news)
      if (update) this.#append(log, JSON.stringify(update.patch))
    })
  }

  /** Resolves once every write so far would survive a power loss. */
  async flush(): Promise<void> {
    const writes = this.#writes
    if (writes === this.#syncedWrites) return
    // The browser syncs only for a transaction that writes.
    await this.#transact('durable', async (log) => log.putHead({}))
    this.#syncedWrites = writes
  }

  /** Flushes, and closes the database. Its data stays. */
  async destroy(): Promise<void> {
    try {
      if (!this.#connection.closed) await this.flush()
    } finally {
      this.#connection.close()
    }
  }

  protected load(): Promise<Map<string, unknown>> {
    return this.#transact('read', (log) => {
      // The first read is the tie's. A later one may be the user's, so the next news is everything.
      this.#position = this.#position === undefined ? log.end : UNKNOWN
      return log.content()
    })
  }

  protected async store(texts: Texts): Promise<void> {
    if (texts.size === 0) return
    const operations = [...texts].map(([key, text]) => {
      const path = JSON.stringify(pointerOf('', key))
      if (text === undefined) return `{"op":"remove","path":${path}}`
      return `{"op":"add","path":${path},"value":${text}}`
    })
    await this.#write(async (log) => this.#append(log, `[${operations.join()}]`))
    this.#context?.changed()
  }

  #append(log: Log, patch: string): void {
    log.append(patch)
    this.#connection.announce()
  }

  /** Commits a write, compacts if that is due, and gives the end of the log after the write. */
  async #write(body: (log: Log) => Promise<void>): Promise<number> {
    try {
      const log = await this.#transact('write', (log) => body(log).then(() => log))
      this.#writes++
      if (log.needsCompaction) {
        // In a transaction of its own, so that an edit that fits the quota does not fail with it.
        await this.#transact('write', async (log) => log.needsCompaction && log.compact()).catch(
          (error) => this.#context?.report(error),
        )
      }
      return log.end
    } catch (error) {
      if (isOverQuota(error)) await this.#makeRoom().catch(() => {})
      throw error
    }
  }

  /** Deleted data takes up room until it is compacted away. The retry may fit afterwards. */
  async #makeRoom(): Promise<void> {
    await this.#transact('write', async (log) => log.recount())
    await this.#transact('write', (log) => log.compact())
  }

  #transact<T>(access: Access, body: (log: Log) => Promise<T>): Promise<T> {
    const corrupt = (problem: string, cause?: unknown) =>
      this.#connection.fault('CORRUPT', `is damaged: ${problem}`, cause)
    return this.#connection.transact(access, async (store) => body(await Log.open(store, corrupt)))
  }
}

function isOverQuota(error: unknown): boolean {
  const cause = error instanceof Error && error.cause
  return cause instanceof DOMException && cause.name === 'QuotaExceededError'
}
