import { invalid } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import { andThen } from '@x/internal/mode'
import { toMilliseconds } from '@x/internal/time'
import type { Table } from '@x/parray-core'
import type { Kind, Layer, Pending, View } from '@x/parray-core/layer'

export const expiryLayer: Layer = {
  name: 'expiry',
  needs: 'sweep',
  extend(Under) {
    const Appending = 'append' in Under.prototype ? withAppend(Under) : Under
    return withDeadlines(withTtl('getTimev' in Under.prototype ? Appending : withSetv(Appending)))
  },
  across: withTtl,
  scan: {
    options: [],
    filter: () => ({}),
    decorate(result, row) {
      result.expires = row.expires
    },
  },
}

/** Whole milliseconds, or `Infinity`. Zero is refused: some libraries mean "never" by it, some "now". */
export function checkTtl(operation: string, ttl: unknown): number {
  if (ttl === null) return Number.POSITIVE_INFINITY
  if (typeof ttl === 'number' && ttl > 0) return Math.ceil(ttl)
  throw invalid(operation, 'a ttl above 0 milliseconds, or null for none', ttl)
}

type ExpiringTable = Required<Pick<Table, 'sweep' | 'expiryOf' | 'expire'>>

/** `view.call`, on a table that `needs` has shown to support expiry. */
function call<T>(view: View, operation: string, step: (table: ExpiringTable) => Pending<T>) {
  return view.call(operation, (table) => step(table as ExpiringTable))
}

/** The methods of `TtlMethods`, which documents them. */
function withTtl(Under: Kind): Kind {
  return class ExpiryArray extends Under {
    readonly #view: View

    constructor(view: View) {
      super(view)
      if (!view.layout) {
        throw fault(
          'INVALID_ARGUMENT',
          'expiry: needs a later @x/parray-core than 1.0.0: upgrade it',
        )
      }
      this.#view = view
    }

    withTtl(ttl: unknown) {
      if (ttl === undefined) return this
      return new (this.constructor as Kind)(this.#view.withTtl(checkTtl('withTtl', ttl)))
    }

    sweep() {
      return call(this.#view, 'sweep', (table) => table.sweep())
    }
  }
}

/** The other methods of `ExpiryMethods`. */
function withDeadlines(Under: Kind): Kind {
  return class ExpiryArray extends Under {
    readonly #view: View

    constructor(view: View) {
      super(view)
      this.#view = view
    }

    getExpiry(key: string) {
      const view = this.#view
      return call(view, 'getExpiry', (table) =>
        andThen(table.expiryOf(view.doc, view.oldKey('getExpiry', key)), (expires) => {
          if (expires === undefined) throw view.missing('getExpiry', key)
          return expires
        }),
      )
    }

    setExpiry(key: string, time: unknown) {
      const view = this.#view
      return call(view, 'setExpiry', (table) => {
        const stored = view.oldKey('setExpiry', key)
        const expires = time === null ? null : toMilliseconds('setExpiry', time)
        return andThen(table.expire(view.doc, stored, expires), (found) => {
          if (!found) throw view.missing('setExpiry', key)
          return expires
        })
      })
    }

    touch(key: string, stray?: unknown) {
      const view = this.#view
      return call(view, 'touch', (table) => {
        if (stray !== undefined) {
          throw invalid('touch', 'no second argument (for a ttl, use withTtl(ttl).touch)', stray)
        }
        return table.expire(view.doc, view.oldKey('touch', key), view.deadline() ?? null)
      })
    }
  }
}

/** Replaces the `append` of `list`, which knows no deadline to give a key that it creates. */
function withAppend(Under: Kind): Kind {
  return class ExpiryArray extends Under {
    readonly #view: View

    constructor(view: View) {
      super(view)
      this.#view = view
    }

    append(key: string, ...values: unknown[]) {
      const view = this.#view
      return view.call('append', (table) => {
        const items = view.format.encode('append', view.newKey('append', key), values) as string[]
        const appended = table.append(view.doc, key, items, view.stamp(), view.deadline())
        return andThen(appended, () => values)
      })
    }
  }
}

/** Refuses `setv(key, value, ttl)`, a habit from other libraries that would leave the key for ever. */
function withSetv(Under: Kind): Kind {
  return class ExpiryArray extends Under {
    readonly #view: View

    constructor(view: View) {
      super(view)
      this.#view = view
    }

    setv(key: string, value: unknown, stray?: unknown) {
      if (stray === undefined) return this.#view.setv(key, value)
      return this.#view.call('setv', () => {
        throw invalid('setv', 'no third argument (for a ttl, use withTtl(ttl).setv)', stray)
      })
    }
  }
}
