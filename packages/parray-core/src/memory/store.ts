import { fault } from '@x/internal/errors'
import { WITH_SNAPSHOTS } from '../codec/snapshot.js'
import type { Layout, Store, Table } from '../store/contract.js'
import { mergeLayouts } from '../store/layout.js'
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
    let checked = false
    const open = () => {
      const entries = this.#open()
      if (!checked) this.#layout = mergeLayouts('the memory store', this.#layout, layout)
      checked = true
      return entries
    }
    return new MemoryTable(open, layout.list, snapshots)
  }

  #open(): Entries {
    if (!this.#entries) throw fault('CLOSED', 'the memory store is closed')
    return this.#entries
  }
}
