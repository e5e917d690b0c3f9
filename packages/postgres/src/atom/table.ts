import { conflict, type Pairs } from '@x/internal/atom'
import { PAGE_ROWS, PAGE_TEXT } from '@x/parray-core/store'
import { bigintArray, textArray, textBatches } from '../connection/bulk.js'
import { isForbidden } from '../connection/errors.js'
import type { Session } from '../connection/transaction.js'
import type { Names } from '../schema/catalog.js'
import { digestOf } from './definition.js'

/** The most ids that one statement searches for free ones. */
const MAX_SPAN = 2 ** 18

// Every writer first writes the one row of `fresh`. They therefore take turns, and cannot deadlock
// whatever the order of their strings.
function statements(names: Names) {
  const [table, fresh] = [names(), names('fresh')]
  // Comparing the text too spares hashing every string of a small table, which is read whole.
  const withString = (text: string) =>
    `FROM ${table} WHERE string = ${text} AND ${digestOf('string')} = ${digestOf(text)}`
  const lock = `INSERT INTO ${fresh} AS f (one, next) VALUES (1, 0)
    ON CONFLICT (one) DO UPDATE SET next = f.next RETURNING next::text`
  const insert = `INSERT INTO ${table} (id, string)`
  return {
    idOf: `SELECT id::text ${withString('$1')}`,
    idsOf: `SELECT (SELECT id::text ${withString('s')})
      FROM unnest($1::text[]) WITH ORDINALITY AS given (s, n) ORDER BY n`,
    stringOf: `SELECT string FROM ${table} WHERE id = $1`,
    stringsOf: `SELECT (SELECT string FROM ${table} WHERE id = i)
      FROM unnest($1::bigint[]) WITH ORDINALITY AS given (i, n) ORDER BY n`,
    hasId: `SELECT FROM ${table} WHERE id = $1`,
    count: `SELECT count(*)::text FROM ${table}`,
    lastId: `SELECT coalesce(max(id), -1)::text FROM ${table}`,
    all: `SELECT string, id::text FROM ${table} a ORDER BY a.id`,
    page: `SELECT string, id::text FROM (
      SELECT *, sum(octet_length(string)) OVER (ORDER BY id) - octet_length(string) AS before FROM (
        SELECT id, string FROM ${table} WHERE id > $1 AND id <= $2 ORDER BY id LIMIT ${PAGE_ROWS}
      ) a
    ) a WHERE before < ${PAGE_TEXT} ORDER BY a.id`,
    // It gives no row if the next id is taken, or another writer has just added the string.
    intern: `WITH known AS (SELECT id ${withString('$1')}), turn AS (
      SELECT next FROM ${fresh} WHERE NOT EXISTS (SELECT FROM known) FOR UPDATE
    ), added AS (
      ${insert} SELECT next, $1 FROM turn ON CONFLICT DO NOTHING RETURNING id
    ), moved AS (UPDATE ${fresh} SET next = id + 1 FROM added)
    SELECT id::text FROM known UNION ALL SELECT id::text FROM added`,
    map: `WITH turn AS (${lock}) ${insert} SELECT $1, $2 FROM turn ON CONFLICT DO NOTHING`,
    lock,
    free: `SELECT id::text FROM (
      SELECT generate_series($1::bigint, $2::bigint) AS id
      EXCEPT SELECT id FROM ${table} WHERE id BETWEEN $1 AND $2
    ) a ORDER BY a.id LIMIT $3`,
    insert: `${insert} SELECT unnest($1::bigint[]), unnest($2::text[])`,
    clash: `SELECT s, i::text, string, id::text
      FROM unnest($1::bigint[], $2::text[]) WITH ORDINALITY AS given (i, s, n), LATERAL (
        SELECT id, string ${withString('s')} AND id <> i
        UNION ALL SELECT id, string FROM ${table} WHERE id = i AND string <> s LIMIT 1
      ) held ORDER BY n LIMIT 1`,
    clear: `WITH gone AS (DELETE FROM ${table}) UPDATE ${fresh} SET next = 0`,
    setFresh: `UPDATE ${fresh} SET next = $1`,
  }
}

const toPair = ([string, id]: string[]): [string, number] => [string, Number(id)]

/** An atom's SQL. The caller checks the arguments and makes sure that the tables exist. */
export class AtomTable {
  readonly #sql: ReturnType<typeof statements>
  /** Whether a write was ever forbidden. */
  #reader = false

  constructor(names: Names) {
    this.#sql = statements(names)
  }

