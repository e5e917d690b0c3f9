import type { Atom, AtomDictionary } from '@x/atom'
import { checkId, checkNumber, isId, readList, readPairs, unknownId } from '@x/internal/atom'
import { type Fault, fault } from '@x/internal/errors'
import { checkStorable, isStorable } from '@x/internal/sql-atom'
import { Connection, type SqliteSource } from '../connection/connection.js'
import type { SqliteOptions } from '../connection/options.js'
import { Schema } from '../schema/schema.js'
import { atomDefinition } from './definition.js'
import { AtomTable } from './table.js'

/**
 * An atom in an `(id, string)` table of a SQLite database. Many processes may use it at once. A string
 * over 16 MiB of UTF-8, or with NUL or a lone surrogate, is `INVALID_KEY` to a write and absent to a read.
 */
export class SqliteAtom implements Atom<'sync'> {
  /** Calls answer at once. */
  readonly mode = 'sync'
  readonly #connection: Connection
  readonly #schema: Schema
  readonly #table: AtomTable

  /**
   * A path is opened now and closed by `close`. An open database is shared: calls join its
   * transactions, and it stays open. The first call creates the table, `atom` unless named.
   */
  constructor(source: SqliteSource, options: SqliteOptions = {}) {
    this.#connection = new Connection('SqliteAtom', source, options)
    const { table = 'atom' } = options
    this.#schema = new Schema(this.#connection, table, atomDefinition(table))
    this.#table = new AtomTable(this.#connection, table)
  }

  /** Whether a transaction is open on the shared database. A rollback would undo the ids given in it. */
  get inTransaction(): boolean {
    return this.#connection.inTransaction
  }

  /** The name of the class. Vue does not proxy an object that has one, so private fields work. */
  get [Symbol.toStringTag](): string {
    return 'SqliteAtom'
  }

  /** The id of a string. Only a new string takes the write lock; it gets the lowest free id. */
  id(string: string): number {
    checkStorable('id', string)
    return this.#call('id', (table) => table.idOf(string) ?? table.intern([string])[0])
  }

  /** `id` of each string, in input order. One commit for all is much faster than one for each. */
  ids(strings: Iterable<string>): number[] {
    return this.#intern('ids', readList('ids', strings, checkStorable))
  }

  /** The string of an id. Throws `NOT_FOUND` for an unknown one. */
  str(id: number): string {
    checkNumber('str', id)
    return this.#call('str', () => this.#str('str', id))
  }

  /** `str` of each id, in input order, from one snapshot. */
  strs(ids: Iterable<number>): string[] {
    const list = readList('strs', ids, checkNumber)
    return this.#call('strs', () =>
      this.#connection.read(() => list.map((id) => this.#str('strs', id))),
    )
  }

  /** The id of a string, or `undefined`. Never interns. */
  lookup(string: string): number | undefined {
    return this.#lookup('lookup', string)
  }

  /** Whether the string has an id. Never interns. */
  exists(string: string): boolean {
    return this.#lookup('exists', string) !== undefined
  }

  /** Whether some string has this id. */
  existsId(id: number): boolean {
    checkNumber('existsId', id)
    return this.#call('existsId', (table) => isId(id) && table.hasId(id))
  }

  /** Every string, in order of id, from one snapshot. */
  names(): string[] {
    return this.#call('names', (table) => table.all().map((row) => row.string))
  }

  /** The number of strings. SQLite counts them, in O(n). */
  size(): number {
    return this.#call('size', (table) => table.count())
  }

  /** Forces a pair, at one cost for any id. Throws `CONFLICT` if either side is bound otherwise. */
  map(string: string, id: number): void {
    const pairs = { strings: [checkStorable('map', string)], ids: [checkId('map', id)] }
    this.#call('map', (table) => table.add('map', pairs))
  }

  /**
   * Each `[string, id]` in order of id, read in pages with no lock held between them. It stops at the
   * id that was largest when it started; pairs added below that may or may not appear.
   */
  *entries(): IterableIterator<[string, number]> {
    const last = this.#call('entries', (table) => table.lastId())
    for (let after = -1; after < last; ) {
      const rows = this.#call('entries', (table) => table.page(after, last))
      for (const { id, string: short } of rows) {
        const string = short ?? this.#call('entries', (table) => table.stringOf(id))
        if (string !== undefined) yield [string, id]
      }
      after = rows.at(-1)?.id ?? last
    }
  }

  /** A null-prototype object from string to id, from one snapshot, fit for `JSON.stringify`. */
  serialize(): Record<string, number> {
    const object: Record<string, number> = Object.create(null)
    for (const row of this.#call('serialize', (table) => table.all())) object[row.string] = row.id
    return object
  }

  /** Adds the exact pairs in one transaction. Throws `CONFLICT` as `map` does, and then adds none. */
  deserialize(dictionary: AtomDictionary): void {
    const pairs = readPairs('deserialize', dictionary, checkStorable)
    this.#call('deserialize', (table) => table.add('deserialize', pairs))
  }

  /** Replaces the content in one transaction. Throws `CONFLICT` if the pairs contradict each other. */
  load(dictionary: AtomDictionary): void {
    const pairs = readPairs('load', dictionary, checkStorable)
    this.#call('load', (table) => table.replace('load', pairs))
  }

  /** Interns the strings in one transaction, and ignores their ids. */
  merge(dictionary: AtomDictionary): void {
    this.#intern('merge', readPairs('merge', dictionary, checkStorable).strings)
  }

  /** Deletes every row, so that ids start from 0 again. A `cached` on another handle cannot see this. */
  clear(): void {
    this.#call('clear', (table) => table.replace('clear', { strings: [], ids: [] }))
  }

  /** Any later call but `close` throws `CLOSED`. A database that was passed in stays open. */
  close(): void {
    this.#connection.close()
  }

  /** `close`, for `using`. */
  [Symbol.dispose](): void {
    this.close()
  }

  #intern(operation: string, strings: string[]): number[] {
    return this.#call(operation, (table) => table.known(strings) ?? table.intern(strings))
  }

  #lookup(operation: string, string: string): number | undefined {
    const storable = isStorable(operation, string)
    return this.#call(operation, (table) => (storable ? table.idOf(string) : undefined))
  }

  #str(operation: string, id: number): string {
    const string = isId(id) ? this.#table.stringOf(id) : undefined
    if (string === undefined) throw unknownId(operation, id)
    return string
  }

  /** Runs `work` on a table that is ready, and names the operation in the database's errors. */
  #call<T>(operation: string, work: (table: AtomTable) => T): T {
    try {
      this.#connection.checkOpen()
      this.#schema.ensure()
      return work(this.#table)
    } catch (error) {
      const { code, message, cause } = error as Partial<Fault>
      if (!code || code === 'NOT_FOUND' || code === 'CONFLICT') throw error
      throw fault(code, `${operation}: ${message}`, cause)
    }
  }
}
