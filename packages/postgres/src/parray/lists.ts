import type { Row } from '@x/parray-core'
import { bigintArray, textArray, textBatches } from '../connection/bulk.js'
import { type Parameter, preparable, type Statement } from '../connection/driver.js'
import type { Session } from '../connection/transaction.js'
import { type Address, addressArrays, among } from './address.js'
import { ALONE, BATCH_VALUE, IMPATIENT } from './batcher.js'
import { joinItems } from './query.js'
import { AT, GIVEN, isLive, NEVER, type Shape, toDeadline } from './shape.js'
import { type Change, rowArrays, rowBatches, type Seen, type Values } from './values.js'

/** As `now`, this finds a key whatever its deadline. */
const LONG_AGO = -NEVER

/** A longer list is read alone, without first being weighed. */
const BATCH_ITEMS = 1000

// Every write to a list first writes the row of its key, which makes writers take turns. But a
// statement that had to wait still reads from before the wait, and would miss the items that the other
// writer added. So one that depends on the old items does nothing unless the key's `xmin`, the
// transaction that last wrote it, is the one that it saw; it is then run again under the lock.
// `append` needs no such care, as it learns the length from the row that it has locked.
function statements(shape: Shape) {
  const { keys, items } = shape
  const columns = `doc, key, mtime, length${shape.ifExpiry(', expires')}`
  const insert = `INSERT INTO ${keys} AS k (${columns})`
  const onKey = 'ON CONFLICT (doc, key) DO UPDATE SET mtime = excluded.mtime'
  const putItems = (source: string) => `INSERT INTO ${items} AS i (owner, position, value) ${source}
    ON CONFLICT (owner, position) DO UPDATE SET value = excluded.value WHERE i.value <> excluded.value`
  const cut = `DELETE FROM ${items} USING done WHERE owner = done.id AND position >= done.length`
  const seen = (now: string) =>
    `seen AS (SELECT id, xmin AS version FROM ${keys} k ${shape.atLive(now)})`
  const unchanged = `${AT} AND xmin = (SELECT version FROM seen)`
  const outcome = 'SELECT (SELECT count(*) FROM done)::text FROM seen'
  const itemsOf = `SELECT value FROM ${items} WHERE owner = k.id`
  return {
    read: shape.lookup(
      `SELECT value FROM ${keys} k ${joinItems(items)} ${shape.atLive('$3')} ORDER BY position`,
    ),
    // A list that is not `small` comes without its items.
    readEach: `SELECT n::text, small::text, value FROM ${GIVEN}, LATERAL (${shape.selectGiven(`id,
      CASE WHEN length > ${BATCH_ITEMS} THEN false ELSE (
        SELECT coalesce(sum(octet_length(value)), 0) <= ${BATCH_VALUE} FROM ${items} WHERE owner = k.id
      ) END AS small`)} OFFSET 0
    ) k LEFT JOIN LATERAL (
      SELECT position, value FROM ${items} WHERE owner = k.id AND small OFFSET 0
    ) i ON true ORDER BY n, position`,
    length: shape.lookup(`SELECT length::text FROM ${keys} k ${shape.atLive('$3')}`),
    at: shape.lookup(`SELECT length::text, (
      ${itemsOf} AND position = CASE WHEN $3::bigint < 0 THEN k.length + $3 ELSE $3 END
    ) FROM ${keys} k ${shape.atLive('$4')}`),
    lock: shape.locking(`xmin::text${shape.ifExpiry(', expires::text')}`),
    create: `${insert} VALUES ($1, $2, $3, 0${shape.ifExpiry(', $4')}) ON CONFLICT (doc, key) DO NOTHING`,
    append: preparable(`WITH done AS (
      ${insert} VALUES ($1, $2, $3, $4${shape.ifExpiry(', $6')})
      ${onKey}, length = k.length + excluded.length ${shape.ifExpiry(`WHERE ${isLive('$7')}`)}
      RETURNING id, length
    ), put AS (
      INSERT INTO ${items} (owner, position, value)
      SELECT id, generate_series(length - $4, length - 1), unnest($5::text[]) FROM done
    ) SELECT FROM done`),
    expired: `FROM ${keys} k ${AT} AND NOT ${isLive('$3')} FOR UPDATE`,
    // The items of all lists come in one array, and `start` says where those of each key begin.
    replace: (condition: string, result: string) => `WITH given AS (
      SELECT * FROM unnest(
        $1::text[], $2::text[], $3::bigint[], $4::bigint[], $5::bigint[]${shape.ifExpiry(', $7::bigint[]')}
      ) AS given (doc, key, mtime, length, start${shape.ifExpiry(', expires')}) WHERE ${condition}
    ), done AS (
      ${insert} SELECT ${columns} FROM given
      ${onKey}, length = excluded.length${shape.ifExpiry(', expires = excluded.expires')}
      WHERE k.xmin = (SELECT xmin FROM ${keys} seen WHERE seen.id = k.id)
      RETURNING id, doc, key, length
    ), cut AS (${cut}), put AS (${putItems(`
      SELECT id, position, value FROM (
        SELECT id, start, generate_series(0, done.length - 1) AS position
        FROM done JOIN given USING (doc, key)
      ) places JOIN unnest($6::text[]) WITH ORDINALITY AS flat (value, n) ON n = start + position + 1`)}
    ) SELECT ${result} FROM done`,
    remove: `WITH ${seen('$5')}, kept AS (
      SELECT value, position, row_number() OVER (ORDER BY position) - 1 AS place FROM ${items}
      WHERE owner = (SELECT id FROM seen) AND value <> ALL ($4::text[])
    ), done AS (
      UPDATE ${keys} SET mtime = $3, length = (SELECT count(*) FROM kept) ${unchanged}
      RETURNING id, length
    ), cut AS (${cut}), put AS (
      ${putItems('SELECT id, place, value FROM done, kept WHERE place <> position')}
    ) ${outcome}`,
    delete: `WITH ${seen('$3')}, done AS (
      DELETE FROM ${keys} ${unchanged} RETURNING id, 0 AS length
    ), cut AS (${cut}) ${outcome}`,
    // The same check for many keys: a lock gives the `ctid` of a row's latest version, and the statement
    // finds nothing there if that version is newer than its snapshot.
    deleteAll: (
      target: string,
      result: string,
    ) => `WITH locked AS (SELECT ARRAY(SELECT ctid ${target}) AS places),
    fresh AS (
      SELECT places FROM locked
      WHERE cardinality(places) = (SELECT count(*) FROM ${keys} WHERE ctid = ANY (places))
    ), done AS (
      DELETE FROM ${keys} WHERE ctid = ANY ((SELECT places FROM fresh)::tid[]) RETURNING id, doc, key
    ), cut AS (DELETE FROM ${items} WHERE owner = ANY (ARRAY(SELECT id FROM done)))
    ${result}`,
  }
}

