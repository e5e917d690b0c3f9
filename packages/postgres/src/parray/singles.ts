import type { Row } from '@x/parray-core'
import { textArray } from '../connection/bulk.js'
import type { Statement } from '../connection/driver.js'
import type { Session } from '../connection/transaction.js'
import { AT, type Shape, toDeadline } from './shape.js'
import { type Change, rowArrays, rowBatches, type Seen, type Values } from './values.js'

function statements(shape: Shape) {
  const { keys } = shape
  const insert = `INSERT INTO ${keys} AS k (doc, key, mtime, value${shape.ifExpiry(', expires')})`
  const one = `VALUES ($1, $2, $3, $4${shape.ifExpiry(', $5')})`
  const replace = `ON CONFLICT (doc, key) DO UPDATE SET mtime = excluded.mtime, value = excluded.value
    ${shape.ifExpiry(', expires = excluded.expires')}`
  const seen = `value, xmin::text${shape.ifExpiry(', expires::text')}`
  return {
    read: `SELECT value FROM ${keys} k ${shape.atLive('$3')}`,
    write: `${insert} ${one} ${replace}`,
    // In the select list, `unnest` hands rows on one by one; in `FROM` it would store them first.
    writeAll: `${insert} SELECT unnest($1::text[]), unnest($2::text[]), unnest($3::bigint[]),
      unnest($4::text[])${shape.ifExpiry(', unnest($5::bigint[])')} ${replace}`,
    delete: `DELETE FROM ${keys} k ${shape.atLive('$3')}`,
    peek: `SELECT ${seen} FROM ${keys} ${AT}`,
    lock: shape.locking(seen),
    create: `${insert} ${one} ON CONFLICT (doc, key) DO NOTHING`,
    replaceSeen: `UPDATE ${keys} SET mtime = $3, value = $4${shape.ifExpiry(', expires = $6')}
      ${AT} AND xmin = $5`,
    deleteSeen: `DELETE FROM ${keys} ${AT} AND xmin = $3`,
  }
}

/** Values that are kept in the row of their key. */
export class Singles implements Values {
  readonly #shape: Shape
  readonly #sql: ReturnType<typeof statements>

  constructor(shape: Shape) {
    this.#shape = shape
    this.#sql = statements(shape)
  }

  async read(session: Session, doc: string, key: string) {
    return (await session.read(this.#sql.read, this.#shape.withNow([doc, key]))).rows[0]?.[0]
  }

  write(session: Session, { doc, key, mtime, value, expires }: Row) {
    const values = this.#shape.withDeadline([doc, key, mtime, value as string], expires)
    return session.write(this.#sql.write, values)
  }

  writeAll(session: Session, rows: readonly Row[]) {
    const runs = rowBatches(rows)
    const send = async (target: Session) => {
      for (const run of runs) {
        const values = textArray(run.map((row) => row.value as string))
        await target.write(this.#sql.writeAll, rowArrays(this.#shape, run, values))
      }
    }
    return runs.length === 1 ? send(session) : session.atomic(send)
  }

  async delete(session: Session, doc: string, key: string) {
    return (await session.write(this.#sql.delete, this.#shape.withNow([doc, key]))).rowCount > 0
  }

  async deleteAll(session: Session, [target, values]: Statement) {
    const text = `DELETE FROM ${this.#shape.keys} WHERE id = ANY (ARRAY(SELECT id ${target}))`
    return (await session.write(text, values)).rowCount
  }

  async peek(session: Session, doc: string, key: string, lock: boolean) {
    const at = [doc, key]
    const found = lock ? session.write(this.#sql.lock, at) : session.read(this.#sql.peek, at)
    const [row] = (await found).rows
    return row && { value: row[0], version: row[1], expires: row[2] ? toDeadline(row[2]) : null }
  }

  async swap(session: Session, change: Change, seen: Seen | undefined) {
    const { doc, key, mtime, value, expires } = change
    const wrote = async (...statement: Statement) =>
      (await session.write(...statement)).rowCount > 0
    if (value === undefined) return !seen || wrote(this.#sql.deleteSeen, [doc, key, seen.version])
    const values = [doc, key, mtime, value as string, ...(seen ? [seen.version] : [])]
    const text = seen ? this.#sql.replaceSeen : this.#sql.create
    return wrote(text, this.#shape.withDeadline(values, expires))
  }
}
