import { fault } from '@x/internal/errors'
import { mergeLayouts } from '@x/internal/layout'
import type { Layout, Store, Table } from '../store.js'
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
    let checked = false
    return new MemoryTable(() => {
      const entries = this.#open()
      if (!checked) this.#layout = mergeLayouts('the memory store', this.#layout, layout)
      checked = true
      return entries
    }, layout.list)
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

  #open(): Entries {
    if (!this.#entries) throw fault('CLOSED', 'the memory store is closed')
    return this.#entries
  }
}
