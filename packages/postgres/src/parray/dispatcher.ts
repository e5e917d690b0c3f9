import type { KeyFilter } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import type { TransactionScope } from '../connection/scope.js'
import type { Session } from '../connection/transaction.js'
import type { Schema } from '../schema/schema.js'
import type { Address } from './address.js'
import { Batcher } from './batcher.js'
import { WriteOrder } from './order.js'
import type { Point } from './points.js'
import type { Statements } from './statements.js'
import { applyUpdates, type Update } from './updates.js'

export type Work<T> = (session: Session, sql: Statements) => Promise<T>

type Scope = TransactionScope | undefined

/** Updates of one key that wait for the same turn, and then share one read and one write. */
interface Updates {
  readonly calls: Update[]
  done?: Promise<void>
}

/**
 * Decides when the calls of one array are sent. Those of a transaction run in turn on its connection.
 * Of the others, writes keep their order for each key, and calls on one key each go in batches.
 */
export class Dispatcher {
  readonly #connection: Connection
  readonly #schema: Schema<Statements>
  readonly #order = new WriteOrder<Updates>()
  readonly #batchers = new Map<object, unknown>()

  constructor(connection: Connection, schema: Schema<Statements>) {
    this.#connection = connection
    this.#schema = schema
  }

  /** A call that waits for no other. */
  call<T>(scope: Scope, work: Work<T>): Promise<T> {
    return this.#schema.call(scope, work)
  }

  readPoint<A>(scope: Scope, point: Point<Address, A>, key: Address): Promise<A> {
    if (scope) return this.call(scope, (session, sql) => point.one(session, sql, key))
    return this.#connection.call(scope, () => this.#batcher(point).add(key))
  }

  writePoint<C extends Address, A>(scope: Scope, point: Point<C, A>, call: C): Promise<A> {
    if (scope) return this.call(scope, (session, sql) => point.one(session, sql, call))
    const send = () => this.#batcher(point).add(call)
    return this.#connection.call(scope, () => this.#order.write([call], send))
  }

  /** A write of these distinct keys, with statements of its own. */
  write<T>(scope: Scope, keys: readonly Address[], work: Work<T>): Promise<T> {
    if (scope) return this.call(scope, work)
    return this.#connection.call(scope, () => this.#order.write(keys, () => this.#schema.run(work)))
  }

  remove(scope: Scope, filter: KeyFilter, work: Work<void>): Promise<void> {
    if (scope) return this.call(scope, work)
    const send = () => this.#schema.run(work)
    return this.#connection.call(scope, () => this.#order.remove(filter, send))
  }

  async update(scope: Scope, update: Update): Promise<void> {
    const calls = [update]
    const work: Work<void> = (session, sql) => applyUpdates(session, sql, calls)
    await (scope
      ? this.call(scope, work)
      : this.#connection.call(scope, async () => {
          const waiting = this.#order.join(update)
          waiting?.calls.push(update)
          const group = waiting ?? { calls }
          group.done ??= this.#order.write([update], () => this.#schema.run(work), group)
          await group.done
        }))
    if (update.failure) throw update.failure.error
  }

  #batcher<C extends Address, A>(point: Point<C, A>): Batcher<C, A> {
    let batcher = this.#batchers.get(point) as Batcher<C, A> | undefined
    if (!batcher) {
      batcher = new Batcher(
        (call) => this.#schema.run((session, sql) => point.one(session, sql, call)),
        (calls) => this.#schema.run((session, sql) => point.each(session, sql, calls)),
      )
      this.#batchers.set(point, batcher)
    }
    return batcher
  }
}
