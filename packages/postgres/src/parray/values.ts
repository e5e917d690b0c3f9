import type { Deadline, Row, Stored } from '@x/parray-core/store'
import { textLength } from '@x/parray-core/store'
import { batches, bigintArray } from '../connection/bulk.js'
import type { Parameter, Statement } from '../connection/driver.js'
import type { Session } from '../connection/transaction.js'
import { type Address, addressArrays, byAddress } from './address.js'
import type { Each } from './batcher.js'
import { NEVER, type Shape } from './shape.js'

/** The calls that differ between a table of single values and one of lists. */
export interface Values {
  read(session: Session, doc: string, key: string): Promise<Stored | undefined>
  write(session: Session, row: Row): Promise<unknown>
  writeAll(session: Session, rows: readonly Row[]): Promise<unknown>
  delete(session: Session, doc: string, key: string): Promise<boolean>
  /** Deletes the keys that a `FROM … FOR UPDATE` clause locks, and gives their number. */
  deleteAll(session: Session, target: Statement): Promise<number>
  /** This and the next two are for `Batcher`. Each is one statement. */
  readEach(session: Session, keys: readonly Address[]): Promise<Each<Stored | undefined>>
  writeEach(session: Session, rows: readonly Row[]): Promise<Each<undefined>>
  /** `target` is as for `deleteAll`, and locks those of `keys` that exist. */
  deleteEach(session: Session, keys: readonly Address[], target: Statement): Promise<Each<boolean>>
  /** What is stored for a key, expired or not. Lists always `lock` it. */
  peek(session: Session, doc: string, key: string, lock: boolean): Promise<Seen | undefined>
  /** Stores `row` over what `peek` saw. If another write came between, it does nothing and says so. */
  swap(session: Session, change: Change, seen: Seen | undefined): Promise<boolean>
}

export interface Seen {
  readonly value: Stored
  readonly expires: Deadline
  /** The row's `xmin`: the transaction that last wrote it. */
  readonly version: string
}

/** A row to write or, with no value, to delete. */
export type Change = Omit<Row, 'value'> & { readonly value: Stored | undefined }

/** The length of a row's text. */
export const sizeOf = (row: Row) => row.doc.length + row.key.length + textLength(row.value)

export function rowBatches(rows: readonly Row[]): (readonly Row[])[] {
  return batches(rows.toSorted(byAddress), sizeOf)
}

/** The parameters of a batch: `doc`, `key` and `mtime`, then `content`, then any `expires`. */
export function rowArrays(shape: Shape, rows: readonly Row[], ...content: Parameter[]) {
  return [
    ...addressArrays(rows),
    bigintArray(rows.map((row) => row.mtime)),
    ...content,
    ...(shape.expiry ? [bigintArray(rows.map((row) => row.expires ?? NEVER))] : []),
  ]
}
