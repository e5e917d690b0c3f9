import { checkOptions, invalid } from '@x/internal/arguments'
import { type Fault, fault } from '@x/internal/errors'
import { andThen, isThenable, orElse } from '@x/internal/mode'
import type { Kind, Layer, Pending, View } from '@x/parray-core/layer'
import type { ChangedRow, Feed } from '@x/parray-core/store'
import { checkWatchOptions, type Listener, startWatch, type WatchOptions } from './watch.js'

export const feedLayer: Layer = {
  name: 'feed',
  needs: 'feed',
  extend: (Under) => withFeed(Under, false),
  across: (Under) => withFeed(Under, true),
}

/** Makes one call to the feed. Unlike a table it refuses arguments, and cannot name the user's call. */
function call<T>(view: View, operation: string, step: (feed: Feed) => Pending<T>): Pending<T> {
  const name = (error: unknown) => {
    const { code, message } = error as Fault
    if (code !== 'INVALID_ARGUMENT' || message.startsWith(`${operation}: `)) throw error
    throw fault(code, `${operation}: ${message}`)
  }
  return view.call(operation, (table) => orElse(() => step(table.feed as Feed), name))
}

/** The store checks the rest, and would call this one damaged. */
function refusePromise(operation: string, cursor: unknown): void {
  if (!isThenable(cursor)) return
  throw fault('INVALID_ARGUMENT', `${operation}: the cursor is a promise: await it`)
}

/** The methods of `FeedMethods`, which documents them. With `across` they span documents. */
function withFeed(Under: Kind, across: boolean): Kind {
  const toChange = (view: View, operation: string, { doc, key, value: stored }: ChangedRow) => {
    const value = stored === undefined ? undefined : view.format.decode(operation, key, stored)
    return across ? { doc, key, value } : { key, value }
  }

  return class FeedArray extends Under {
    readonly #view: View
    /** The one document to report, in a table that has many. */
    readonly #doc: string | undefined

    constructor(view: View) {
      super(view)
      if (!view.layout) {
        throw fault('INVALID_ARGUMENT', 'feed: upgrade @x/parray-core, which made this array')
      }
      this.#view = view
      this.#doc = view.layout.multi && !across ? view.doc : undefined
    }

    cursor() {
      return call(this.#view, 'cursor', (feed) => feed.cursor())
    }

    changes(since: string, options: { limit?: number } = {}) {
      const view = this.#view
      return call(view, 'changes', (feed) => {
        checkOptions('changes', options, ['limit'])
        refusePromise('changes', since)
        const { limit = Number.POSITIVE_INFINITY } = options
        if (!(Number.isSafeInteger(limit) || limit === Number.POSITIVE_INFINITY) || limit < 1) {
          throw invalid('changes', 'a limit of at least 1', limit)
        }
        return andThen(feed.changes(since, limit, this.#doc), (found) => ({
          changes: found.rows.map((row) => toChange(view, 'changes', row)),
          cursor: found.cursor,
        }))
      })
    }

    watch(listener: Listener, options: WatchOptions = {}) {
      const view = this.#view
      return call(view, 'watch', (feed) => {
        checkWatchOptions(listener, options)
        refusePromise('watch', options.since)
        const match = view.match('watch', options.key)
        const select = (row: ChangedRow) => {
          const fits =
            typeof match === 'string' ? row.key === match : (match?.test(row.key) ?? true)
          return fits && row.doc === (this.#doc ?? row.doc)
            ? toChange(view, 'watch', row)
            : undefined
        }
        return startWatch(view.mode, feed, select, listener, options)
      })
    }
  }
}
