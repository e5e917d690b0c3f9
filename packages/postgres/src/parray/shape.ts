import type { Deadline, Layout } from '@x/parray-core/store'
import { type Parameter, preparable, type Sql } from '../connection/driver.js'
import type { Names } from '../schema/catalog.js'

/** The stored deadline of a key that never expires. Unlike NULL, it keeps live keys in one index range. */
export const NEVER = 2 ** 53

export const toDeadline = (text: string): Deadline => (Number(text) === NEVER ? null : Number(text))

/**
 * Whether the key `k` has not expired. The subtraction keeps the planner off the index on `expires`,
 * whose statistics age fast enough to make a table of live keys look empty.
 */
export const isLive = (now: string) => `k.expires - ${now} > 0`

/** The key `$2` of the document `$1`, expired or not. */
export const AT = 'WHERE doc = $1 AND key = $2'

/** The keys of a batch, from `addressArrays`, numbered from 1 as `n`. */
export const GIVEN = 'unnest($1::text[], $2::text[]) WITH ORDINALITY AS given (doc, key, n)'

/** An array's tables as statements see them. Without `expiry`, it adds nothing to a statement. */
export class Shape {
  readonly keys: string
  readonly items: string
  readonly list: boolean
  readonly expiry: boolean
  readonly #multi: boolean

  constructor(names: Names, layout: Layout) {
    this.keys = names()
    this.items = names('items')
    this.list = layout.list
    this.expiry = layout.expiry === true
    this.#multi = layout.multi
  }

  ifExpiry(sql: string): string {
    return this.expiry ? sql : ''
  }

  /** `AT` for a live key `k`. `now` is the placeholder of the parameter that `withNow` adds. */
  atLive(now: string): string {
    return AT + this.ifExpiry(` AND ${isLive(now)}`)
  }

  /**
   * For a statement that searches by `AT`. With `multi` the planner has to see the document: where most
   * have one key, it would take the index of times for as good as any, and read all of a large one.
   */
  lookup(text: string): Sql {
    return this.#multi ? text : preparable(text)
  }

  /**
   * Selects from the live key `k` for one row of `GIVEN`, with `withNow` as `$3`. As a subquery this is
   * a lookup for each key. A join would be a scan whenever statistics make the table look small.
   */
  selectGiven(columns: string): string {
    const from = `SELECT ${columns} FROM ${this.keys} k WHERE k.doc = given.doc
      ${this.ifExpiry(`AND ${isLive('$3')}`)}`
    // The planner cannot see these documents, so an order keeps it off the index of times: see `lookup`.
    return this.#multi
      ? `${from} AND k.key BETWEEN given.key AND given.key ORDER BY k.key LIMIT 1`
      : `${from} AND k.key = given.key`
  }

  /** One row for each of `GIVEN`, in order: this column of its key, or NULL if there is none. */
  columnOfEach(column: string): string {
    return `SELECT (${this.selectGiven(column)}) FROM ${GIVEN} ORDER BY n`
  }

  /**
   * Selects from the row at `AT`, and locks it. `FOR UPDATE` alone takes too weak a lock on the table:
   * it would slip past a starved transaction that has locked out writers, and then deadlock with it.
   */
  locking(columns: string): string {
    return `WITH writer AS (UPDATE ${this.keys} SET mtime = 0 WHERE false)
      SELECT ${columns} FROM ${this.keys} ${AT} FOR UPDATE`
  }

  withNow(values: Parameter[], now?: number): Parameter[] {
    if (this.expiry) values.push(now ?? Date.now())
    return values
  }

  withDeadline(values: Parameter[], expires: Deadline | undefined): Parameter[] {
    if (this.expiry) values.push(expires ?? NEVER)
    return values
  }
}
