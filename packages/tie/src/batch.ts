import { invalid } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import { andThen, attempt, isThenable } from '@x/internal/mode'
import { flush, tiedOf } from './tie.js'

/**
 * Runs `body`, whose writes reach each source as one atomic change when it returns. If it throws, or a
 * source refuses the change, they are all undone. Batches may nest. `body` must not be async.
 */
export function batch<R>(tied: object, body: () => R): R {
  return tiedOf('batch', tied).batch(synchronous('batch', body))
}

/**
 * A `batch` on the latest content of a shared source, with no other writer between its reads and its
 * save. `body` may run again. Gives its result: if a source is async, as a promise that waits for the
 * save. It cannot be inside a batch.
 */
export function transaction<R>(tied: object, body: () => R): R | Promise<R> {
  const state = tiedOf('transaction', tied)
  state.checkNoBatch('transaction')
  const { links } = state
  const shared = links.find((link) => link.merges)
  const behind = links.some((link) => link.isAsync && link !== shared)
  return attempt(behind || shared?.isAsync ? 'async' : 'sync', () => {
    const checked = synchronous('transaction', body)
    const run = () => state.batch(checked)
    if (!shared && links.some((link) => link.source?.setDefaults)) {
      throw fault(
        'INVALID_ARGUMENT',
        'transaction: the source has other writers; tie it with shared: true',
      )
    }
    const result = (shared?.transaction ? shared.transaction(run) : run()) as R | Promise<R>
    return behind ? andThen(result, (value) => flush(tied).then(() => value)) : result
  })
}

/** `transaction` for sync sources, with the result's own type. An async source is `INVALID_ARGUMENT`. */
export function transactionSync<R>(tied: object, body: () => R): R {
  if (tiedOf('transactionSync', tied).links.some((link) => link.isAsync)) {
    throw fault('INVALID_ARGUMENT', 'transactionSync: a source is async; await transaction instead')
  }
  return transaction(tied, body) as R
}

function synchronous<R>(operation: string, body: () => R): () => R {
  if (typeof body !== 'function') throw invalid(operation, 'a function', body)
  const refusal = () => fault('INVALID_ARGUMENT', `${operation}: the function must not be async`)
  // Refused before it starts, since what follows its first `await` could not be undone.
  if (Reflect.get(body, Symbol.toStringTag) === 'AsyncFunction') throw refusal()
  return () => {
    const result = body()
    if (isThenable(result)) throw refusal()
    return result
  }
}
