// Outside a transaction, calls take different connections. This keeps the writes of each key in order.

import { type Fault, fault } from '@x/internal/errors'
import type { KeyFilter, Match } from '@x/parray-core/store'
import { wasRefused } from '../connection/errors.js'
import type { Address } from './address.js'

/** A failure that a lock or the connection caused, and not what was written. */
interface Stall {
  readonly error: Fault
  /** The writes with a ticket up to this were waiting before the attempt began. */
  readonly upTo: number
}

/** One write, from its call to its end. */
class Turn {
  /** The keys for which it was entered as the last write. */
  readonly keys: readonly Address[]
  /** Set if it removes whichever keys fit. */
  readonly filter: KeyFilter | undefined
  ticket: number
  /** Until it starts: the writes that it waits for, each with the number of keys that they share. */
  earlier: Map<Turn, number> | undefined
  /** Until it starts: what later calls may `join`. */
  group: unknown
  stall: Stall | undefined
  #ended: Promise<void> | undefined
  #wake: (() => void) | undefined

  constructor(keys: readonly Address[], filter: KeyFilter | undefined, ticket: number) {
    this.keys = keys
    this.filter = filter
    this.ticket = ticket
  }

  follow(other: Turn): void {
    this.earlier ??= new Map()
    this.earlier.set(other, (this.earlier.get(other) ?? 0) + 1)
  }

  ended(): Promise<void> {
    this.#ended ??= new Promise((resolve) => {
      this.#wake = resolve
    })
    return this.#ended
  }

  end(): void {
    this.#wake?.()
  }

  /**
   * The stall of an earlier write that this one has waited out and would meet too. Without this, each
   * write of a locked key would wait for a timeout of its own, one after another.
   */
  sharedStall(): Stall | undefined {
    for (const [{ stall, keys, filter }, shared] of this.earlier ?? []) {
      if (!stall || this.ticket > stall.upTo) continue
      if (stall.error.code !== 'BUSY' || (!filter && shared === keys.length)) return stall
    }
    return undefined
  }
}

const fits = (match: Match | undefined, text: string) =>
  match === undefined || (typeof match === 'string' ? match === text : match.test(text))

function isStall(error: unknown): error is Fault {
  const { code } = Object(error) as Partial<Fault>
  return code === 'BUSY' || (code === 'STORAGE' && !wasRefused(error))
}

/** Starts each write once the earlier writes of its keys have ended. It waits for no others. */
export class WriteOrder<Group> {
  /** By document and key, the last write that has been called and has not ended. */
  readonly #last = new Map<string, Map<string, Turn>>()
  /** The writes with a filter that have not ended. Among themselves their order makes no difference. */
  readonly #removals = new Set<Turn>()
  #tickets = 0

  /** For a write of these distinct keys. While it has to wait, `join` gives its `group`. */
  write<T>(keys: readonly Address[], work: () => Promise<T>, group?: Group): Promise<T> {
    const turn = new Turn(keys, undefined, ++this.#tickets)
    this.#enter(turn)
    for (const removal of this.#removals) {
      const { doc, key } = removal.filter as KeyFilter
      if (keys.some((it) => fits(doc, it.doc) && fits(key, it.key))) turn.follow(removal)
    }
    if (turn.earlier) turn.group = group
    return this.#run(turn, work)
  }

  /** For a removal of all the keys that fit. */
  remove<T>(filter: KeyFilter, work: () => Promise<T>): Promise<T> {
    const keys: Address[] = []
    for (const doc of typeof filter.doc === 'string' ? [filter.doc] : this.#last.keys()) {
      if (!fits(filter.doc, doc)) continue
      for (const key of this.#last.get(doc)?.keys() ?? []) {
        if (fits(filter.key, key)) keys.push({ doc, key })
      }
    }
    const turn = new Turn(keys, filter, ++this.#tickets)
    this.#enter(turn)
    this.#removals.add(turn)
    return this.#run(turn, work)
  }

  /** The group of the last write of a key, if that has one and has not started. */
  join({ doc, key }: Address): Group | undefined {
    const turn = this.#last.get(doc)?.get(key)
    if (turn?.group) turn.ticket = ++this.#tickets
    return turn?.group as Group | undefined
  }

  #enter(turn: Turn): void {
    for (const { doc, key } of turn.keys) {
      const turns = this.#last.get(doc) ?? new Map<string, Turn>()
      if (turns.size === 0) this.#last.set(doc, turns)
      const last = turns.get(key)
      if (last) turn.follow(last)
      turns.set(key, turn)
    }
  }

  async #run<T>(turn: Turn, work: () => Promise<T>): Promise<T> {
    if (turn.earlier) {
      await Promise.all([...turn.earlier.keys()].map((other) => other.ended()))
      turn.stall = turn.sharedStall()
      turn.earlier = turn.group = undefined
    }
    const upTo = this.#tickets
    try {
      if (!turn.stall) return await work()
      const { code, message, cause } = turn.stall.error
      throw fault(code, `not sent, as an earlier write of the key failed (${message})`, cause)
    } catch (error) {
      if (isStall(error)) turn.stall ??= { error, upTo }
      throw error
    } finally {
      this.#leave(turn)
    }
  }

  #leave(turn: Turn): void {
    for (const { doc, key } of turn.keys) {
      const turns = this.#last.get(doc)
      if (turns?.get(key) !== turn) continue
      turns.delete(key)
      if (turns.size === 0) this.#last.delete(doc)
    }
    if (turn.filter) this.#removals.delete(turn)
    turn.end()
  }
}
