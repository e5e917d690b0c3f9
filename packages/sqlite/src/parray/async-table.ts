import { setImmediate } from 'node:timers/promises'
import type { Table } from '@x/parray-core/store'
import type { Scheduler, TransactionScope } from '../connection/scheduler.js'
import { asyncFeed } from '../feed/async-feed.js'
import { type SqliteTable, SWEEP_STEP } from './table.js'

/** A table that answers with promises. With `scope`, it is the one that a transaction's callback gets. */
export function asyncTable(
  table: SqliteTable,
  scheduler: Scheduler,
  scope?: TransactionScope,
): Table<'async'> {
  const inTurn =
    <A extends unknown[], R>(method: (...args: A) => R) =>
    (...args: A) =>
      scheduler.run(() => method.apply(table, args), scope)
  const sweepStep = inTurn(table.sweepStep)

  return {
    feed: table.feed && asyncFeed(table.feed, scheduler, scope),
    read: inTurn(table.read),
    readMany: inTurn(table.readMany),
    write: inTurn(table.write),
    writeAll: inTurn(table.writeAll),
    update: inTurn(table.update),
    delete: inTurn(table.delete),
    deleteMany: inTurn(table.deleteMany),
    deleteAll: inTurn(table.deleteAll),
    countKeys: inTurn(table.countKeys),
    countDocs: inTurn(table.countDocs),
    keys: inTurn(table.keys),
    docs: inTurn(table.docs),
    rows: inTurn(table.rows),
    pages: (filter) => inTurn(table.pages(filter)),
    select: (selection) => inTurn(table.select(selection)),
    timeOf: inTurn(table.timeOf),
    touch: inTurn(table.touch),
    times: inTurn(table.times),
    timesWithin: inTurn(table.timesWithin),
    newest: inTurn(table.newest),
    append: inTurn(table.append),
    remove: inTurn(table.remove),
    length: inTurn(table.length),
    at: inTurn(table.at),
    expiryOf: inTurn(table.expiryOf),
    expire: inTurn(table.expire),

    async sweep() {
      for (let total = 0; ; await setImmediate()) {
        const freed = await sweepStep()
        total += freed
        if (freed < SWEEP_STEP) return total
      }
    },

    transaction: (work) =>
      scheduler.transaction(
        () => table.ready(),
        async (inner) => {
          const leave = table.feed?.enter()
          try {
            return await work(asyncTable(table, scheduler, inner))
          } finally {
            leave?.()
          }
        },
        scope,
      ),
  }
}
