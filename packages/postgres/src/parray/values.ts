import { compareText } from '@x/internal/order'
import type { Row, Stored } from '@x/parray-core'
import { textLength } from '@x/parray-core/store'
import { batches, bigintArray, textArray } from '../connection/bulk.js'
import type { Session } from '../connection/transaction.js'
import type { Names } from '../schema/catalog.js'
import type { Statement } from './query.js'

/** The calls that differ between a table of single values and one of lists. */
export interface Values {
  read(session: Session, doc: string, key: string): Promise<Stored | undefined>
  write(session: Session, row: Row): Promise<unknown>
  writeAll(session: Session, rows: readonly Row[]): Promise<unknown>
  delete(session: Session, doc: string, key: string): Promise<boolean>
  deleteAll(session: Session, statement: Statement): Promise<unknown>
}

export const AT = 'WHERE doc = $1 AND key = $2'

/** Sorted, so that all writers lock keys in one order and none can deadlock with another. */
export function rowBatches(rows: readonly Row[]): (readonly Row[])[] {
  const sorted = rows.toSorted((a, b) => compareText(a.doc, b.doc) || compareText(a.key, b.key))
  return batches(sorted, (row) => row.doc.length + row.key.length + textLength(row.value))
}

/** The parameters for `doc`, `key` and `mtime`. */
export function keyArrays(rows: readonly Row[]) {
  return [
    textArray(rows.map((row) => row.doc)),
    textArray(rows.map((row) => row.key)),
    bigintArray(rows.map((row) => row.mtime)),
  ]
}

/** Values that are kept in the row of their key. */
export class Singles implements Values {
  readonly #sql

  constructor(names: Names) {
    const upsert = (
      source: string,
    ) => `INSERT INTO ${names()} AS k (doc, key, mtime, value) ${source}
      ON CONFLICT (doc, key) DO UPDATE SET mtime = excluded.mtime, value = excluded.value`
    this.#sql = {
      read: `SELECT value FROM ${names()} ${AT}`,
      write: upsert('VALUES ($1, $2, $3, $4)'),
      // In the select list, `unnest` hands rows on one by one; in `FROM` it would store them first.
      writeAll: upsert(
        'SELECT unnest($1::text[]), unnest($2::text[]), unnest($3::bigint[]), unnest($4::text[])',
      ),
      delete: `DELETE FROM ${names()} ${AT}`,
    }
  }

  async read(session: Session, doc: string, key: string) {
    return (await session.read(this.#sql.read, [doc, key])).rows[0]?.[0]
  }

  write(session: Session, { doc, key, mtime, value }: Row) {
    return session.write(this.#sql.write, [doc, key, mtime, value as string])
  }

  writeAll(session: Session, rows: readonly Row[]) {
    const runs = rowBatches(rows)
    const send = async (target: Session) => {
      for (const run of runs) {
        const values = textArray(run.map((row) => row.value as string))
        await target.write(this.#sql.writeAll, [...keyArrays(run), values])
      }
    }
    return runs.length === 1 ? send(session) : session.atomic(send)
  }

  async delete(session: Session, doc: string, key: string) {
    return (await session.write(this.#sql.delete, [doc, key])).rowCount > 0
  }

  deleteAll(session: Session, statement: Statement) {
    return session.write(...statement)
  }
}
