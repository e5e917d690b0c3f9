import { count, long } from '@x/config/stress'
import type { Page } from '@x/parray-core'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { type Call, pattern, type Step, steps, text } from './calls.js'
import {
  collect,
  type Documents,
  drive,
  type Steps,
  type Subject,
  stopClock,
  transaction,
} from './harness.js'
import { Reference, referenceMatch } from './reference.js'

const ABANDON = new Error('abandon')

type Methods = Record<string, (...args: unknown[]) => unknown>

/** Makes calls on one side, and leaves out of their results what the two sides need not agree on. */
class Caller {
  /** The latest that a page gave. */
  #cursor: unknown;

  *outcome(target: object, { method, args }: Call): Steps {
    const call = (...given: unknown[]) => (target as Methods)[method](...given)
    try {
      if (method === 'page') {
        const { resume, ...query } = args[0] as { resume: boolean }
        const page = (yield call({
          ...query,
          cursor: resume ? this.#cursor : undefined,
        })) as Page<object>
        this.#cursor = page.cursor ?? this.#cursor
        return { rows: page.rows, more: page.cursor !== undefined }
      }
      const result = call(...args) as
        | Partial<Iterable<unknown> & AsyncIterableIterator<unknown>>
        | undefined
      // How many keys are left to sweep depends on how many the writes have freed.
      if (method === 'sweep') return { result: typeof (yield result) }
      if (!result?.next) return { result: ordered(yield result) }
      const rows = result as Iterable<unknown>
      return { result: yield result[Symbol.asyncIterator] ? collect(rows) : [...rows] }
    } catch (error) {
      return { code: (error as { code?: string }).code ?? error }
    }
  }
}

/** Maps become lists, since equality of maps ignores their order. */
function ordered(result: unknown): unknown {
  return result instanceof Map ? [...result].map(([key, value]) => [key, ordered(value)]) : result
}

export function modelCases(subject: Subject): void {
  test(
    'random calls give the results, order and errors of a reference',
    long(25, 200),
    async () => {
      const root = await subject.documents()
      const setClock = stopClock(0)
      let ticks = 0
      let callers: Caller[]

      function* play(array: Documents, model: Reference, step: Step): Steps<void> {
        if ('steps' in step) {
          const before = model.entries
          try {
            yield transaction(array, function* (tx) {
              model.entries = before
              for (const inner of step.steps) yield* play(tx, model, inner)
              if (!step.commit) throw ABANDON
            })
          } catch (error) {
            if (error !== ABANDON) throw error
            model.entries = before
          }
          return
        }
        setClock(Math.floor(ticks++ / 8))
        const { doc, ttl } = step
        const mirror =
          doc === undefined && subject.kind.multi ? model.across(ttl) : model.open(doc ?? '', ttl)
        const timed = ttl === undefined ? array : array.withTtl(ttl)
        const wanted = yield* callers[0].outcome(mirror, step)
        const got = yield* callers[1].outcome(doc === undefined ? timed : timed.open(doc), step)
        expect(got, JSON.stringify(step)).toEqual(wanted)
      }

      const finalScan = { doc: undefined, method: 'scan', args: [{}] }
      const property = fc.asyncProperty(steps(subject.kind, subject.basic), async (script) => {
        // The clock is about to step back, which would bring expired keys to life.
        if (subject.kind.expiry) await root.sweep()
        await root.clear()
        ticks = 0
        callers = [new Caller(), new Caller()]
        const model = new Reference(subject.kind)
        for (const step of [...script, finalScan]) await drive(root, play(root, model, step))
      })
      await fc.assert(property, { numRuns: count() })
    },
  )
}

export function patternCases(subject: Subject): void {
  test(
    'random patterns select the keys and values that a reference does',
    long(300, 3000),
    async () => {
      const array = await subject.keys()
      const texts = [...new Set(fc.sample(text, 1500))]
      const keys = texts.filter((key) => !/[\0\ud800-\udfff]/u.test(key))
      await array.set(keys.map((key) => [key, key] as const))
      await array.set(texts.map((value, i) => [`#value${i}`, value] as const))
      const all = [...(await array.get())]
      const property = fc.asyncProperty(pattern, async (glob) => {
        const having = (pick: (pair: [string, unknown]) => unknown) =>
          all.filter((pair) => referenceMatch(glob, String(pick(pair)))).map(([key]) => key)
        expect(await array.names(glob)).toEqual(having(([key]) => key))
        expect([...(await array.value(glob)).keys()]).toEqual(having(([, value]) => value))
      })
      await fc.assert(property, { numRuns: count() })
    },
  )
}
