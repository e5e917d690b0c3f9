// Atomic read-modify-writes.

import type { Fault } from '@x/internal/errors'
import type { Deadline, Stored } from '@x/parray-core/store'
import { wasRefused } from '../connection/errors.js'
import type { Session } from '../connection/transaction.js'
import type { Address } from './address.js'
import type { Statements } from './statements.js'
import type { Change, Values } from './values.js'

/** One call of `update`. */
export interface Update extends Address {
  readonly mtime: number
  readonly expires: Deadline | undefined
  change(old: Stored | undefined): Stored | undefined
  /** Why this call alone has failed, such as what `change` threw on its latest run. */
  failure?: { error: unknown } | undefined
}

/** Applies updates of one key in turn, with one read and one write. */
export async function applyUpdates(session: Session, sql: Statements, calls: readonly Update[]) {
  try {
    await apply(session, sql, calls)
  } catch (error) {
    if (calls.length === 1 || !isBadRow(error)) throw error
    // A user's constraint or trigger has refused the result. One by one, only its cause fails.
    for (const [i, call] of calls.entries()) {
      try {
        await apply(session, sql, [call])
      } catch (error) {
        const stalled = !isBadRow(error)
        for (const failed of stalled ? calls.slice(i) : [call]) failed.failure = { error }
        if (stalled) break
      }
    }
  }
  await sql.sweeper?.wrote(session, calls.length)
}

const isBadRow = (error: unknown) => (error as Fault).code === 'STORAGE' && wasRefused(error)

/**
 * A single value is first tried without a transaction and a lock, in half the round trips. After one
 * lost race the key is locked, so that no caller starves.
 */
async function apply(session: Session, { values, shape }: Statements, calls: readonly Update[]) {
  if (!shape.list && (await attempt(session, values, calls, false))) return
  await session.atomic(async (inner) => {
    while (!(await attempt(inner, values, calls, true)));
  })
}

async function attempt(session: Session, values: Values, calls: readonly Update[], lock: boolean) {
  const [{ doc, key }] = calls
  const seen = await values.peek(session, doc, key, lock)
  const now = Date.now()
  let changed: Change | undefined
  for (const call of calls) {
    const held = changed ?? seen
    const old = (held?.expires ?? Number.POSITIVE_INFINITY) > now ? held?.value : undefined
    const expires = old === undefined ? call.expires : held?.expires
    try {
      changed = { doc, key, mtime: call.mtime, expires, value: call.change(old) }
      call.failure = undefined
    } catch (error) {
      call.failure = { error }
    }
  }
  return !changed || values.swap(session, changed, seen)
}
