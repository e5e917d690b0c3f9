// Creates our tables, and makes sure that a table which is already there is what we take it for.

import { type Fault, fault, messageOf, show } from '@x/internal/errors'
import type { Connection } from '../connection/connection.js'
import { isForbidden, stateOf } from '../connection/errors.js'
import type { TransactionScope } from '../connection/scope.js'
import type { Session, Transaction } from '../connection/transaction.js'
import { type Catalog, type Names, namesOf, partOf, readCatalog } from './catalog.js'

/** A table or an index. */
export interface SchemaObject {
  /** The suffix of its name; `''` for the main table. */
  readonly part: string
  /** Missing for what the statement of a table creates with it. */
  readonly create?: string
  /** For a table: the columns that it must have, as `name type`. */
  readonly columns?: readonly string[]
}

/** What one store or atom keeps in a database, and `S`, the statements that use it. */
export interface Definition<S> {
  readonly kind: 'array' | 'atom'
  readonly version: number
  /** Every suffix that `objects` can give. */
  readonly parts: readonly string[]
  /** The layers to record, given those on record. It throws if the two do not agree. */
  layers(subject: string, recorded: string | undefined): string
  /** In the order of creation. */
  objects(names: Names, layers: string): readonly SchemaObject[]
  statements(names: Names): S
  /** Called after each commit that may have written the table. */
  readonly committed?: (() => void) | undefined
}

/** Where a table is, as the options give it. */
export interface Address {
  readonly table: string
  readonly schema: string | undefined
}

const REGISTRY = 'x_tables'
const REGISTRY_COLUMNS = ['name text', 'kind text', 'version integer', 'layers text']

// Any role may read it, so that a grant on a table is all that the table's users need.
const createRegistry = (name: string) => `CREATE TABLE ${name} (
  name text COLLATE "C" PRIMARY KEY,
  kind text NOT NULL,
  version integer NOT NULL,
  layers text NOT NULL
); GRANT SELECT ON ${name} TO PUBLIC`

