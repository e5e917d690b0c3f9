import type { Row } from '@x/parray-core'
import { bigintArray, textArray, textBatches } from '../connection/bulk.js'
import type { Parameter } from '../connection/driver.js'
import type { Session } from '../connection/transaction.js'
import type { Names } from '../schema/catalog.js'
import { joinItems, type Statement } from './query.js'
import { AT, keyArrays, rowBatches, type Values } from './values.js'

// Every write to a list first writes the row of its key, which makes writers take turns. But a
// statement that had to wait still reads from before the wait, and would miss the items that the other
// writer added. So one that depends on the old items does nothing unless the key's `xmin`, the
// transaction that last wrote it, is the one that it saw; it is then run again under the lock.
// `append` needs no such care, as it learns the length from the row that it has locked.
function statements(names: Names) {
  const [keys, items] = [names(), names('items')]
  const upsertKeys = `INSERT INTO ${keys} AS k (doc, key, mtime, length)`
  const onKey = 'ON CONFLICT (doc, key) DO UPDATE SET mtime = excluded.mtime'
  const putItems = (source: string) => `INSERT INTO ${items} AS i (owner, position, value) ${source}
    ON CONFLICT (owner, position) DO UPDATE SET value = excluded.value WHERE i.value <> excluded.value`
  const cut = `DELETE FROM ${items} USING done WHERE owner = done.id AND position >= done.length`
  const seen = `seen AS (SELECT id, xmin AS version FROM ${keys} ${AT})`
  const unchanged = `${AT} AND xmin = (SELECT version FROM seen)`
  const outcome = 'SELECT (SELECT count(*) FROM done)::text FROM seen'
  const itemsOf = `SELECT value FROM ${items} WHERE owner = k.id`
  return {
    read: `SELECT value FROM ${keys} k ${joinItems(items)} ${AT} ORDER BY position`,
    length: `SELECT length::text FROM ${keys} ${AT}`,
    at: `SELECT length::text, (
      ${itemsOf} AND position = CASE WHEN $3::bigint < 0 THEN k.length + $3 ELSE $3 END
    ) FROM ${keys} k ${AT}`,
    lock: `SELECT FROM ${keys} ${AT} FOR UPDATE`,
    append: `WITH done AS (
      ${upsertKeys} VALUES ($1, $2, $3, $4) ${onKey}, length = k.length + excluded.length
      RETURNING id, length
    ) INSERT INTO ${items} (owner, position, value)
      SELECT id, generate_series(length - $4, length - 1), unnest($5::text[]) FROM done`,
    // The items of all lists come in one array, and `start` says where those of each key begin.
    replace: `WITH given AS (
      SELECT * FROM unnest($1::text[], $2::text[], $3::bigint[], $4::bigint[], $5::bigint[])
        AS given (doc, key, mtime, length, start)
    ), done AS (
      ${upsertKeys} SELECT doc, key, mtime, length FROM given ${onKey}, length = excluded.length
      WHERE k.xmin = (SELECT xmin FROM ${keys} seen WHERE seen.id = k.id)
      RETURNING id, doc, key, length
    ), cut AS (${cut}), put AS (${putItems(`
      SELECT id, position, value FROM (
        SELECT id, start, generate_series(0, done.length - 1) AS position
        FROM done JOIN given USING (doc, key)
      ) places JOIN unnest($6::text[]) WITH ORDINALITY AS flat (value, n) ON n = start + position + 1`)}
    ) SELECT count(*)::text FROM done`,
    remove: `WITH ${seen}, kept AS (
      SELECT value, position, row_number() OVER (ORDER BY position) - 1 AS place FROM ${items}
      WHERE owner = (SELECT id FROM seen) AND value <> ALL ($4::text[])
    ), done AS (
      UPDATE ${keys} SET mtime = $3, length = (SELECT count(*) FROM kept) ${unchanged}
      RETURNING id, length
    ), cut AS (${cut}), put AS (
      ${putItems('SELECT id, place, value FROM done, kept WHERE place <> position')}
    ) ${outcome}`,
    delete: `WITH ${seen}, done AS (
      DELETE FROM ${keys} ${unchanged} RETURNING id, 0 AS length
    ), cut AS (${cut}) ${outcome}`,
    deleteItems: `DELETE FROM ${items} WHERE owner = ANY ($1::bigint[])`,
  }
}

