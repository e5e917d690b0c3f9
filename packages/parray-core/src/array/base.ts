import { checkOptions, invalid } from '@x/internal/arguments'
import { type Dictionary, forEachPair } from '@x/internal/dictionary'
import { fault } from '@x/internal/errors'
import { andThen, isThenable, type Mode } from '@x/internal/mode'
import { codecFormat, jsonFormat } from '../codec/format.js'
import { type SnapshotStore, snapshotFormat, WITH_SNAPSHOTS } from '../codec/snapshot.js'
import { checkStore } from '../store/check.js'
import type { Row, Store, Stored } from '../store/contract.js'
import { deleteMany, readMany, update } from '../store/optional.js'
import { CallbackFailure } from './failures.js'
import { ArrayHandle } from './handle.js'
import { lookupKeys } from './keys.js'
import { lastOfEach } from './rows.js'
import type { Parray, ParrayOptions } from './types.js'
import { StoreView } from './view.js'
import type { View } from './view-contract.js'

/**
 * A persistent array of `V` over a store. It answers at once or with promises, as the store does.
 * Nothing is read or created until the first call.
 */
export function parray<V = unknown>(store: Store<'sync'>, options?: ParrayOptions<V>): Parray<V>
/** A persistent array of `V` that answers with promises. */
export function parray<V = unknown>(
  store: Store<'async'>,
  options?: ParrayOptions<V>,
): Parray<V, 'async'>
/** A persistent array of `V` over a store that is chosen at run time: `await` every call. */
export function parray<V = unknown, M extends Mode = Mode>(
  store: Store<M>,
  options?: ParrayOptions<V>,
): Parray<V, M>
export function parray(store: Store, options: ParrayOptions<unknown> = {}): object {
  checkStore('parray', store)
  checkOptions('parray', options, ['codec'])
  const { codec } = options
  const usable = typeof codec?.encode === 'function' && typeof codec.decode === 'function'
  if (codec !== undefined && !usable) {
    throw invalid('parray', 'a codec with the methods encode and decode', codec)
  }
  const single = codec ? codecFormat(codec) : jsonFormat
  const layout = { list: false, mtime: false, multi: false }
  const snapshotStore = codec ? undefined : (store as SnapshotStore)[WITH_SNAPSHOTS]?.()
  const format = snapshotStore ? snapshotFormat : single
  const config = {
    store: snapshotStore ?? store,
    layout,
    layers: [],
    single,
    format,
    ttl: Number.POSITIVE_INFINITY,
  }
  return new BaseArray(new StoreView(config, ''))
}

/** Calls the function given to `update`. */
function apply(fn: (old: unknown) => unknown, old: unknown): unknown {
  let value: unknown
  try {
    value = fn(old)
  } catch (error) {
    throw new CallbackFailure(error)
  }
  if (!isThenable(value)) return value
  // The error below says what is wrong, so a rejection must not end the process as well.
  value.then(undefined, () => {})
  const problem = 'expected a synchronous function, but it returned a promise'
  throw fault('INVALID_ARGUMENT', `update: ${problem}; to await, use an async transaction`)
}

/** The methods of `Parray`, which documents them. */
class BaseArray extends ArrayHandle {
  readonly #view: View

  constructor(view: View) {
    super(view)
    this.#view = view
  }

  size() {
    const view = this.#view
    return view.call('size', (table) => table.countKeys(view.doc))
  }

  names(pattern?: string) {
    const view = this.#view
    return view.call('names', (table) => table.keys(view.doc, view.match('names', pattern)))
  }

  exists(key: string) {
    const view = this.#view
    return view.call('exists', (table) =>
      andThen(table.timeOf(view.doc, view.oldKey('exists', key)), (time) => time !== undefined),
    )
  }

  get(pattern?: string) {
    return this.#select('get', pattern, undefined)
  }

  value(pattern?: string) {
    return this.#select('value', undefined, pattern)
  }

