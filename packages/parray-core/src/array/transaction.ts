import { invalid } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import { andThen, attempt, isThenable, orElse } from '@x/internal/mode'
import type { Table } from '../store/contract.js'
import type { View } from './view-contract.js'

/** The table that a view uses. That of a transaction is taken away when its callback ends. */
export interface Scope {
  table: Table | undefined
  /** In a transaction on async storage, the calls that have not answered yet. */
  readonly pending?: Set<Promise<unknown>>
}

/** Counts an answer among the pending ones of its scope until it settles. */
export function track<T>({ pending }: Scope, answer: Promise<T>): Promise<T> {
  if (!pending) return answer
  const tracked: Promise<T> = answer.finally(() => pending.delete(tracked))
  pending.add(tracked)
  return tracked
}

/** Runs the user's `work` in a transaction of `view`, on the array that `arrayFor` makes. */
export function transact(view: View, work: unknown, arrayFor: (scope: Scope) => object): unknown {
  const { mode } = view
  let failure: { error: unknown } | undefined

  const run = (table: Table) => {
    const pending = new Set<Promise<unknown>>()
    const scope: Scope = { table, pending }
    failure = undefined
    // Code that was moved from a sync store may lack an `await`. A call that is left behind must
    // still be able to fail the transaction, as its throw would have.
    const settled = (result: unknown) => Promise.all(pending).then(() => result)
    const step = () => {
      const result = (work as (tx: object) => unknown)(arrayFor(scope))
      if (mode === 'async') return isThenable(result) ? result.then(settled) : settled(result)
      if (!isThenable(result)) return result
      // What is left of the callback will find `tx` closed. The error below already says why.
      result.then(undefined, () => {})
      throw asyncCallback()
    }
    const finish = () =>
      andThen(attempt(mode, step), (result) => {
        scope.table = undefined
        return result
      })
    return orElse(finish, (error) => {
      scope.table = undefined
      failure = { error }
      throw WORK_FAILED
    })
  }

  const begin = (table: Table) => {
    if (typeof work !== 'function') throw invalid('transaction', 'a function', work)
    if (mode === 'sync' && work.constructor?.name === 'AsyncFunction') throw asyncCallback()
    return table.transaction(run)
  }

  // The callback's own error is set aside meanwhile, so that it is never taken for the store's.
  return orElse(
    () => view.call('transaction', begin),
    (error) => {
      throw error === WORK_FAILED ? failure?.error : error
    },
  )
}

const WORK_FAILED = /* @__PURE__ */ new Error('the callback of the transaction failed')

function asyncCallback(): Error {
  const problem = 'this store is synchronous, so the callback must not be async or return a promise'
  const risk = 'whatever follows an await would run outside the transaction'
  return fault('INVALID_ARGUMENT', `transaction: ${problem}: ${risk}`)
}
