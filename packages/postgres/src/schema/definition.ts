// How a store or an atom describes what it keeps in a database.

import type { Session } from '../connection/transaction.js'
import type { Names } from './catalog.js'

/** A table, a view or an index. */
export interface SchemaObject {
  /** The suffix of its name; `''` for the name that the user gave. */
  readonly part: string
  /** Missing for what another statement creates with it. */
  readonly create?: string
  /** For a table: the columns that it must have, as `name type`. */
  readonly columns?: readonly string[]
  /** Whether a migration is to take this name, which must therefore be free. */
  readonly claimed?: boolean
}

export interface Format {
  readonly version: number
  /** The part that is the main table. */
  readonly main: string
}

/** `S` holds the statements that use the tables. Layers are given as `x_tables` records them. */
export interface Definition<S> {
  readonly kind: 'array' | 'atom'
  /** Every suffix that `objects` can give. */
  readonly parts: readonly string[]
  /** The layers to record, given those on record. It throws if the two do not agree. */
  layers(subject: string, recorded: string | undefined): string
  format(layers: string): Format
  /** In the order of creation. If `migrating`, they start from the tables of the older format. */
  objects(names: Names, layers: string, migrating: boolean): readonly SchemaObject[]
  statements(names: Names): S
  /** Runs once the objects exist. It calls `altering` before it creates more. */
  finish?(session: Session, names: Names, altering: () => void): Promise<void>
  /** Called after each commit that may have written the table. */
  readonly committed?: (() => void) | undefined
}

/** Where a table is, as the options give it. */
export interface Address {
  readonly table: string
  readonly schema: string | undefined
}
