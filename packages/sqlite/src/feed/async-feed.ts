import type { Feed } from '@x/parray-core/store'
import type { Scheduler, TransactionScope } from '../connection/scheduler.js'

/** A feed that answers with promises. With `scope`, it is that of a transaction's table. */
export function asyncFeed(
  feed: Feed<'sync'>,
  scheduler: Scheduler,
  scope: TransactionScope | undefined,
): Feed<'async'> {
  return {
    cursor: () => scheduler.run(() => feed.cursor(), scope),
    changes: (cursor, limit, doc) => scheduler.run(() => feed.changes(cursor, limit, doc), scope),
    async subscribe(wake) {
      const subscription = await scheduler.run(() => feed.subscribe(wake), scope)
      return {
        changes: (cursor, limit) => scheduler.runOutside(() => subscription.changes(cursor, limit)),
        stop: () => subscription.stop(),
      }
    },
  }
}