  async idOf(session: Session, string: string): Promise<number | undefined> {
    const [row] = (await session.read(this.#sql.idOf, [string])).rows
    return row && Number(row[0])
  }

  async stringOf(session: Session, id: number): Promise<string | undefined> {
    return (await session.read(this.#sql.stringOf, [id])).rows[0]?.[0]
  }

  async stringsOf(session: Session, ids: readonly number[]): Promise<(string | null)[]> {
    return (await session.read(this.#sql.stringsOf, [bigintArray(ids)])).rows.map((row) => row[0])
  }

  async hasId(session: Session, id: number): Promise<boolean> {
    return (await session.read(this.#sql.hasId, [id])).rowCount > 0
  }

  async count(session: Session): Promise<number> {
    return Number((await session.read(this.#sql.count)).rows[0][0])
  }

  /** The largest id, or -1. */
  async lastId(session: Session): Promise<number> {
    return Number((await session.read(this.#sql.lastId)).rows[0][0])
  }

  async all(session: Session): Promise<[string, number][]> {
    return (await session.read(this.#sql.all)).rows.map(toPair)
  }

  /** The first pairs with ids above `after` and up to `last`. */
  async page(session: Session, after: number, last: number): Promise<[string, number][]> {
    return (await session.read(this.#sql.page, [after, last])).rows.map(toPair)
  }

  /**
   * One statement finds or adds the string, but only a writer may run it. Others look first, and so
   * does a transaction, which a refusal would end.
   */
  async id(session: Session, string: string, inTransaction: boolean): Promise<number> {
    const looksFirst = this.#reader || inTransaction
    const known = looksFirst ? await this.idOf(session, string) : undefined
    if (known !== undefined) return known
    try {
      const [row] = (await session.write(this.#sql.intern, [string])).rows
      if (row) return Number(row[0])
    } catch (error) {
      if (looksFirst || !isForbidden(error)) throw error
      this.#reader = true
    }
    return (await this.intern(session, [string]))[0]
  }

  /** Takes the writers' turn only if a string is new, and then looks all up again. */
  async intern(session: Session, strings: readonly string[]): Promise<number[]> {
    const runs = textBatches(strings)
    const known: (number | undefined)[][] = []
    for (const run of runs) {
      known.push(await this.#idsOf(session, run))
      if (known[known.length - 1].includes(undefined)) return this.#internNew(session, runs)
    }
    return known.flat() as number[]
  }

  async map(session: Session, string: string, id: number): Promise<void> {
    if ((await session.write(this.#sql.map, [id, string])).rowCount > 0) return
    await this.add(session, 'map', { strings: [string], ids: [id] })
  }

  /** Adds all the pairs or none. With `replace` they are all that is left. */
  add(session: Session, operation: string, pairs: Pairs, replace = false): Promise<void> {
    return session.atomic(async (inner) => {
      let next = await this.#lock(inner)
      if (replace) {
        await inner.write(this.#sql.clear)
        next = 0
      }
      let start = 0
      for (const strings of textBatches(pairs.strings)) {
        const ids = pairs.ids.slice(start, start + strings.length)
        start += strings.length
        if (ids.length > 0) await this.#addRun(inner, operation, ids, strings)
      }
      // This spares the next writer a search through all that was loaded.
      for (const id of Float64Array.from(pairs.ids).sort()) if (id === next) next++
      await inner.write(this.#sql.setFresh, [next])
    })
  }

  async #addRun(session: Session, operation: string, ids: number[], strings: readonly string[]) {
    const values = [bigintArray(ids), textArray(strings)]
    const added = await session.write(`${this.#sql.insert} ON CONFLICT DO NOTHING`, values)
    if (added.rowCount === ids.length) return
    const [clash] = (await session.read(this.#sql.clash, values)).rows
    if (clash) throw conflict(operation, toPair(clash), toPair(clash.slice(2)))
  }

  #internNew(session: Session, runs: (readonly string[])[]): Promise<number[]> {
    return session.atomic(async (inner) => {
      let next = await this.#lock(inner)
      const answers: number[][] = []
      for (const run of runs) {
        const known = await this.#idsOf(inner, run)
        const strings = [...new Set(run.filter((_, i) => known[i] === undefined))]
        const ids = await this.#freeIds(inner, next, strings.length)
        if (ids.length > 0) {
          await inner.write(this.#sql.insert, [bigintArray(ids), textArray(strings)])
          next = ids[ids.length - 1] + 1
        }
        const fresh = new Map(strings.map((string, i) => [string, ids[i]]))
        answers.push(run.map((string, i) => known[i] ?? (fresh.get(string) as number)))
      }
      await inner.write(this.#sql.setFresh, [next])
      return answers.flat()
    })
  }

  async #freeIds(session: Session, from: number, count: number): Promise<number[]> {
    const ids: number[] = []
    for (let span = count + 64; ids.length < count; span = Math.min(span * 8, MAX_SPAN)) {
      const found = await session.read(this.#sql.free, [from, from + span - 1, count - ids.length])
      for (const [id] of found.rows) ids.push(Number(id))
      from += span
    }
    return ids
  }

  async #idsOf(session: Session, strings: readonly string[]): Promise<(number | undefined)[]> {
    const { rows } = await session.read(this.#sql.idsOf, [textArray(strings)])
    return rows.map(([id]) => (id === null ? undefined : Number(id)))
  }

  /** Waits for the writers' turn, and gives the least id that may be free. */
  async #lock(session: Session): Promise<number> {
    return Number((await session.write(this.#sql.lock)).rows[0][0])
  }
}