/** The first key sets our advisory locks apart from the application's. It spells `xtab`. */
const LOCK = 'SELECT pg_advisory_xact_lock(2020892002, hashtext($1))::text'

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
  #ready: Ready<S> | undefined
  #preparing: Promise<Ready<S>> | undefined
  /** What a transaction has created exists only there, and only until something is undone. */
  readonly #provisional = new WeakMap<Transaction, Ready<S> & { rollbacks: number }>()

  constructor(connection: Connection, address: Address, definition: Definition<S>) {
    this.#connection = connection
    this.#address = address
    this.#definition = definition
    const schema = address.schema === undefined ? '' : ` in schema ${show(address.schema)}`
    this.subject = `table ${show(address.table)}${schema} of ${connection.place}`
  }

  /** Runs one call, in `scope` if there is one, on a table that is ready. */
  call<T>(
    scope: TransactionScope | undefined,
    work: (session: Session, sql: S) => Promise<T>,
  ): Promise<T> {
    return this.#connection.call(scope, async (session, transaction) => {
      const ready = this.#ready ?? (await this.#ensure(transaction))
      const { writes } = session
      try {
        return await work(session, ready.statements)
      } catch (error) {
        // Someone has dropped or altered the table. The next call looks again.
        if ((error as Partial<Fault> | undefined)?.code === 'BAD_SCHEMA') this.#ready = undefined
        throw error
      } finally {
        if (session.writes !== writes) this.#wrote(ready, transaction)
      }
    })
  }

  /** The layers on record, or `undefined` if there is no such table. It creates nothing. */
  recorded(scope: TransactionScope | undefined): Promise<string | undefined> {
    return this.#connection.call(scope, async (session) => (await this.#look(session)).recorded)
  }

  #wrote(ready: Ready<S>, transaction: Transaction | undefined): void {
    const { committed } = this.#definition
    if (!transaction) committed?.()
    else if (committed) transaction.onCommit.add(committed)
    if (ready === this.#ready) transaction?.written.add(ready.table)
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
      // Another process has made the table since this transaction took its snapshot.
      if (/^(42P07|42710|23505)/.test(stateOf(error))) transaction.conflict ??= error
      throw error
    })
    if (!transaction.altered) this.#ready = ready
    this.#provisional.set(transaction, { ...ready, rollbacks: transaction.rollbacks })
    return ready
  }

  async #prepare(session: Session, transaction?: Transaction): Promise<Ready<S>> {
    // Looking first means that opening a table which is complete needs no lock and no privilege.
    const seen = await this.#survey(session)
    if (seen.missing.length > 0 || seen.layers !== seen.recorded) {
      if (transaction) transaction.altered = true
      try {
        await session.atomic((inner) => this.#create(inner, seen.names, seen.registry))
      } catch (error) {
        if (!isForbidden(error)) throw error
        // Who may not add the indexes of a layer does without them.
        if (seen.recorded === undefined) {
          const { cause } = error as Fault
          throw this.#refuse(`does not exist, and cannot be created: ${messageOf(cause)}`, cause)
        }
      }
    }
    return { table: seen.names(), statements: this.#definition.statements(seen.names) }
  }

  /** `IF NOT EXISTS` is not safe under races, so creators take turns and each looks again. */
  async #create(session: Session, names: Names, registry: string): Promise<void> {
    await session.read(LOCK, [names()])
    let seen = await this.#survey(session)
    if (!seen.registered) {
      await session.read(LOCK, [registry])
      seen = await this.#survey(session)
    }
    const missing = seen.registered ? seen.missing : [createRegistry(registry), ...seen.missing]
    if (missing.length > 0) await session.write(missing.join(';\n'))
    const { kind, version } = this.#definition
    await session.write(
      `INSERT INTO ${registry} (name, kind, version, layers) VALUES ($1, $2, $3, $4)
      ON CONFLICT (name) DO UPDATE SET kind = $2, version = $3, layers = $4`,
      [this.#address.table, kind, version, seen.layers],
    )
  }

  async #survey(session: Session) {
    const seen = await this.#look(session)
    const { catalog, recorded, names } = seen
    const layers = this.#definition.layers(this.subject, recorded)
    const missing: string[] = []
    for (const { part, create, columns } of this.#definition.objects(names, layers)) {
      const name = this.#nameOf(part)
      const exists = catalog.objects.has(name)
      if (recorded === undefined && exists) throw this.#refuse(`needs ${show(name)}, a name in use`)
      if (recorded !== undefined && columns) this.#checkColumns(catalog, name, columns)
      if (!exists && create) missing.push(create)
    }
    return { ...seen, layers, missing }
  }

  async #look(session: Session) {
    const { table, schema } = this.#address
    const wanted = [REGISTRY, ...this.#definition.parts.map((part) => this.#nameOf(part))]
    const catalog = await readCatalog(session, schema, table, wanted)
    if (catalog.encoding !== 'UTF8') {
      throw this.#refuse(`needs a UTF8 database; this is ${catalog.encoding}`)
    }
    if (catalog.schema === null) {
      const which =
        schema === undefined ? 'no schema on the search_path exists' : 'it does not exist'
      throw this.#refuse(`needs its schema, and ${which}`)
    }
    const registry = namesOf(catalog.schema, REGISTRY)()
    const registered = catalog.objects.has(REGISTRY)
    if (registered) this.#checkColumns(catalog, REGISTRY, REGISTRY_COLUMNS)

    let recorded: string | undefined
    if (catalog.objects.has(table)) {
      const sql = `SELECT kind, version::text, layers FROM ${registry} WHERE name = $1`
      recorded = this.#layersIn(registered ? (await session.read(sql, [table])).rows[0] : undefined)
    }
    return { catalog, names: namesOf(catalog.schema, table), registry, registered, recorded }
  }

  #layersIn(registration: string[] | undefined): string {
    if (!registration) throw this.#refuse('was not made by @x/postgres')
    const [kind, version, layers] = registration
    const ours = this.#definition
    if (kind !== ours.kind) throw this.#refuse(`holds an ${kind}, not an ${ours.kind}`)
    if (Number(version) !== ours.version) {
      const known = `this release of @x/postgres reads version ${ours.version}`
      throw this.#refuse(`has format version ${version}, and ${known}`)
    }
    return layers
  }

  #checkColumns(catalog: Catalog, name: string, columns: readonly string[]): void {
    const present = catalog.objects.get(name)
    if (!present) throw this.#refuse(`needs the table ${show(name)}, and there is none`)
    const absent = columns.find((column) => !present.includes(column))
    if (absent) throw this.#refuse(`needs a column ${absent} in ${show(name)}, and there is none`)
  }

  #nameOf(part: string): string {
    return part ? partOf(this.#address.table, part) : this.#address.table
  }

  #refuse(problem: string, cause?: unknown): Error {
    return fault('BAD_SCHEMA', `${this.subject} ${problem}`, cause)
  }
}
