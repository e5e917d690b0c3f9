import {
  checkId,
  checkNumber,
  checkString,
  conflict,
  type Pairs,
  readList,
  readPairs,
  unknownId,
} from '@x/internal/atom'
import { fault } from '@x/internal/errors'
import type { Atom, AtomDictionary } from './contract.js'
import { IdTable } from './id-table.js'
import { StringTable } from './string-table.js'

/**
 * An atom in memory. It takes every string, and keeps a copy of one that was cut from a larger text,
 * so that the text can be freed.
 */
export class MemoryAtom implements Atom<'sync'> {
  /** Answers come at once. */
  readonly mode = 'sync'
  /** Memory has no transactions: every answer is final. */
  readonly inTransaction: boolean = false
  // A string and its id have the same position, each in its table.
  #strings = new StringTable()
  #ids = new IdTable()
  #closed = false

  /** The id of a string; a new one gets the lowest free id. Time is linear in the string's length. */
  id(string: string): number {
    this.#checkOpen('id')
    return this.#ids.at(this.#strings.find(checkString('id', string), true))
  }

  /** `id` of each string, in input order. If any item is not a string, none is interned. */
  ids(strings: Iterable<string>): number[] {
    const list = readList('ids', strings, checkString)
    this.#checkOpen('ids')
    return list.map((string) => this.id(string))
  }

  /** The string of an id, in O(1). Throws `NOT_FOUND` for an unknown one. */
  str(id: number): string {
    // A closed atom has no ids, so the usual call needs no other check. Choosing between functions lets
    // V8 lift loads out of the caller's loop, which it will not do across a branch that has never run.
    const find = this.#ids.isOwnPosition(id) ? ownPosition : checkedPosition
    return this.#strings.strings[find(id, this.#ids, this.#closed, 'str')]
  }

  /** `str` of each id, in input order. */
  strs(ids: Iterable<number>): string[] {
    this.#checkOpen('strs')
    return readList('strs', ids, checkNumber).map(
      (id) => this.#strings.strings[checkedPosition(id, this.#ids, this.#closed, 'strs')],
    )
  }

  /** The id of a string, or `undefined`. Never interns. */
  lookup(string: string): number | undefined {
    const position = this.#findString('lookup', string)
    return position < 0 ? undefined : this.#ids.at(position)
  }

  /** Whether the string has an id. Never interns. */
  exists(string: string): boolean {
    return this.#findString('exists', string) >= 0
  }

  /** Whether some string has this id. */
  existsId(id: number): boolean {
    this.#checkOpen('existsId')
    return this.#ids.find(checkNumber('existsId', id)) >= 0
  }

  /** Every string, in order of id. */
  names(): string[] {
    this.#checkOpen('names')
    return Array.from(this.#ids.sorted(), (id) => this.str(id))
  }

  /** The number of strings. */
  size(): number {
    this.#checkOpen('size')
    return this.#strings.strings.length
  }

  /** Binds a string to a chosen id, however large. Throws `CONFLICT` if either has another partner. */
  map(string: string, id: number): void {
    this.#map('map', string, checkId('map', id))
  }

  /** Each `[string, id]` held when the iteration starts, lazily, in order of id. */
  *entries(): IterableIterator<[string, number]> {
    this.#checkOpen('entries')
    const { strings } = this.#strings
    const ids = this.#ids
    for (const id of ids.sorted()) {
      this.#checkOpen('entries')
      yield [strings[ids.find(id)], id]
    }
  }

  /** A null-prototype object from string to id, fit for `JSON.stringify`. */
  serialize(): Record<string, number> {
    this.#checkOpen('serialize')
    const object: Record<string, number> = Object.create(null)
    for (const [string, id] of this.entries()) object[string] = id
    return object
  }

  /** Adds the exact pairs. Throws `CONFLICT` as `map` does, and then adds none. */
  deserialize(dictionary: AtomDictionary): void {
    const pairs = this.#read('deserialize', dictionary)
    const staged = MemoryAtom.#stage('deserialize', pairs)
    if (this.size() === 0) {
      this.#adopt(staged)
      return
    }
    const { strings, ids } = pairs
    for (let i = 0; i < ids.length; i++) this.#isNew('deserialize', strings[i], ids[i])
    for (let i = 0; i < ids.length; i++) this.#map('deserialize', strings[i], ids[i])
  }

  /** Replaces the content. Throws `CONFLICT` if the pairs contradict each other. */
  load(dictionary: AtomDictionary): void {
    this.#adopt(MemoryAtom.#stage('load', this.#read('load', dictionary)))
  }

  /** Interns the strings and ignores their ids. */
  merge(dictionary: AtomDictionary): void {
    for (const string of this.#read('merge', dictionary).strings) this.id(string)
  }

  /** Removes every pair and gives the memory back. Fresh ids start from 0 again. */
  clear(): void {
    this.#checkOpen('clear')
    this.#adopt(new MemoryAtom())
  }

  /** Gives the memory back. Any later call but `close` throws `CLOSED`. */
  close(): void {
    this.#adopt(new MemoryAtom())
    this.#closed = true
  }

  /** `close`, for `using`. */
  [Symbol.dispose](): void {
    this.close()
  }

  /** The name of the class. Vue does not proxy an object that has one, so private fields work. */
  get [Symbol.toStringTag](): string {
    return 'MemoryAtom'
  }

  #checkOpen(operation: string): void {
    if (this.#closed) throw closedError(operation)
  }

  #findString(operation: string, string: string): number {
    this.#checkOpen(operation)
    return this.#strings.find(checkString(operation, string), false)
  }

  /** True if the string and the id are both free, false if they are a pair. Otherwise it throws. */
  #isNew(operation: string, string: string, id: number): boolean {
    const ofString = this.#findString(operation, string)
    const ofId = this.#ids.find(id)
    if (ofString === ofId) return ofId < 0
    const held = ofString < 0 ? ofId : ofString
    throw conflict(operation, [string, id], [this.#strings.strings[held], this.#ids.at(held)])
  }

  #map(operation: string, string: string, id: number): void {
    if (!this.#isNew(operation, string, id)) return
    this.#strings.find(string, true)
    this.#ids.add(id)
  }

  #read(operation: 'deserialize' | 'load' | 'merge', dictionary: AtomDictionary): Pairs {
    const pairs = readPairs(operation, dictionary, checkString)
    this.#checkOpen(operation)
    return pairs
  }

  /** A new atom of just these pairs. Building it checks that they do not conflict. */
  static #stage(operation: string, { strings, ids }: Pairs): MemoryAtom {
    const atom = new MemoryAtom()
    for (let i = 0; i < ids.length; i++) atom.#map(operation, strings[i], ids[i])
    return atom
  }

  #adopt(other: MemoryAtom): void {
    this.#strings = other.#strings
    this.#ids = other.#ids
  }
}

function closedError(operation: string): Error {
  return fault('CLOSED', `${operation}: the atom is closed`)
}

function ownPosition(id: number): number {
  return id
}

function checkedPosition(id: number, ids: IdTable, closed: boolean, operation: string): number {
  if (closed) throw closedError(operation)
  const position = ids.find(checkNumber(operation, id))
  if (position < 0) throw unknownId(operation, id)
  return position
}