/**
 * Lists, with one row for each item. Positions count from 0 with no gaps and the key's row has the
 * length, so that the length and any one item are each a single lookup.
 */
export class Lists implements Values {
  readonly #shape: Shape
  readonly #sql: ReturnType<typeof statements>

  constructor(shape: Shape) {
    this.#shape = shape
    this.#sql = statements(shape)
  }

  async read(session: Session, doc: string, key: string, now?: number) {
    const { rows } = await session.read(this.#sql.read, this.#shape.withNow([doc, key], now))
    if (rows.length === 0) return undefined
    return rows[0][0] === null ? [] : rows.map((row) => row[0])
  }

  async length(session: Session, doc: string, key: string) {
    const [row] = (await session.read(this.#sql.length, this.#shape.withNow([doc, key]))).rows
    return row && Number(row[0])
  }

  async at(session: Session, doc: string, key: string, index: number) {
    const [row] = (await session.read(this.#sql.at, this.#shape.withNow([doc, key, index]))).rows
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
    const [first, ...rest] = textBatches(row.value as string[])
    const work = async (target: Session) => {
      const now = Date.now()
      // An expired key is in the way. It goes with its items, and the list starts anew.
      while (!(await this.#append(target, row, first, now))) {
        await this.deleteAll(target, [this.#sql.expired, [row.doc, row.key, now]])
      }
      for (const run of rest) await this.#append(target, row, run, LONG_AGO)
    }
    return rest.length === 0 ? work(session) : session.atomic(work)
  }

  remove(session: Session, { doc, key, mtime, value }: Row) {
    const values = this.#shape.withNow([doc, key, mtime, textArray(value as string[])])
    return this.#change(session, this.#sql.remove, values)
  }

  delete(session: Session, doc: string, key: string, now?: number) {
    return this.#change(session, this.#sql.delete, this.#shape.withNow([doc, key], now))
  }

  async deleteAll(session: Session, [target, values]: Statement) {
    const text = this.#sql.deleteAll(target, 'SELECT cardinality(places)::text FROM fresh')
    const [row] = (await session.write(text, values)).rows
    if (row) return Number(row[0])
    return session.atomic(async (inner) => {
      for (;;) {
        const [row] = (await inner.write(text, values)).rows
        if (row) return Number(row[0])
      }
    })
  }

  async readEach(session: Session, keys: readonly Address[]) {
    const { rows } = await session.read(
      this.#sql.readEach,
      this.#shape.withNow(addressArrays(keys)),
    )
    const lists = keys.map((): string[] | undefined | typeof ALONE => undefined)
    let items: string[] = []
    for (const [n, small, item] of rows) {
      const at = Number(n) - 1
      if (lists[at] === undefined) {
        items = []
        lists[at] = small === 'true' ? items : ALONE
      }
      if (item !== null) items.push(item)
    }
    return lists
  }

  async writeEach(session: Session, rows: readonly Row[]) {
    const done = await session.write(this.#sql.replace(IMPATIENT, 'doc, key'), this.#arrays(rows))
    return among(rows, done.rows).map((written) => (written ? undefined : ALONE))
  }

  async deleteEach(session: Session, keys: readonly Address[], [target, values]: Statement) {
    const text = this.#sql.deleteAll(target, 'SELECT doc, key FROM fresh LEFT JOIN done ON true')
    const { rows } = await session.write(text, values)
    return rows.length > 0 ? among(keys, rows) : keys.map((): typeof ALONE => ALONE)
  }

  async peek(session: Session, doc: string, key: string) {
    const [row] = (await session.write(this.#sql.lock, [doc, key])).rows
    if (!row) return undefined
    const value = (await this.read(session, doc, key, LONG_AGO)) ?? []
    return { value, version: row[0], expires: row[1] ? toDeadline(row[1]) : null }
  }

  /** A key that `peek` saw is locked, so only the creation of one can lose a race. */
  async swap(session: Session, change: Change, seen: Seen | undefined) {
    const { doc, key, mtime, value, expires } = change
    if (value === undefined) return !seen || this.delete(session, doc, key, LONG_AGO)
    if (!seen) {
      const values = this.#shape.withDeadline([doc, key, mtime], expires)
      if ((await session.write(this.#sql.create, values)).rowCount === 0) return false
    }
    await this.write(session, { ...change, value })
    return true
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
          for (const part of parts[i].slice(1)) await this.#append(inner, row, part, LONG_AGO)
        }
      }
    })
  }

  /** Whether it wrote every list. */
  async #replace(session: Session, rows: readonly Row[]): Promise<boolean> {
    const done = await session.write(
      this.#sql.replace('true', 'count(*)::text'),
      this.#arrays(rows),
    )
    return Number(done.rows[0][0]) === rows.length
  }

  /** The parameters of `replace`. */
  #arrays(rows: readonly Row[]): Parameter[] {
    const lengths = rows.map((row) => row.value.length)
    let end = 0
    const starts = lengths.map((length) => {
      end += length
      return end - length
    })
    const items = textArray(rows.flatMap((row) => row.value))
    return rowArrays(this.#shape, rows, bigintArray(lengths), bigintArray(starts), items)
  }

  /** Whether it added the items. It adds none to a key that has expired by `now`. */
  async #append(session: Session, row: Row, items: readonly string[], now: number) {
    const shape = this.#shape
    const given = [row.doc, row.key, row.mtime, items.length, textArray(items)]
    const values = shape.withNow(shape.withDeadline(given, row.expires), now)
    return (await session.write(this.#sql.append, values)).rowCount > 0
  }

  /** Runs a statement on a key that must exist, and tells whether it did. */
  async #change(session: Session, text: string, values: Parameter[]): Promise<boolean> {
    const [row] = (await session.write(text, values)).rows
    if (row?.[0] !== '0') return row !== undefined
    return session.atomic(async (inner) => {
      if ((await inner.write(this.#sql.lock, values.slice(0, 2))).rowCount === 0) return false
      return (await inner.write(text, values)).rowCount > 0
    })
  }
}
