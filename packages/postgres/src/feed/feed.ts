import { afterOwnWrite, staleCursor, watchInTransaction } from '@x/internal/feed'
import type { ChangedRows, Feed, Layout, Subscription } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import type { TransactionScope } from '../connection/scope.js'
import type { Session } from '../connection/transaction.js'
import type { Definition } from '../schema/definition.js'
import type { Schema } from '../schema/schema.js'
import { listen } from './listener.js'
import { type FullStatus, Log } from './log.js'
import { Notifier } from './notifier.js'
import {
  advance,
  cursorAt,
  hasSeen,
  isBehind,
  type Position,
  positionAt,
  START,
} from './position.js'
import { refuse, setUpFeed, type Target } from './setup.js'

/** What is known once the schema has been prepared, as it is before any call. */
interface Found {
  readonly target: Target
  readonly log: Log
  readonly notifier: Notifier
}

export type FeedHooks = Pick<Definition<unknown>, 'finish' | 'committed'>

/** The feed of one table, for an array and all its transactions. */
export class PostgresFeed<S> {
  readonly schema: Schema<S>
  readonly #connection: Connection
  readonly #subscribers = new Set<() => void>()
  #found!: Found
  /** Whether the feed was there when it was last looked for. */
  #exists = false
  #unlisten: (() => void) | undefined

  /** `define` makes the table's schema, with the feed's part in it. */
  constructor(
    connection: Connection,
    table: string,
    layout: Layout,
    define: (hooks: FeedHooks) => Schema<S>,
  ) {
    this.#connection = connection
    this.schema = define({
      finish: async (session, names, altering) => {
        const target = { table, names, subject: this.schema.subject, retain: layout.retain }
        this.#found = {
          target,
          log: new Log(names, layout),
          notifier: new Notifier(connection, names('')),
        }
        this.#exists = !(await setUpFeed(session, target, altering))
      },
      committed: () => this.#found.notifier.notify(),
    })
  }

  /** The feed as a table gives it. `bound` is the scope of a transaction's table. */
  within(bound: TransactionScope | undefined): Feed<'async'> {
    const { schema } = this
    const scope = () => this.#connection.scope(bound)
    const changes = (
      within: TransactionScope | undefined,
      cursor: string,
      limit: number,
      doc?: string,
    ) => schema.call(within, (session) => this.#changes(session, cursor, limit, doc))
    return {
      cursor: () =>
        schema.call(scope(), async (session) =>
          cursorAt(advance(START, await this.#status(session, START))),
        ),
      changes: (cursor, limit, doc) => changes(scope(), cursor, limit, doc),
      subscribe: async (wake): Promise<Subscription<'async'>> => {
        if (scope()) throw watchInTransaction()
        return schema.call(undefined, async () => ({
          changes: (cursor, limit) => changes(undefined, cursor, limit),
          stop: this.#subscribe(wake),
        }))
      },
    }
  }

  async #changes(
    session: Session,
    cursor: string,
    limit: number,
    doc?: string,
  ): Promise<ChangedRows> {
    const from = positionAt(cursor)
    const status = await this.#status(session, from)
    // A transaction's snapshot may well be older than the cursor.
    const ahead = status.ahead && session === this.#connection
    if (from.origin !== status.origin || ahead || status.reused) throw staleCursor('foreign')
    if (!hasSeen(from, status.horizon)) throw staleCursor('old')
    if (!isBehind(from, status)) return { rows: [], cursor }
    const rows = await this.#found.log.rows(session, from, limit, doc)
    return { rows, cursor: cursorAt(advance(from, status, rows, rows.length === limit)) }
  }

  async #status(session: Session, from: Position): Promise<FullStatus> {
    const { log, target } = this.#found
    let status = this.#exists ? await log.status(session, from) : undefined
    if (!status?.recording) {
      const failure = await setUpFeed(session, target)
      this.#exists = !failure
      if (failure) throw failure
      status = await log.status(session, from)
    }
    if (!status?.recording) throw refuse(target, 'records nothing, as a trigger is disabled')
    if (status.written) throw afterOwnWrite()
    return status
  }

  #subscribe(wake: () => void): () => void {
    const subscribers = this.#subscribers.add(wake)
    this.#unlisten ??= this.#listen()
    return () => {
      if (subscribers.delete(wake) && subscribers.size === 0) this.#unlisten?.()
    }
  }

  #listen(): () => void {
    const { pool, onClose } = this.#connection
    const wake = () => {
      for (const subscriber of this.#subscribers) subscriber()
    }
    let seen = START
    const stop = listen(pool, {
      payload: this.#found.target.names(''),
      wake,
      poll: async (session) => {
        const from = seen
        const status = await this.#found.log.status(session, from)
        const lost = !status?.recording || status.ahead || status.reused
        seen =
          lost || (from !== START && from.origin !== status.origin) ? START : advance(from, status)
        return from === START || seen === START || isBehind(from, status as FullStatus)
      },
    })
    const unlisten = () => {
      this.#unlisten = undefined
      onClose.delete(closed)
      stop()
    }
    const closed = async () => {
      unlisten()
      wake()
    }
    onClose.add(closed)
    return unlisten
  }
}
