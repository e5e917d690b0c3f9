import { invalid } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import { andThen } from '@x/internal/mode'
import { compareText } from '@x/internal/order'
import type { Row } from '@x/parray-core'
import { ArrayHandle, type Kind, type Layer, type ScanPart, type View } from '@x/parray-core/layer'

export const multiLayer: Layer = { name: 'multi', extend: withDocuments }

/** It is not the layer's `scan`, because the scan of an opened document has no `doc`. */
const acrossDocuments: ScanPart = {
  options: ['doc'],
  filter: ({ doc }, view, operation = 'scan') => ({
    doc: view.match(operation, doc as string | undefined),
  }),
  decorate(result, row) {
    result.doc = row.doc
  },
}

/** Fails, in the view's mode, a call that the view of core 1.0.0 lacks. */
function tooOld(view: View, operation: string) {
  return view.call(operation, () => {
    throw fault(
      'INVALID_ARGUMENT',
      `${operation}: needs a later @x/parray-core than 1.0.0: upgrade it`,
    )
  })
}

/** The methods of `MultiArray`, which documents them. */
function withDocuments(Document: Kind): Kind {
  return class MultiArray extends ArrayHandle {
    readonly #view: View

    constructor(view: View) {
      super(view)
      this.#view = view
    }

    open(doc: string) {
      return new Document(this.#view.open(doc))
    }

    size() {
      return this.#view.call('size', (table) => table.countDocs())
    }

    names(pattern?: string) {
      const view = this.#view
      return view.call('names', (table) => table.docs(view.match('names', pattern)))
    }

    keys(pattern?: string) {
      const view = this.#view
      return view.call('keys', (table) => table.keys(undefined, view.match('keys', pattern)))
    }

    get(pattern?: string) {
      const view = this.#view
      return view.call('get', (table) => {
        const found = new Map<string, Map<string, unknown>>()
        const add = ({ doc, key }: Row, value: unknown) =>
          found.set(key, (found.get(key) ?? new Map()).set(doc, value))
        return andThen(
          view.select('get', table, { key: view.match('get', pattern) }, add),
          () => new Map([...found].sort(([a], [b]) => compareText(a, b))),
        )
      })
    }

    getv(key: string) {
      const view = this.#view
      return view.call('getv', (table) => {
        const found = new Map<string, unknown>()
        const add = (row: Row, value: unknown) => found.set(row.doc, value)
        const filter = { key: view.oldKey('getv', key) }
        return andThen(view.select('getv', table, filter, add), () => found)
      })
    }

    unset(pattern?: string) {
      const view = this.#view
      return view.call('unset', (table) => table.deleteAll({ key: view.match('unset', pattern) }))
    }

    unsetv(key: string) {
      const view = this.#view
      return view.call('unsetv', (table) => table.deleteAll({ key: view.oldKey('unsetv', key) }))
    }

    clear(stray?: unknown) {
      return this.#view.call('clear', (table) => {
        const expected = 'no argument (open(doc).clear() removes one document)'
        if (stray !== undefined) throw invalid('clear', expected, stray)
        return table.deleteAll({})
      })
    }

    scan(query?: unknown) {
      return this.#view.scan(query, acrossDocuments)
    }

    page(query: unknown) {
      const view = this.#view
      return view.layout ? view.page(query, acrossDocuments) : tooOld(view, 'page')
    }

    setRows(rows: unknown) {
      const view = this.#view
      return view.layout ? view.setRows(rows, true) : tooOld(view, 'setRows')
    }
  }
}
