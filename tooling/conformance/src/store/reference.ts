// A slow, obvious persistent array that shares no code with the real ones.

import type { Layout } from '@x/parray-core'

/** Tcl's `string match`, read straight off the pattern. */
export function referenceMatch(pattern: string, text: string): boolean {
  const [p, t] = [[...pattern], [...text]]
  const point = (char: string) => char.codePointAt(0) as number
  const from = (i: number, j: number): boolean => {
    if (i >= p.length) return j === t.length
    if (p[i] === '*') return from(i + 1, j) || (j < t.length && from(i, j + 1))
    if (j === t.length) return false
    if (p[i] === '?') return from(i + 1, j + 1)
    if (p[i] === '\\') return p[i + 1] === t[j] && from(i + 2, j + 1)
    if (p[i] !== '[') return p[i] === t[j] && from(i + 1, j + 1)
    for (let at = i + 1; at < p.length && p[at] !== ']'; at++) {
      const low = p[at]
      if (p[at + 1] === '-') at += 2
      if (at >= p.length) return false
      if ((point(t[j]) - point(low)) * (point(t[j]) - point(p[at])) > 0) continue
      return from(p.indexOf(']', at + 1) + 1 || p.length, j + 1)
    }
    return false
  }
  return from(0, 0)
}

interface Entry {
  readonly doc: string
  readonly key: string
  readonly value: unknown
  readonly mtime: number
  readonly expires: number | null
}

type Row = Pick<Entry, 'key' | 'value'> & Partial<Entry>

/** The cursor of a page, which here is no string. */
interface Cursor {
  readonly order: string
  readonly last: Entry
}

interface Query {
  doc?: string
  key?: string
  value?: string
  after?: number
  before?: number
  by?: 'time'
  from?: string
  to?: string
  reverse?: boolean
  limit?: number
  cursor?: Cursor
}

const fits = (pattern: string | undefined, text: string) => referenceMatch(pattern ?? '*', text)
const textOf = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value))
const sortable = (text: string) =>
  [...text].map((char) => String(char.codePointAt(0)).padStart(7, '0')).join('')
const sorted = <T>(items: Iterable<T>, by: (item: T) => string) =>
  [...items].sort((a, b) => Number(by(a) > by(b)) - Number(by(a) < by(b)))
const placeOf = (entry: Entry) => `${sortable(entry.doc)} ${sortable(entry.key)}`
const isTimed = (query: Query) => (query.by ?? query.after ?? query.before) !== undefined
const byTime = (entries: Entry[]) => [...entries].sort((a, b) => a.mtime - b.mtime)
const unstorable = (text: string) => [...text].some((char) => /^[\0\ud800-\udfff]$/.test(char))

function fail(code: string): never {
  throw Object.assign(new Error(code), { code })
}

export class Reference {
  /** In order. It is replaced, never changed, so that keeping it is a savepoint. */
  entries: Entry[] = []
  readonly #layout: Layout

  constructor(layout: Layout) {
    this.#layout = layout
  }

