import { compareText } from '@x/internal/order'
import sortedBtree from 'sorted-btree'
import type { Snapshot } from '../codec/snapshot.js'
import type { Stored } from '../store/contract.js'
import { INDEX_FIELDS, type KeyIndex } from '../store/planner.js'

// The package is CommonJS: Node gives its whole `exports` as the default, and some bundlers do not.
const BTree = (sortedBtree as { default?: typeof sortedBtree }).default ?? sortedBtree

/** A place in an index over keys. */
export interface Position {
  readonly doc: string
  readonly key: string
  readonly mtime: number
}

export interface Entry extends Position {
  mtime: number
  value: string | Snapshot | string[]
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

type Tree<K, V> = InstanceType<typeof BTree<K, V>>

/**
 * The sorted views of a memory store. Each is built by the first query that needs it and kept up to
 * date from then on, so a store that is only read by key pays for none.
 */
export class Indexes {
  readonly #all: () => Iterable<Entry>
  readonly #trees: { name: KeyIndex; timed: boolean; tree: Tree<Position, undefined> }[] = []
  /** How often each text is in each list. */
  #items: Tree<Item, number> | undefined

  constructor(all: () => Iterable<Entry>) {
    this.#all = all
  }

  /** The entries at and after a position. */
  from(name: KeyIndex, position: Position): Iterable<Entry> {
    return this.#tree(name).keys(position) as Iterable<Entry>
  }

  /** The last entry before a position. */
  before(name: KeyIndex, position: Position): Position | undefined {
    return this.#tree(name).nextLowerKey(position)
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

  #tree(name: KeyIndex): Tree<Position, undefined> {
    const known = this.#trees.find((index) => index.name === name)
    if (known) return known.tree
    const tree = new BTree<Position, undefined>(undefined, COMPARE[name])
    for (const entry of this.#all()) tree.set(entry, undefined)
    this.#trees.push({ name, tree, timed: INDEX_FIELDS[name].some((field) => field === 'mtime') })
    return tree
  }
}
