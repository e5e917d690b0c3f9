import type { Row } from '@x/parray-core'
import { textArray } from '../connection/bulk.js'
import { type Parameter, preparable, type Sql, type Statement } from '../connection/driver.js'
import type { Session } from '../connection/transaction.js'
import { type Address, addressArrays, among } from './address.js'
import { ALONE, BATCH_VALUE, IMPATIENT } from './batcher.js'
import { AT, type Shape, toDeadline } from './shape.js'
import { type Change, rowArrays, rowBatches, type Seen, type Values } from './values.js'

function statements(shape: Shape) {
  const { keys } = shape
  const insert = `INSERT INTO ${keys} AS k (doc, key, mtime, value${shape.ifExpiry(', expires')})`
  const one = `VALUES ($1, $2, $3, $4${shape.ifExpiry(', $5')})`
  // In the select list, `unnest` hands rows on one by one; in `FROM` it would store them first.
  const many = `SELECT unnest($1::text[]), unnest($2::text[]), unnest($3::bigint[]),
    unnest($4::text[])${shape.ifExpiry(', unnest($5::bigint[])')}`
  const replace = `ON CONFLICT (doc, key) DO UPDATE SET mtime = excluded.mtime, value = excluded.value
    ${shape.ifExpiry(', expires = excluded.expires')}`
  const seen = `value, xmin::text${shape.ifExpiry(', expires::text')}`
  return {
    read: shape.lookup(`SELECT value FROM ${keys} k ${shape.atLive('$3')}`),
    write: preparable(`${insert} ${one} ${replace}`),
    // The length of a stored value is known without reading it. No JSON text is empty.
    readEach: shape.columnOfEach(
      `CASE WHEN octet_length(value) <= ${BATCH_VALUE} THEN value ELSE '' END`,
    ),
    writeAll: `${insert} ${many} ${replace}`,
    writeEach: `${insert} ${many} WHERE ${IMPATIENT} ${replace}`,
    deleteAll: (target: string) =>
      `DELETE FROM ${keys} WHERE id = ANY (ARRAY(SELECT id ${target}))`,
    delete: shape.lookup(`DELETE FROM ${keys} k ${shape.atLive('$3')}`),
    peek: shape.lookup(`SELECT ${seen} FROM ${keys} ${AT}`),
    lock: shape.locking(seen),
    create: preparable(`${insert} ${one} ON CONFLICT (doc, key) DO NOTHING`),
    replaceSeen:
      shape.lookup(`UPDATE ${keys} SET mtime = $3, value = $4${shape.ifExpiry(', expires = $6')}
      ${AT} AND xmin = $5`),
    deleteSeen: shape.lookup(`DELETE FROM ${keys} ${AT} AND xmin = $3`),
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
      for (const run of runs) await target.write(this.#sql.writeAll, this.#arrays(run))
    }
    return runs.length === 1 ? send(session) : session.atomic(send)
  }

  async delete(session: Session, doc: string, key: string) {
    return (await session.write(this.#sql.delete, this.#shape.withNow([doc, key]))).rowCount > 0
  }

  async deleteAll(session: Session, [target, values]: Statement) {
    return (await session.write(this.#sql.deleteAll(target), values)).rowCount
  }

  async readEach(session: Session, keys: readonly Address[]) {
    const { rows } = await session.read(
      this.#sql.readEach,
      this.#shape.withNow(addressArrays(keys)),
    )
    return rows.map(([value]) => (value === '' ? ALONE : (value ?? undefined)))
  }

  async writeEach(session: Session, rows: readonly Row[]) {
    await session.write(this.#sql.writeEach, this.#arrays(rows))
    return rows.map(() => undefined)
  }

  async deleteEach(session: Session, keys: readonly Address[], [target, values]: Statement) {
    const text = `${this.#sql.deleteAll(target)} RETURNING doc, key`
    return among(keys, (await session.write(text, values)).rows)
  }

  async peek(session: Session, doc: string, key: string, lock: boolean) {
    const at = [doc, key]
    const found = lock ? session.write(this.#sql.lock, at) : session.read(this.#sql.peek, at)
    const [row] = (await found).rows
    return row && { value: row[0], version: row[1], expires: row[2] ? toDeadline(row[2]) : null }
  }

  async swap(session: Session, change: Change, seen: Seen | undefined) {
    const { doc, key, mtime, value, expires } = change
    const wrote = async (sql: Sql, values: Parameter[]) =>
      (await session.write(sql, values)).rowCount > 0
    if (value === undefined) return !seen || wrote(this.#sql.deleteSeen, [doc, key, seen.version])
    const values = [doc, key, mtime, value as string, ...(seen ? [seen.version] : [])]
    const sql = seen ? this.#sql.replaceSeen : this.#sql.create
    return wrote(sql, this.#shape.withDeadline(values, expires))
  }

  #arrays(rows: readonly Row[]) {
    return rowArrays(this.#shape, rows, textArray(rows.map((row) => row.value as string)))
  }
}
