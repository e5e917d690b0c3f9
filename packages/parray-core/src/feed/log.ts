import { DEFAULT_RETAIN } from '@x/internal/feed'
import type { Entry } from '../memory/indexes.js'

/** The last write of an entry, or its removal, which is a record of its own: a tombstone. */
export interface Logged {
  readonly doc: string
  readonly key: string
  /** The number of its latest change; 0 once another record stands for the key. */
  sequence?: number
  /** When it was removed. Only a tombstone has this. */
  readonly removedAt?: number
}

/** Below this length, the log is not worth compacting. */
const MIN_COMPACTED = 1024

const idOf = ({ doc, key }: Logged) => `${doc}\0${key}`

/**
 * The changes of a memory store, in order. A write only appends, and numbers its entry. That makes
 * the entry's earlier places obsolete, and they are dropped whenever the log has doubled.
 */
export class ChangeLog {
  /** Tells this log from all others. It is empty until an array with `feed` starts the log. */
  origin = ''
  retain = DEFAULT_RETAIN
  /** The number of the latest change. */
  last = 0
  /** The number of the latest removal that has been forgotten. */
  horizon = 0
  readonly subscribers = new Set<() => void>()
  readonly #records: Logged[] = []
  readonly #sequences: number[] = []
  #compactAt = MIN_COMPACTED
  readonly #tombstones = new Map<string, Logged>()
  /** The changes of the open transaction, if there is one. */
  #pending: [entry: Logged, removed: boolean][] | undefined
  #waking = false

  get inTransaction(): boolean {
    return this.#pending !== undefined
  }

  get hasUncommitted(): boolean {
    return Boolean(this.#pending?.length)
  }

  start(retain: number | undefined): void {
    this.origin ||= Math.random().toString(36).slice(2)
    this.retain = retain ?? this.retain
  }

  written(entry: Entry): void {
    if (this.origin) this.#record(entry, false)
  }

  removed(entry: Entry): void {
    if (this.origin) this.#record(entry, true)
  }

  /** Holds back the changes of `work` until the outermost transaction has succeeded. */
  transaction<T>(work: () => T): T {
    if (!this.origin) return work()
    const outer = this.#pending
    const pending = outer ?? []
    const mark = pending.length
    this.#pending = pending
    try {
      return work()
    } catch (error) {
      pending.length = mark
      throw error
    } finally {
      this.#pending = outer
      if (!outer) for (const [entry, removed] of pending) this.#record(entry, removed)
    }
  }

  /** The latest record of each key that has changed after `sequence`. */
  *after(sequence: number): Iterable<Logged> {
    const sequences = this.#sequences
    let low = 0
    for (let high = sequences.length; low < high; ) {
      const middle = (low + high) >>> 1
      if (sequences[middle] > sequence) high = middle
      else low = middle + 1
    }
    for (let i = low; i < sequences.length; i++) {
      if (this.#records[i].sequence === sequences[i]) yield this.#records[i]
    }
  }

  isOverdue({ removedAt }: Logged): boolean {
    return removedAt !== undefined && removedAt < Date.now() - this.retain
  }

  close(): void {
    this.#wakeSoon()
  }

  #record(entry: Logged, removed: boolean): void {
    if (this.#pending) {
      this.#pending.push([entry, removed])
      return
    }
    let record = entry
    if (removed) {
      // A tombstone of its own lets the value go.
      entry.sequence = 0
      record = { doc: entry.doc, key: entry.key, sequence: 0, removedAt: Date.now() }
      this.#tombstones.set(idOf(entry), record)
    } else if (!entry.sequence && this.#tombstones.size > 0) {
      this.#forget(entry)
    }
    record.sequence = ++this.last
    this.#sequences.push(this.last)
    if (this.#records.push(record) >= this.#compactAt) this.#compact()
    this.#wakeSoon()
  }

  /** Drops the key's tombstone, if it has one. */
  #forget(record: Logged): void {
    const id = idOf(record)
    const tombstone = this.#tombstones.get(id)
    if (tombstone) tombstone.sequence = 0
    this.#tombstones.delete(id)
  }

  #compact(): void {
    const [records, sequences] = [this.#records, this.#sequences]
    let kept = 0
    for (let i = 0; i < records.length; i++) {
      const record = records[i]
      if (record.sequence !== sequences[i]) continue
      if (this.isOverdue(record)) {
        this.horizon = Math.max(this.horizon, sequences[i])
        this.#forget(record)
      } else {
        records[kept] = record
        sequences[kept++] = sequences[i]
      }
    }
    records.length = sequences.length = kept
    this.#compactAt = Math.max(kept * 2, MIN_COMPACTED)
  }

  #wakeSoon(): void {
    if (this.#waking || this.subscribers.size === 0) return
    this.#waking = true
    Promise.resolve().then(() => {
      this.#waking = false
      for (const wake of this.subscribers) wake()
    })
  }
}
