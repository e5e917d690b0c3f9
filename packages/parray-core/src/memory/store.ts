import { fault } from '@x/internal/errors'
import { WITH_SNAPSHOTS } from '../codec/snapshot.js'
import type { Layout, Store, Table } from '../store/contract.js'
import { layersText, mergeLayouts } from '../store/layout.js'
import { Entries } from './entries.js'
import { MemoryTable } from './table.js'

/**
 * A store in this process's memory, with the same answers as those on disk. It holds up to 2^24 keys.
 * The first query of each sort builds an index, which later writes keep up to date.
 */
export class MemoryStore implements Store<'sync'>, Disposable {
  /** Calls answer at once. */
  readonly mode = 'sync'
  #entries: Entries | undefined = new Entries()
  #layout: Layout | undefined

  /** Keeps Vue's `reactive` from wrapping the store in a proxy, which could not reach its fields. */
  get [Symbol.toStringTag](): string {
    return 'MemoryStore'
  }

  /** For `parray` and `copy`; see `Store`. */
  table(layout: Layout): Table<'sync'> {
    return this.#table(layout, false)
  }

  /** The layers that the store has been used with, or `undefined` before its first use. */
  layout(): Layout | undefined {
    this.#open()
    return this.#layout && { ...this.#layout }
  }

  /** Drops the data. Later calls fail with `CLOSED`. */
  close(): void {
    this.#entries?.log.close()
    this.#entries = undefined
  }

  /** Closes the store at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close()
  }

  /** @internal */
  [WITH_SNAPSHOTS](): Store<'sync'> {
    return {
      mode: this.mode,
      table: (layout) => this.#table(layout, true),
      layout: () => this.layout(),
      close: () => this.close(),
    }
  }

  #table(layout: Layout, snapshots: boolean): Table<'sync'> {
    // The layout that this table was last checked against. Another table may add `expiry` to it.
    let checked: Layout | undefined
    const open = () => {
      const entries = this.#open()
      if (!checked || checked !== this.#layout) {
        checked = this.#adopt(layout)
        if (layout.feed) entries.log.start(layout.retain)
      }
      if (layout.expiry) entries.advance(Date.now())
      return entries
    }
    return new MemoryTable(open, layout, snapshots)
  }

  /** Gives the same object for as long as no layer is added. */
  #adopt(layout: Layout): Layout {
    const merged = mergeLayouts('the memory store', this.#layout, layout)
    if (!this.#layout || layersText(merged) !== layersText(this.#layout)) this.#layout = merged
    return this.#layout
  }

  #open(): Entries {
    if (!this.#entries) throw fault('CLOSED', 'the memory store is closed')
    return this.#entries
  }
}
