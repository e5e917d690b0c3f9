import { invalid } from '@x/internal/arguments'
import { andThen } from '@x/internal/mode'
import { toMilliseconds } from '@x/internal/time'
import type { KeyTime, Span } from '@x/parray-core'
import type { Kind, Layer, ScanPart, View } from '@x/parray-core/layer'
import { ALWAYS, outside, since, type Time, until } from './time.js'

const scan: ScanPart = {
  options: ['after', 'before', 'by'],
  filter({ after, before, by }, _view, operation = 'scan') {
    if (by !== undefined && by !== 'time') throw invalid(operation, "'time' for by", by)
    if (after === undefined && before === undefined && !by) return {}
    const from = after === undefined ? ALWAYS.from : toMilliseconds(operation, after) + 1
    const to = before === undefined ? ALWAYS.to : toMilliseconds(operation, before) - 1
    return { time: { from, to } }
  },
  decorate(result, row) {
    result.mtime = row.mtime
  },
}

export const mtimeLayer: Layer = { name: 'mtime', extend: withTimes, scan }

/** The methods of `TimeMethods`, which documents them. */
function withTimes(Under: Kind): Kind {
  return class MtimeArray extends Under {
    readonly #view: View

    constructor(view: View) {
      super(view)
      this.#view = view
    }

    setv(key: string, value: unknown, time?: Time) {
      const chosen = time === undefined ? undefined : () => toMilliseconds('setv', time)
      return this.#view.setv(key, value, chosen)
    }

    getTime(pattern?: string) {
      const view = this.#view
      return view.call('getTime', (table) =>
        andThen(table.times(view.doc, view.match('getTime', pattern)), toMap),
      )
    }

    getTimev(key: string) {
      const view = this.#view
      return view.call('getTimev', (table) =>
        andThen(table.timeOf(view.doc, view.oldKey('getTimev', key)), (time) => {
          if (time === undefined) throw view.missing('getTimev', key)
          return time
        }),
      )
    }

    setTimev(key: string, time: Time) {
      const view = this.#view
      return view.call('setTimev', (table) => {
        const stored = view.oldKey('setTimev', key)
        const mtime = view.stamp(toMilliseconds('setTimev', time))
        return andThen(table.touch(view.doc, stored, mtime), (found) => {
          if (!found) throw view.missing('setTimev', key)
          return mtime
        })
      })
    }

    after(time: Time) {
      return this.#within('after', [time], (t) => [since(t + 1)])
    }

    before(time: Time) {
      return this.#within('before', [time], (t) => [until(t - 1)])
    }

    between(from: Time, to: Time) {
      return this.#within('between', [from, to], (from, to) => [{ from, to }])
    }

    notAfter(time: Time) {
      return this.#within('notAfter', [time], (t) => [until(t)])
    }

    notBefore(time: Time) {
      return this.#within('notBefore', [time], (t) => [since(t)])
    }

    notBetween(from: Time, to: Time) {
      return this.#within('notBetween', [from, to], (from, to) => outside({ from, to }))
    }

    #within(operation: string, times: Time[], spansOf: (...times: number[]) => Span[]) {
      const view = this.#view
      return view.call(operation, (table) => {
        const spans = spansOf(...times.map((time) => toMilliseconds(operation, time)))
        return andThen(table.timesWithin(view.doc, spans), toMap)
      })
    }
  }
}

function toMap(rows: KeyTime[]): Map<string, number> {
  const times = new Map<string, number>()
  for (const { key, mtime } of rows) times.set(key, mtime)
  return times
}
