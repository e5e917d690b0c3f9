import { fault, show } from '@x/internal/errors'
import type { Session } from '../connection/transaction.js'
import { type Catalog, namesOf, partOf, readCatalog } from './catalog.js'
import type { Address, Definition } from './definition.js'
import { REGISTRY, REGISTRY_COLUMNS, readRecord } from './registry.js'

export type Survey = Awaited<ReturnType<Inspector['survey']>>

/** Makes sure that what is in the database is what we take it for. It changes nothing. */
export class Inspector {
  /** Names the table in messages. */
  readonly subject: string
  readonly #address: Address
  readonly #definition: Definition<unknown>

  constructor(place: string, address: Address, definition: Definition<unknown>) {
    const schema = address.schema === undefined ? '' : ` in schema ${show(address.schema)}`
    this.subject = `table ${show(address.table)}${schema} of ${place}`
    this.#address = address
    this.#definition = definition
  }

  /** What is there, the layers that it is to have, and the statements that would create the rest. */
  async survey(session: Session) {
    const definition = this.#definition
    const { catalog, schema, recorded, ...registration } = await this.look(session)
    const layers = definition.layers(this.subject, recorded)
    const { version, main } = definition.format(layers)
    const migrating = recorded !== undefined && definition.format(recorded).version !== version
    const names = namesOf(schema, this.#address.table, main)
    const missing: string[] = []
    for (const { part, create, columns, claimed } of definition.objects(names, layers, migrating)) {
      const name = this.#nameOf(part)
      const exists = catalog.objects.has(name)
      if (exists && (claimed || recorded === undefined)) {
        throw this.refuse(`needs ${show(name)}, a name in use`)
      }
      if (recorded !== undefined && columns) this.#checkColumns(catalog, name, columns)
      if (!exists && create) missing.push(create)
    }
    return { ...registration, recorded, layers, version, migrating, names, missing }
  }

  /** The catalog, and the layers on record: `undefined` if there is no such table. */
  async look(session: Session) {
    const seen = await this.#read(session)
    if (seen.recorded === undefined) return seen
    // A migration may have committed between the reads of the catalog and of the record.
    const { main } = this.#definition.format(seen.recorded)
    return seen.catalog.objects.has(this.#nameOf(main)) ? seen : this.#read(session)
  }

  refuse(problem: string, cause?: unknown): Error {
    return fault('BAD_SCHEMA', `${this.subject} ${problem}`, cause)
  }

  async #read(session: Session) {
    const { table, schema: asked } = this.#address
    const wanted = [REGISTRY, ...this.#definition.parts.map((part) => this.#nameOf(part))]
    const catalog = await readCatalog(session, asked, table, wanted)
    const { encoding, schema } = catalog
    if (encoding !== 'UTF8') throw this.refuse(`needs a UTF8 database; this is ${encoding}`)
    if (schema === null) {
      const which =
        asked === undefined ? 'no schema on the search_path exists' : 'it does not exist'
      throw this.refuse(`needs its schema, and ${which}`)
    }
    const registry = namesOf(schema, REGISTRY)()
    const registered = catalog.objects.has(REGISTRY)
    if (registered) this.#checkColumns(catalog, REGISTRY, REGISTRY_COLUMNS)

    let recorded: string | undefined
    if (catalog.objects.has(table)) {
      const found = registered ? await session.read(readRecord(registry), [table]) : undefined
      recorded = this.#layersIn(found?.rows[0])
    }
    return { catalog, schema, registry, registered, recorded }
  }

  #layersIn(record: string[] | undefined): string {
    if (!record) throw this.refuse('was not made by @x/postgres')
    const [kind, version, layers] = record
    const ours = this.#definition
    if (kind !== ours.kind) throw this.refuse(`holds an ${kind}, not an ${ours.kind}`)
    if (Number(version) !== ours.format(layers).version) {
      throw this.refuse(
        `has format version ${version}, which this release of @x/postgres cannot read`,
      )
    }
    return layers
  }

  #checkColumns(catalog: Catalog, name: string, columns: readonly string[]): void {
    const present = catalog.objects.get(name)
    if (!present) throw this.refuse(`needs the table ${show(name)}, and there is none`)
    const absent = columns.find((column) => !present.includes(column))
    if (absent) throw this.refuse(`needs a column ${absent} in ${show(name)}, and there is none`)
  }

  #nameOf(part: string): string {
    return part ? partOf(this.#address.table, part) : this.#address.table
  }
}
