import { invalid } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import { andThen, attempt, isThenable, orElse } from '@x/internal/mode'
import type { Table } from '../store/contract.js'
import { CallbackFailure } from './failures.js'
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

  const run = (table: Table) => {
    const pending = new Set<Promise<unknown>>()
    const scope: Scope = { table, pending }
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
      throw new CallbackFailure(error)
    })
  }

  return view.call('transaction', (table) => {
    if (typeof work !== 'function') throw invalid('transaction', 'a function', work)
    if (mode === 'sync' && work.constructor?.name === 'AsyncFunction') throw asyncCallback()
    return table.transaction(run)
  })
}

function asyncCallback(): Error {
  const problem = 'this store is synchronous, so the callback must not be async or return a promise'
  const risk = 'whatever follows an await would run outside the transaction'
  return fault('INVALID_ARGUMENT', `transaction: ${problem}: ${risk}`)
}
