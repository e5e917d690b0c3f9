// Creates and migrates our tables at their first use.

import { type Fault, messageOf } from '@x/internal/errors'
import type { Connection } from '../connection/connection.js'
import { isForbidden, stateOf } from '../connection/errors.js'
import type { TransactionScope } from '../connection/scope.js'
import type { Session, Transaction } from '../connection/transaction.js'
import type { Address, Definition } from './definition.js'
import { Inspector, type Survey } from './inspector.js'
import { createRegistry, writeRecord } from './registry.js'

/** The first key sets our advisory locks apart from the application's. It spells `xtab`. */
export const LOCK = 'SELECT pg_advisory_xact_lock(2020892002, hashtext($1))::text'

interface Ready<S> {
  readonly table: string
  readonly statements: S
}

/** One table of ours, with its indexes and its row in `x_tables`. */
export class Schema<S> {
  /** Names the table in messages. */
  readonly subject: string
  readonly #connection: Connection
  readonly #address: Address
  readonly #definition: Definition<S>
  readonly #inspector: Inspector
  #ready: Ready<S> | undefined
  #preparing: Promise<Ready<S>> | undefined
  /** What a transaction has created exists only there, and only until something is undone. */
  readonly #provisional = new WeakMap<Transaction, Ready<S> & { rollbacks: number }>()

  constructor(connection: Connection, address: Address, definition: Definition<S>) {
    this.#connection = connection
    this.#address = address
    this.#definition = definition
    this.#inspector = new Inspector(connection.place, address, definition)
    this.subject = this.#inspector.subject
  }

  /** Runs one call, in `scope` if there is one, on a table that is ready. */
  call<T>(
    scope: TransactionScope | undefined,
    work: (session: Session, sql: S) => Promise<T>,
  ): Promise<T> {
    return this.#connection.call(scope, (_, transaction) => this.run(work, transaction))
  }

  /** The part of `call` that needs the table, for work that is already within `Connection.call`. */
  async run<T>(
    work: (session: Session, sql: S) => Promise<T>,
    transaction?: Transaction,
  ): Promise<T> {
    const session = transaction ?? this.#connection
    const ready = this.#ready ?? (await this.#ensure(transaction))
    const { writes } = session
    try {
      return await work(session, ready.statements)
    } catch (error) {
      if ((error as Partial<Fault> | undefined)?.code !== 'BAD_SCHEMA') throw error
      // Someone has dropped, altered or migrated the table. The next call looks again, and a look
      // now may give a better reason than the server's.
      this.#ready = undefined
      if (!transaction && stateOf(error)) await this.#inspector.survey(session)
      throw error
    } finally {
      if (session.writes !== writes) {
        if (ready === this.#ready) transaction?.written.add(ready.table)
        const { committed } = this.#definition
        if (committed) void session.afterCommit(committed)
      }
    }
  }

  /** The layers on record, or `undefined` if there is no such table. It creates nothing. */
  recorded(scope: TransactionScope | undefined): Promise<string | undefined> {
    const look = async (session: Session) => (await this.#inspector.look(session)).recorded
    return this.#connection.call(scope, look)
  }

  async #ensure(transaction: Transaction | undefined): Promise<Ready<S>> {
    if (!transaction) {
      this.#preparing ??= this.#prepare(this.#connection).finally(() => {
        this.#preparing = undefined
      })
      this.#ready = await this.#preparing
      return this.#ready
    }
    const known = this.#provisional.get(transaction)
    if (known?.rollbacks === transaction.rollbacks) return known
    const ready = await this.#prepare(transaction, transaction).catch((error) => {
      // Another process has made or migrated the table since this transaction took its snapshot.
      if (/^(42P07|42710|23505)/.test(stateOf(error))) transaction.conflict ??= error
      throw error
    })
    if (!transaction.altered) this.#ready = ready
    this.#provisional.set(transaction, { ...ready, rollbacks: transaction.rollbacks })
    return ready
  }

  async #prepare(session: Session, transaction?: Transaction): Promise<Ready<S>> {
    const altering = () => {
      if (transaction) transaction.altered = true
    }
    // Looking first means that opening a table which is complete needs no lock and no privilege.
    const seen = await this.#inspector.survey(session)
    if (seen.missing.length > 0 || seen.layers !== seen.recorded) {
      altering()
      try {
        await session.atomic((inner) => this.#create(inner, seen))
      } catch (error) {
        if (!isForbidden(error)) throw error
        // Who may not add the indexes of a layer does without them.
        if (seen.recorded === undefined || seen.migrating) {
          const problem = seen.migrating
            ? `must be migrated to format version ${seen.version} by its owner`
            : 'does not exist, and cannot be created'
          const { cause } = error as Fault
          throw this.#inspector.refuse(`${problem}: ${messageOf(cause)}`, cause)
        }
      }
    }
    await this.#definition.finish?.(session, seen.names, altering)
    return { table: seen.names(), statements: this.#definition.statements(seen.names) }
  }

  /**
   * `IF NOT EXISTS` is not safe under races, so creators take turns and each looks again. The lock is
   * on the name that the user gave, in every format and release.
   */
  async #create(session: Session, { names, registry }: Survey): Promise<void> {
    await session.read(LOCK, [names('')])
    let seen = await this.#inspector.survey(session)
    if (!seen.registered) {
      await session.read(LOCK, [registry])
      seen = await this.#inspector.survey(session)
    }
    const missing = seen.registered ? seen.missing : [createRegistry(registry), ...seen.missing]
    if (missing.length > 0) await session.write(missing.join(';\n'))
    const record = [this.#address.table, this.#definition.kind, seen.version, seen.layers]
    await session.write(writeRecord(registry), record)
  }
}
