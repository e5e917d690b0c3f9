import type { Atom, AtomDictionary } from '@x/atom'
import {
  checkId,
  checkNumber,
  isAsyncOnly,
  isId,
  type Pairs,
  readList,
  readPairs,
  unknownId,
} from '@x/internal/atom'
import { type Fault, fault } from '@x/internal/errors'
import { andThen } from '@x/internal/mode'
import { awaitPairs, checkStorable, isStorable } from '@x/internal/sql-atom'
import { Connection } from '../connection/connection.js'
import type { PostgresOptions, PostgresSource } from '../connection/options.js'
import type { Session, Transaction } from '../connection/transaction.js'
import { Schema } from '../schema/schema.js'
import { atomDefinition } from './definition.js'
import { AtomTable } from './table.js'

/**
 * An atom in an `(id, string)` table of a PostgreSQL database. Many machines may use it at once. A
 * string over 16 MiB of UTF-8, or with NUL or a lone surrogate, is `INVALID_KEY` to a write and absent
 * to a read.
 */
export class PostgresAtom implements Atom<'async'> {
  /** Calls answer with promises. */
  readonly mode = 'async'
  readonly #connection: Connection
  readonly #schema: Schema<AtomTable>
  /** The transactions that have removed pairs. Until they end, what others read may not last. */
  #replacing: Transaction[] = []

  /**
   * Given a URL, it has a pool of its own, which `close` ends. Given a pool, it shares that, joins the
   * transactions of the stores on it, and leaves it open. Nothing connects until the first call, which
   * creates the table, `atom` unless named.
   */
  constructor(source: PostgresSource, options: PostgresOptions = {}) {
    this.#connection = new Connection('PostgresAtom', source, options)
    const { table = 'atom', schema } = options
    const definition = atomDefinition(table, (names) => new AtomTable(names))
    this.#schema = new Schema(this.#connection, { table, schema }, definition)
  }

  /** Names the class, which also tells Vue not to wrap an instance in a proxy. */
  get [Symbol.toStringTag](): string {
    return 'PostgresAtom'
  }

  /**
   * Whether a call made now would join a store's transaction, or one that has run `clear` or `load`
   * here is still open. Either way, a pair that is read now may not last.
   */
  get inTransaction(): boolean {
    return this.#connection.scope() !== undefined || this.#replacing.some(({ ended }) => !ended)
  }

  /** The id of a string. A new one gets the lowest free id; writers of new strings take turns. */
  async id(string: string): Promise<number> {
    checkStorable('id', string)
    const joined = this.#connection.scope() !== undefined
    return this.#call('id', (session, table) => table.id(session, string, joined))
  }

  /** `id` of each string, in input order. One commit for all is much faster than one for each. */
  async ids(strings: Iterable<string>): Promise<number[]> {
    const list = readList('ids', strings, checkStorable)
    return this.#call('ids', (session, table) => table.intern(session, list))
  }

  /** The string of an id. Rejects with `NOT_FOUND` for an unknown one. */
  async str(id: number): Promise<string> {
    checkNumber('str', id)
    const string = await this.#call('str', (session, table) => table.stringOf(session, asId(id)))
    if (string === undefined) throw unknownId('str', id)
    return string
  }

