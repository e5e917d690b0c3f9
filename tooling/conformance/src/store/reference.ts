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
}

interface Query {
  doc?: string
  key?: string
  value?: string
  after?: number
  before?: number
}

const fits = (pattern: string | undefined, text: string) => referenceMatch(pattern ?? '*', text)
const textOf = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value))
const sortable = (text: string) =>
  [...text].map((char) => String(char.codePointAt(0)).padStart(7, '0')).join('')
const sorted = <T>(items: Iterable<T>, by: (item: T) => string) =>
  [...items].sort((a, b) => Number(by(a) > by(b)) - Number(by(a) < by(b)))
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
  open(doc: string) {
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
    const setv = (key: string, given: unknown, mtime = Date.now()) => {
      check(key)
      const value = this.#layout.list && !Array.isArray(given) ? [given] : given
      const others = this.entries.filter((entry) => entry !== find(key))
      const all = [...others, { doc, key, value, mtime }]
      this.entries = sorted(all, (entry) => `${sortable(entry.doc)} ${sortable(entry.key)}`)
      return value
    }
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
      unset: (pattern?: string) => this.#drop(named(pattern)),
      unsetv: (key: string) => this.#drop([need(key)]),
      clear: () => this.#drop(own()),
      scan: (query: Query) => this.#scan(own(), query).map(({ doc: _, ...row }) => row),

      append: (key: string, ...added: unknown[]) => {
        setv(key, [...(find(key) ? items(key) : []), ...added])
        return added
      },
      remove: (key: string, ...doomed: unknown[]) => {
        const texts = doomed.map((item) => JSON.stringify(item))
        setv(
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
        setv(key, need(key).value, time)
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
  across() {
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
      unset: (pattern?: string) => this.#drop(distinct('key', pattern).flatMap(having)),
      unsetv: (key: string) => this.#drop(having(key)),
      clear: () => this.#drop(this.entries),
      scan: (query: Query) => this.#scan(this.entries, query),
    }
  }

  #drop(doomed: Entry[]): void {
    this.entries = this.entries.filter((entry) => !doomed.includes(entry))
  }

  #holds({ value }: Entry, pattern: string | undefined): boolean {
    if (pattern === undefined) return true
    const items = this.#layout.list ? (value as unknown[]) : [value]
    return items.some((item) => fits(pattern, textOf(item)))
  }

  #scan(entries: Entry[], query: Query) {
    const { after = Number.NEGATIVE_INFINITY, before = Number.POSITIVE_INFINITY } = query
    return (query.after === undefined && query.before === undefined ? entries : byTime(entries))
      .filter((entry) => fits(query.doc, entry.doc) && fits(query.key, entry.key))
      .filter((entry) => this.#holds(entry, query.value))
      .filter((entry) => entry.mtime > after && entry.mtime < before)
      .map(({ mtime, ...row }) => (this.#layout.mtime ? { ...row, mtime } : row))
  }
}