  /** The calls of one document, or of an array without `multi`. */
  open(doc: string, ttl?: number | null) {
    this.#expire()
    const deadline = ttl ? Date.now() + ttl : null
    const own = () => this.entries.filter((entry) => entry.doc === doc)
    const named = (pattern?: string) => own().filter((entry) => fits(pattern, entry.key))
    const find = (key: string) => own().find((entry) => entry.key === key)
    const need = (key: string) => find(key) ?? fail('NOT_FOUND')
    const items = (key: string) => need(key).value as unknown[]
    const values = (entries: Entry[]) => new Map(entries.map(({ key, value }) => [key, value]))
    const times = (entries: Entry[]) => new Map(entries.map(({ key, mtime }) => [key, mtime]))
    const when = (test: (time: number) => boolean) =>
      times(byTime(own()).filter((e) => test(e.mtime)))
    const check = (key: string) => (unstorable(key) || unstorable(doc)) && fail('INVALID_KEY')
    const setv = (key: string, given: unknown, mtime = Date.now(), expires = deadline) => {
      check(key)
      const value = this.#layout.list && !Array.isArray(given) ? [given] : given
      const others = this.entries.filter((entry) => entry !== find(key))
      const all = [...others, { doc, key, value, mtime, expires }]
      this.entries = sorted(all, placeOf)
      return value
    }
    const change = (key: string, value: unknown, mtime?: number) =>
      setv(key, value, mtime, find(key)?.expires)
    const unsetMany = (keys: string[]) =>
      this.#drop(own().filter((e) => keys.includes(e.key))).length
    return {
      size: () => own().length,
      names: (pattern?: string) => named(pattern).map((entry) => entry.key),
      exists: (key: string) => find(key) !== undefined,
      get: (pattern?: string) => values(named(pattern)),
      value: (pattern?: string) => values(own().filter((entry) => this.#holds(entry, pattern))),
      getv: (key: string) => need(key).value,
      tryGetv: (key: string) => find(key)?.value,
      set: (pairs: [string, unknown][]) => {
        for (const [key] of pairs) check(key)
        for (const [key, value] of pairs) setv(key, value)
      },
      setv,
      unset: (pattern?: string) => void this.#drop(named(pattern)),
      unsetv: (key: string) => void this.#drop([need(key)]),
      clear: () => void this.#drop(own()),
      scan: (query: Query) => this.#scan(own(), query, false),
      page: (query: Query) => this.#page(own(), query, doc),
      getMany: (keys: string[]) => values(keys.flatMap((key) => find(key) ?? [])),
      unsetMany,
      tryUnsetv: (key: string) => unsetMany([key]) === 1,
      setRows: (rows: Row[]) => this.across(ttl).setRows(rows.map((row) => ({ ...row, doc }))),
      update: (key: string, fn: (old: unknown) => unknown) => {
        check(key)
        const value = fn(find(key)?.value)
        return value === undefined ? void unsetMany([key]) : change(key, value)
      },

      getExpiry: (key: string) => need(key).expires,
      setExpiry: (key: string, time: number | null) => {
        setv(key, need(key).value, need(key).mtime, time)
        return time
      },
      sweep: () => 0,

      append: (key: string, ...added: unknown[]) => {
        change(key, [...(find(key) ? items(key) : []), ...added])
        return added
      },
      remove: (key: string, ...doomed: unknown[]) => {
        const texts = doomed.map((item) => JSON.stringify(item))
        change(
          key,
          items(key).filter((item) => !texts.includes(JSON.stringify(item))),
        )
      },
      length: (key: string) => items(key).length,
      at: (key: string, index: number) => {
        const item = items(key).at(index)
        return item === undefined ? fail('NOT_ENOUGH_ITEMS') : item
      },

      getTime: (pattern?: string) => times(named(pattern)),
      getTimev: (key: string) => need(key).mtime,
      setTimev: (key: string, time: number) => {
        change(key, need(key).value, time)
        return time
      },
      after: (a: number) => when((t) => t > a),
      before: (a: number) => when((t) => t < a),
      between: (a: number, b: number) => when((t) => t >= a && t <= b),
      notAfter: (a: number) => when((t) => !(t > a)),
      notBefore: (a: number) => when((t) => !(t < a)),
      notBetween: (a: number, b: number) => when((t) => !(t >= a && t <= b)),
    }
  }

  /** The calls across documents. */
  across(ttl?: number | null) {
    this.#expire()
    const distinct = (field: 'doc' | 'key', pattern?: string) =>
      sorted(new Set(this.entries.map((e) => e[field])), sortable).filter((n) => fits(pattern, n))
    const having = (key: string) => this.entries.filter((entry) => entry.key === key)
    const getv = (key: string) => new Map(having(key).map(({ doc, value }) => [doc, value]))
    return {
      size: () => distinct('doc').length,
      names: (pattern?: string) => distinct('doc', pattern),
      keys: (pattern?: string) => distinct('key', pattern),
      get: (pattern?: string) => new Map(distinct('key', pattern).map((key) => [key, getv(key)])),
      getv,
      unset: (pattern?: string) => void this.#drop(distinct('key', pattern).flatMap(having)),
      unsetv: (key: string) => void this.#drop(having(key)),
      clear: () => void this.#drop(this.entries),
      scan: (query: Query) => this.#scan(this.entries, query, true),
      page: (query: Query) => this.#page(this.entries, query),
      setRows: (rows: (Row & { doc: string })[]): void => {
        if (rows.some(({ doc, key }) => unstorable(doc) || unstorable(key))) fail('INVALID_KEY')
        for (const row of rows)
          this.open(row.doc, ttl).setv(row.key, row.value, row.mtime, row.expires)
      },
    }
  }

  #expire(): void {
    this.#drop(this.entries.filter(({ expires }) => expires !== null && expires <= Date.now()))
  }

  #drop(doomed: Entry[]): Entry[] {
    this.entries = this.entries.filter((entry) => !doomed.includes(entry))
    return doomed
  }

  #holds({ value }: Entry, pattern: string | undefined): boolean {
    if (pattern === undefined) return true
    const items = this.#layout.list ? (value as unknown[]) : [value]
    return items.some((item) => fits(pattern, textOf(item)))
  }

  #select(entries: Entry[], query: Query): Entry[] {
    const { after = Number.NEGATIVE_INFINITY, before = Number.POSITIVE_INFINITY, from, to } = query
    const found = (isTimed(query) ? byTime(entries) : entries)
      .filter((entry) => fits(query.doc, entry.doc) && fits(query.key, entry.key))
      .filter((entry) => this.#holds(entry, query.value))
      .filter((entry) => entry.mtime > after && entry.mtime < before)
      .filter((entry) => from === undefined || sortable(entry.key) >= sortable(from))
      .filter((entry) => to === undefined || sortable(entry.key) < sortable(to))
    return query.reverse ? found.reverse() : found
  }

  #toRow({ doc, key, value, mtime, expires }: Entry, across: boolean): Row {
    const { mtime: timed, expiry } = this.#layout
    return {
      key,
      value,
      ...(across && { doc }),
      ...(timed && { mtime }),
      ...(expiry && { expires }),
    }
  }

  #scan(entries: Entry[], query: Query, across: boolean): Row[] {
    return this.#select(entries, query)
      .slice(0, query.limit)
      .map((entry) => this.#toRow(entry, across))
  }

  /** `doc` is left out across documents. */
  #page(entries: Entry[], query: Query, doc?: string) {
    const { cursor, limit = 0, reverse = false } = query
    const order = String([isTimed(query), reverse, doc === undefined])
    if (cursor && cursor.order !== order) fail('INVALID_ARGUMENT')
    const rank = (entry: Entry) =>
      `${isTimed(query) && String(entry.mtime).padStart(9)} ${placeOf({ ...entry, doc: doc ?? entry.doc })}`
    const rest = this.#select(entries, query).filter(
      (entry) =>
        !cursor || (reverse ? rank(entry) < rank(cursor.last) : rank(entry) > rank(cursor.last)),
    )
    return {
      rows: rest.slice(0, limit).map((entry) => this.#toRow(entry, doc === undefined)),
      cursor: rest.length > limit ? { order, last: rest[limit - 1] } : undefined,
    }
  }
}
