import {
  afterOwnWrite,
  checkCounts,
  parseCursor,
  staleCursor,
  toCursor,
  watchInTransaction,
} from '@x/internal/feed'
import type { Stored } from '../store/contract.js'
import type { ChangedRow, ChangedRows, Feed, Subscription } from './contract.js'
import type { ChangeLog } from './log.js'

/** The feed of a memory store. */
export class MemoryFeed implements Feed<'sync'> {
  readonly #open: () => { readonly log: ChangeLog }
  readonly #read: (doc: string, key: string) => Stored | undefined

  /** `open` checks the store, and `read` gives a key's text as the table does. */
  constructor(
    open: () => { readonly log: ChangeLog },
    read: (doc: string, key: string) => Stored | undefined,
  ) {
    this.#open = open
    this.#read = read
  }

  cursor(): string {
    const log = this.#committed()
    return toCursor(log.origin, log.last)
  }

  changes(cursor: string, limit: number, only?: string): ChangedRows {
    const log = this.#committed()
    const [origin, sequence] = parseCursor(cursor)
    if (origin !== log.origin) throw staleCursor('foreign')
    checkCounts(cursor, [sequence])
    if (Number(sequence) < log.horizon) throw staleCursor('old')

    const rows: ChangedRow[] = []
    for (const record of log.after(Number(sequence))) {
      const { doc, key } = record
      if (only !== undefined && doc !== only) continue
      if (log.isOverdue(record)) throw staleCursor('old')
      if (rows.push({ doc, key, value: this.#read(doc, key) }) === limit) {
        return { rows, cursor: toCursor(origin, record.sequence as number) }
      }
    }
    return { rows, cursor: toCursor(origin, log.last) }
  }

  subscribe(wake: () => void): Subscription<'sync'> {
    const { subscribers, inTransaction } = this.#open().log
    if (inTransaction) throw watchInTransaction()
    subscribers.add(wake)
    return {
      changes: (cursor, limit) => this.changes(cursor, limit),
      stop: () => subscribers.delete(wake),
    }
  }

  #committed(): ChangeLog {
    const { log } = this.#open()
    if (log.hasUncommitted) throw afterOwnWrite()
    return log
  }
}