  /** `str` of each id, in input order, from one snapshot. */
  async strs(ids: Iterable<number>): Promise<string[]> {
    const list = readList('strs', ids, checkNumber)
    const found = await this.#call('strs', (session, table) =>
      table.stringsOf(session, list.map(asId)),
    )
    if (found.includes(null)) throw unknownId('strs', list[found.indexOf(null)])
    return found as string[]
  }

  /** The id of a string, or `undefined`. Never interns. */
  lookup(string: string): Promise<number | undefined> {
    return this.#lookup('lookup', string)
  }

  /** Whether the string has an id. Never interns. */
  async exists(string: string): Promise<boolean> {
    return (await this.#lookup('exists', string)) !== undefined
  }

  /** Whether some string has this id. */
  async existsId(id: number): Promise<boolean> {
    checkNumber('existsId', id)
    return this.#call('existsId', (session, table) => table.hasId(session, asId(id)))
  }

  /** Every string, in order of id, from one snapshot. */
  async names(): Promise<string[]> {
    const pairs = await this.#call('names', (session, table) => table.all(session))
    return pairs.map(([string]) => string)
  }

  /** The number of strings. The server counts them, in O(n). */
  size(): Promise<number> {
    return this.#call('size', (session, table) => table.count(session))
  }

  /** Forces a pair, at one cost for any id. Rejects with `CONFLICT` if either side is bound otherwise. */
  async map(string: string, id: number): Promise<void> {
    checkStorable('map', string)
    const checked = checkId('map', id)
    return this.#call('map', (session, table) => table.map(session, string, checked))
  }

  /**
   * Each `[string, id]` in order of id, read in pages with no connection held between them. It stops at
   * the id that was largest when it started; pairs added below that may or may not appear.
   */
  async *entries(): AsyncIterableIterator<[string, number]> {
    const last = await this.#call('entries', (session, table) => table.lastId(session))
    for (let after = -1; after < last; ) {
      const page = await this.#call('entries', (session, table) => table.page(session, after, last))
      after = page.at(-1)?.[1] ?? last
      yield* page
    }
  }

  /** A null-prototype object from string to id, from one snapshot, fit for `JSON.stringify`. */
  async serialize(): Promise<Record<string, number>> {
    const pairs = await this.#call('serialize', (session, table) => table.all(session))
    const object: Record<string, number> = Object.create(null)
    for (const [string, id] of pairs) object[string] = id
    return object
  }

  /**
   * Adds the exact pairs in one transaction, having read them all into memory. Rejects with `CONFLICT`
   * as `map` does, and then adds none.
   */
  async deserialize(dictionary: AtomDictionary<'async'>): Promise<void> {
    await andThen(pairsOf('deserialize', dictionary), (pairs) =>
      this.#call('deserialize', (session, table) => table.add(session, 'deserialize', pairs)),
    )
  }

  /** Replaces the content in one transaction. Rejects with `CONFLICT` if the pairs contradict each other. */
  async load(dictionary: AtomDictionary<'async'>): Promise<void> {
    await andThen(pairsOf('load', dictionary), (pairs) => this.#replace('load', pairs))
  }

  /** Interns the strings in one transaction, and ignores their ids. */
  async merge(dictionary: AtomDictionary<'async'>): Promise<void> {
    await andThen(pairsOf('merge', dictionary), ({ strings }) =>
      this.#call('merge', (session, table) => table.intern(session, strings)),
    )
  }

  /** Deletes every row, so that ids start from 0 again. A `cached` on another handle cannot see this. */
  clear(): Promise<void> {
    return this.#replace('clear', { strings: [], ids: [] })
  }

  /**
   * Waits for the calls that have begun; any later one but `close` rejects with `CLOSED`. A pool that
   * was passed in stays open.
   */
  close(): Promise<void> {
    return this.#connection.close()
  }

  /** `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  async #lookup(operation: string, string: string): Promise<number | undefined> {
    const storable = isStorable(operation, string)
    return this.#call(operation, async (session, table) =>
      storable ? table.idOf(session, string) : undefined,
    )
  }

  #replace(operation: string, pairs: Pairs): Promise<void> {
    const scope = this.#connection.scope()
    if (scope)
      this.#replacing = [...this.#replacing.filter(({ ended }) => !ended), scope.transaction]
    return this.#call(operation, (session, table) => table.add(session, operation, pairs, true))
  }

  /** Runs `work` on a table that is ready, and names the operation in the database's errors. */
  async #call<T>(
    operation: string,
    work: (session: Session, table: AtomTable) => Promise<T>,
  ): Promise<T> {
    try {
      return await this.#schema.call(this.#connection.scope(), work)
    } catch (error) {
      const { code, message, cause } = error as Partial<Fault>
      if (!code || code === 'CONFLICT') throw error
      throw fault(code, `${operation}: ${message}`, cause)
    }
  }
}

/** Waits only if it must, so that the call begins before a `close` or a commit that follows it. */
function pairsOf(operation: 'deserialize' | 'load' | 'merge', dictionary: AtomDictionary<'async'>) {
  if (isAsyncOnly(dictionary)) return awaitPairs(operation, dictionary, checkStorable)
  return readPairs(operation, dictionary, checkStorable)
}

/** A number that is no id is looked up as one that no string has. */
const asId = (id: number) => (isId(id) ? id : -1)
