import { compareText } from '@x/internal/order'
import type { Snapshot } from '../codec/snapshot.js'
import type { Position, Stored } from '../store/contract.js'
import { INDEX_FIELDS, type KeyIndex } from '../store/planner.js'
import { BTree } from './btree.js'

export interface Entry extends Position {
  mtime: number
  value: string | Snapshot | string[]
  /** Only a key with a deadline has room for one. */
  expires?: number | undefined
  /** Counts up as keys are created. */
  readonly serial: number
}

/** A text that is in an entry's list. Without an entry, the place before all with that text. */
interface Item {
  readonly text: string
  readonly entry?: Entry
}

type Compare = (a: Position, b: Position) => number

const byAddress: Compare = (a, b) => compareText(a.doc, b.doc) || compareText(a.key, b.key)

export const COMPARE: Record<KeyIndex, Compare> = {
  address: byAddress,
  key: (a, b) => compareText(a.key, b.key) || compareText(a.doc, b.doc),
  time: (a, b) => a.mtime - b.mtime || byAddress(a, b),
  doctime: (a, b) => compareText(a.doc, b.doc) || a.mtime - b.mtime || compareText(a.key, b.key),
}

const compareItems = (a: Item, b: Item) =>
  compareText(a.text, b.text) || (a.entry?.serial ?? 0) - (b.entry?.serial ?? 0)

/**
 * The sorted views of a memory store. Each is built by the first query that needs it and kept up to
 * date from then on, so a store that is only read by key pays for none.
 */
export class Indexes {
  readonly #all: () => Iterable<Entry>
  readonly #trees: { name: KeyIndex; timed: boolean; tree: BTree<Position, undefined> }[] = []
  /** How often each text is in each list. */
  #items: BTree<Item, number> | undefined

  constructor(all: () => Iterable<Entry>) {
    this.#all = all
  }

  /** The entries at and after a position. */
  from(name: KeyIndex, position: Position): Iterable<Entry> {
    return this.#tree(name).keys(position) as Iterable<Entry>
  }

  /** The entries at and before a position, last first. */
  *downFrom(name: KeyIndex, position: Position): Iterable<Entry> {
    for (const [entry] of this.#tree(name).entriesReversed(position, [] as never))
      yield entry as Entry
  }

  /** The first entry after a position. */
  after(name: KeyIndex, position: Position): Position | undefined {
    return this.#tree(name).nextHigherKey(position)
  }

  /** The list items at and after a text, each with its entry. */
  itemsFrom(text: string): Iterable<Required<Item>> {
    if (!this.#items) {
      this.#items = new BTree<Item, number>(undefined, compareItems)
      for (const entry of this.#all()) this.countItems(entry, entry.value, 1)
    }
    return this.#items.keys({ text }) as Iterable<Required<Item>>
  }

  /** Forgets every index, until a query needs it again. */
  drop(): void {
    this.#trees.length = 0
    this.#items = undefined
  }

  add(entry: Entry): void {
    for (const { tree } of this.#trees) tree.set(entry, undefined)
    this.countItems(entry, entry.value, 1)
  }

  delete(entry: Entry): void {
    for (const { tree } of this.#trees) tree.delete(entry)
    this.countItems(entry, entry.value, -1)
  }

  retime(entry: Entry, mtime: number): void {
    if (entry.mtime === mtime) return
    for (const { tree, timed } of this.#trees) if (timed) tree.delete(entry)
    entry.mtime = mtime
    for (const { tree, timed } of this.#trees) if (timed) tree.set(entry, undefined)
  }

  countItems(entry: Entry, texts: Stored | Snapshot, change: 1 | -1): void {
    if (!this.#items || !Array.isArray(texts)) return
    for (const text of texts) {
      const item = { text, entry }
      const count = (this.#items.get(item) ?? 0) + change
      if (count > 0) this.#items.set(item, count)
      else this.#items.delete(item)
    }
  }

  #tree(name: KeyIndex): BTree<Position, undefined> {
    const known = this.#trees.find((index) => index.name === name)
    if (known) return known.tree
    const tree = new BTree<Position, undefined>(undefined, COMPARE[name])
    for (const entry of this.#all()) tree.set(entry, undefined)
    this.#trees.push({ name, tree, timed: INDEX_FIELDS[name].some((field) => field === 'mtime') })
    return tree
  }
}
