import { invalid } from '@x/internal/arguments'
import { fault, show } from '@x/internal/errors'
import { andThen } from '@x/internal/mode'
import { parseIndex } from '@x/internal/tcl-index'
import type { Format, Kind, Layer, View } from '@x/parray-core/layer'

export const listLayer: Layer = { name: 'list', extend: withLists, format: listFormat }

/** Items are encoded one by one, so that a store can add, find and read them singly. */
function listFormat(single: Format<string>): Format<readonly string[]> {
  return {
    normalize: toList,
    encode: (operation, key, value) => encodeEach(single, operation, key, toList(value)),
    decode: (operation, key, items) => items.map((item) => single.decode(operation, key, item)),
    matches: (test, values, items) =>
      items.some((item, i) => single.matches(test, (values as unknown[])[i], item)),
  }
}

function toList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value]
}

function encodeEach(single: Format<string>, operation: string, key: string, values: unknown[]) {
  // Unlike `map`, this visits holes, which are then refused.
  return Array.from(values, (value, index) => single.encode(operation, key, value, index))
}

/** An index as a store takes it: from the start or, if negative, from the end. */
function toOffset(index: number | string): number {
  const offset = typeof index === 'string' ? parseIndex(index, 0) : index
  if (!Number.isSafeInteger(offset)) throw invalid('at', 'an integer or a Tcl index', index)
  if (typeof index !== 'string') return offset
  // A Tcl index does not wrap around: `-1` lies before any list, and `end+1` after it.
  const fromEnd = parseIndex(index, 1) !== offset
  return fromEnd === offset < 0 ? offset : Number.MAX_SAFE_INTEGER
}

/** The methods of `ListArray`, which documents them. */
function withLists(Under: Kind): Kind {
  return class ListArray extends Under {
    readonly #view: View

    constructor(view: View) {
      super(view)
      this.#view = view
    }

    append(key: string, ...values: unknown[]) {
      const view = this.#view
      return view.call('append', (table) => {
        const items = encodeEach(view.single, 'append', view.newKey('append', key), values)
        return andThen(table.append(view.doc, key, items, view.stamp()), () => values)
      })
    }

    remove(key: string, ...values: unknown[]) {
      const view = this.#view
      return view.call('remove', (table) => {
        const stored = view.oldKey('remove', key)
        const items = encodeEach(view.single, 'remove', key, values)
        return andThen(table.remove(view.doc, stored, items, view.stamp()), (found) => {
          if (!found) throw view.missing('remove', key)
        })
      })
    }

    length(key: string) {
      const view = this.#view
      return view.call('length', (table) =>
        andThen(table.length(view.doc, view.oldKey('length', key)), (length) => {
          if (length === undefined) throw view.missing('length', key)
          return length
        }),
      )
    }

    at(key: string, index: number | string) {
      const view = this.#view
      return view.call('at', (table) => {
        const stored = view.oldKey('at', key)
        return andThen(table.at(view.doc, stored, toOffset(index)), (found) => {
          if (!found) throw view.missing('at', key)
          if (found.item !== undefined) return view.single.decode('at', key, found.item)
          const problem = `key ${show(key)} has ${found.length} item(s), so none at ${show(index)}`
          throw fault('NOT_ENOUGH_ITEMS', `at: ${problem}`)
        })
      })
    }
  }
}