/**
 * Lists, with one row for each item. Positions count from 0 with no gaps and the key's row has the
 * length, so that the length and any one item are each a single lookup.
 */
export class Lists implements Values {
  readonly #sql: ReturnType<typeof statements>

  constructor(names: Names) {
    this.#sql = statements(names)
  }

  async read(session: Session, doc: string, key: string) {
    const { rows } = await session.read(this.#sql.read, [doc, key])
    if (rows.length === 0) return undefined
    return rows[0][0] === null ? [] : rows.map((row) => row[0])
  }

  async length(session: Session, doc: string, key: string) {
    const [row] = (await session.read(this.#sql.length, [doc, key])).rows
    return row && Number(row[0])
  }

  async at(session: Session, doc: string, key: string, index: number) {
    const [row] = (await session.read(this.#sql.at, [doc, key, index])).rows
    return row && { length: Number(row[0]), item: row[1] ?? undefined }
  }

  async write(session: Session, row: Row) {
    const fits = textBatches(row.value as string[]).length === 1
    if (!fits || !(await this.#replace(session, [row]))) await this.#writeLocking(session, [row])
  }

  writeAll(session: Session, rows: readonly Row[]) {
    return rows.length === 1 ? this.write(session, rows[0]) : this.#writeLocking(session, rows)
  }

  append(session: Session, row: Row) {
    const runs = textBatches(row.value as string[])
    if (runs.length === 1) return this.#append(session, row, runs)
    return session.atomic((inner) => this.#append(inner, row, runs))
  }

  remove(session: Session, { doc, key, mtime, value }: Row) {
    return this.#change(session, this.#sql.remove, [doc, key, mtime, textArray(value as string[])])
  }

  delete(session: Session, doc: string, key: string) {
    return this.#change(session, this.#sql.delete, [doc, key])
  }

  deleteAll(session: Session, statement: Statement) {
    return session.atomic(async (inner) => {
      const [[owners]] = (await inner.write(...statement)).rows
      if (owners !== null) await inner.write(this.#sql.deleteItems, [owners])
    })
  }

  #writeLocking(session: Session, rows: readonly Row[]): Promise<void> {
    return session.atomic(async (inner) => {
      for (const run of rowBatches(rows)) {
        // A list too long for one statement is written as its start, and the rest is appended.
        const parts = run.map((row) => textBatches(row.value as string[]))
        const starts = run.map((row, i) => ({ ...row, value: parts[i][0] }))
        // Even the keys that a statement leaves alone stay locked, so a second one gets them all.
        if (!(await this.#replace(inner, starts))) await this.#replace(inner, starts)
        for (const [i, row] of run.entries()) {
          if (parts[i].length > 1) await this.#append(inner, row, parts[i].slice(1))
        }
      }
    })
  }

  /** Whether it wrote every list. */
  async #replace(session: Session, rows: readonly Row[]): Promise<boolean> {
    const lengths = rows.map((row) => row.value.length)
    let end = 0
    const starts = lengths.map((length) => {
      end += length
      return end - length
    })
    const items = textArray(rows.flatMap((row) => row.value))
    const values = [...keyArrays(rows), bigintArray(lengths), bigintArray(starts), items]
    return Number((await session.write(this.#sql.replace, values)).rows[0][0]) === rows.length
  }

  async #append(session: Session, { doc, key, mtime }: Row, runs: (readonly string[])[]) {
    for (const run of runs) {
      await session.write(this.#sql.append, [doc, key, mtime, run.length, textArray(run)])
    }
  }

  /** Runs a statement on a key that must exist, and tells whether it did. */
  async #change(session: Session, text: string, values: Parameter[]): Promise<boolean> {
    const [row] = (await session.write(text, values)).rows
    if (row?.[0] !== '0') return row !== undefined
    return session.atomic(async (inner) => {
      if ((await inner.write(this.#sql.lock, values.slice(0, 2))).rowCount === 0) return false
      await inner.write(text, values)
      return true
    })
  }
}