  #select(operation: string, keyPattern: string | undefined, valuePattern: string | undefined) {
    const view = this.#view
    return view.call(operation, (table) => {
      const filter = { doc: view.doc, key: view.match(operation, keyPattern) }
      const found = new Map<string, unknown>()
      const add = (row: Row, value: unknown) => found.set(row.key, value)
      return andThen(view.select(operation, table, filter, add, valuePattern), () => found)
    })
  }

  getv(key: string) {
    return this.#read('getv', key, true)
  }

  tryGetv(key: string) {
    return this.#read('tryGetv', key, false)
  }

  #read(operation: string, key: string, required: boolean) {
    const view = this.#view
    return view.call(operation, (table) =>
      andThen(table.read(view.doc, view.oldKey(operation, key)), (stored) => {
        if (stored !== undefined) return view.format.decode(operation, key, stored)
        if (required) throw view.missing(operation, key)
        return undefined
      }),
    )
  }

  getMany(keys: unknown) {
    const view = this.#view
    return view.call('getMany', (table) => {
      const wanted = lookupKeys('getMany', keys)
      return andThen(readMany(view.mode, table, view.doc, wanted), (rows) => {
        const held = new Map<string, Stored>()
        for (const { key, value } of rows) held.set(key, value)
        const found = new Map<string, unknown>()
        for (const key of wanted) {
          const stored = held.get(key)
          if (stored !== undefined) found.set(key, view.format.decode('getMany', key, stored))
        }
        return found
      })
    })
  }

  set(dictionary: Dictionary<unknown>) {
    const view = this.#view
    return view.call('set', (table) => {
      const { doc, format } = view
      const mtime = view.stamp()
      const expires = view.deadline()
      const rows: Row[] = []
      forEachPair('set', dictionary, (key, value) => {
        view.newKey('set', key)
        rows.push({ doc, key, mtime, value: format.encode('set', key, value), expires })
      })
      // Only the memory store takes snapshots. It writes rows in turn, so a key may come twice.
      return table.writeAll(format === snapshotFormat ? rows : lastOfEach(rows, (row) => row.key))
    })
  }

  setv(key: string, value: unknown) {
    return this.#view.setv(key, value)
  }

  setRows(rows: unknown) {
    return this.#view.setRows(rows, false)
  }

  update(key: string, fn: (old: unknown) => unknown) {
    const view = this.#view
    return view.call('update', (table) => {
      const { doc, format } = view
      view.newKey('update', key)
      if (typeof fn !== 'function') throw invalid('update', 'a function', fn)
      let value: unknown
      const change = (old: Stored | undefined) => {
        value = apply(fn, old === undefined ? old : format.decode('update', key, old))
        return value === undefined ? value : format.encode('update', key, value)
      }
      return andThen(update(table, doc, key, change, view.stamp(), view.deadline()), () =>
        value !== undefined && format.normalize ? format.normalize(value) : value,
      )
    })
  }

  unset(pattern?: string) {
    const view = this.#view
    return view.call('unset', (table) =>
      table.deleteAll({ doc: view.doc, key: view.match('unset', pattern) }),
    )
  }

  unsetv(key: string) {
    const view = this.#view
    return view.call('unsetv', (table) =>
      andThen(table.delete(view.doc, view.oldKey('unsetv', key)), (found) => {
        if (!found) throw view.missing('unsetv', key)
      }),
    )
  }

  tryUnsetv(key: string) {
    const view = this.#view
    return view.call('tryUnsetv', (table) => table.delete(view.doc, view.oldKey('tryUnsetv', key)))
  }

  unsetMany(keys: unknown) {
    const view = this.#view
    return view.call('unsetMany', (table) =>
      deleteMany(view.mode, table, view.doc, lookupKeys('unsetMany', keys)),
    )
  }

  clear(stray?: unknown) {
    const view = this.#view
    return view.call('clear', (table) => {
      if (stray !== undefined) throw invalid('clear', 'no argument (unset takes a pattern)', stray)
      return table.deleteAll({ doc: view.doc })
    })
  }

  scan(query?: unknown) {
    return this.#view.scan(query)
  }

  page(query: unknown) {
    return this.#view.page(query)
  }

  check(key: string, value: unknown) {
    this.#view.format.encode('check', this.#view.newKey('check', key), value)
  }
}
