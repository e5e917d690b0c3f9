// Tells which item of an array is which, when only the array before and after is known. A wrong pair
// would let an edit land on another item, so what is in doubt stays unpaired.
import { isPlainObject } from '@x/internal/json'
import { equal, isContainer, isObject } from '../state/values.js'

const ID_NAMES = ['id', '_id', 'uuid']
const FINGERPRINT_DEPTH = 4

/** What an item calls itself, as text. */
export function idOf(item: unknown): string | undefined {
  if (!isPlainObject(item)) return undefined
  for (const name of ID_NAMES) {
    const id = item[name]
    if (typeof id === 'string' || typeof id === 'number') return `${name} ${typeof id} ${id}`
  }
  return undefined
}

/** Text that equal values share. Values that differ only deep down share it too. */
export function fingerprint(value: unknown, depth = FINGERPRINT_DEPTH): string {
  if (!isContainer(value)) return value instanceof Date ? String(+value) : String(value)
  if (depth === 0) return ''
  const members = Object.entries(value).filter(([, member]) => member !== undefined)
  const texts = members.map(([key, member]) => `${key}:${fingerprint(member, depth - 1)}`)
  return `{${texts.sort()}}`
}

type KeyOf = (item: unknown) => unknown

/** Pairs new items with old ones, by the tests that its caller chooses, surest first. */
export class Matching {
  /** For each new item, the index of the old one that it is, or -1. */
  readonly from: number[]
  /** Whether ids have passed from item to item, so that they tell nothing. */
  renumbered = false
  readonly #olds: readonly unknown[]
  readonly #news: readonly unknown[]
  readonly #taken: Uint8Array

  constructor(olds: readonly unknown[], news: readonly unknown[]) {
    this.#olds = olds
    this.#news = news
    this.from = new Array(news.length).fill(-1)
    this.#taken = new Uint8Array(olds.length)
  }

  /** The indexes of the old items that have no pair. */
  get removed(): number[] {
    const indexes: number[] = []
    for (let i = this.#taken.indexOf(0); i >= 0; i = this.#taken.indexOf(0, i + 1)) indexes.push(i)
    return indexes
  }

  /** The indexes of the new items that have no pair. */
  get added(): number[] {
    const indexes: number[] = []
    for (let i = this.from.indexOf(-1); i >= 0; i = this.from.indexOf(-1, i + 1)) indexes.push(i)
    return indexes
  }

  /** Whether the length is as it was, and no paired item has moved. */
  get inPlace(): boolean {
    return this.#sameLength && this.from.every((from, i) => from < 0 || from === i)
  }

  get #sameLength(): boolean {
    return this.#olds.length === this.#news.length
  }

  /** Pairs the items at both ends for as long as they are the same. */
  byEnds(same: (a: unknown, b: unknown) => boolean): this {
    const [olds, news] = [this.#olds, this.#news]
    const most = Math.min(olds.length, news.length)
    let start = 0
    for (; start < most && same(olds[start], news[start]); start++) this.#pair(start, start)
    for (let i = 1; i <= most - start; i++) {
      if (!same(olds[olds.length - i], news[news.length - i])) break
      this.#pair(olds.length - i, news.length - i)
    }
    return this
  }

  /** Pairs an object with itself, and if `scalars`, a string or the like with an equal one. */
  byIdentity(scalars: boolean): this {
    return this.#byKey((item) => (scalars || isObject(item) ? item : undefined))
  }

  byId(): this {
    // Items that share an id, against its purpose, are first told apart by their content.
    this.#byKey(idOf, equal)
    // Asking the unpaired items first spares most edits a look at all the others.
    const olds = this.removed.map((i) => this.#olds[i])
    const news = this.added.map((i) => this.#news[i])
    this.renumbered =
      countRenumbered(olds, news) > 0 &&
      countRenumbered(this.#olds, this.#news) > (this.#sameLength ? 1 : 0)
    return this.renumbered ? this : this.#byKey(idOf)
  }

  byContent(): this {
    return this.#byKey((item) => (isObject(item) ? fingerprint(item) : undefined), equal)
  }

  /** Pairs edited items that have no id, if they kept their place and what sets them apart. */
  byLikeness(): this {
    this.#byUnique((item) => (idOf(item) ? undefined : textOf(item)))
    // In a list of one, nothing shows that the first string is a name, and not a type.
    if (this.#olds.length > 1)
      this.#byUnique((item) => (idOf(item) ? undefined : stringsOf(item)[0]?.join()))
    if (!this.inPlace) return this
    const { added } = this
    for (const i of added) {
      const [old, item] = [this.#olds[i], this.#news[i]]
      if (!isBare(old) || !isBare(item) || Array.isArray(old) !== Array.isArray(item)) continue
      // The last item may have been popped, and another pushed.
      const alone = added.length === 1 && i < this.#news.length - 1
      if (alone || sharesMember(old, item)) this.#pair(i, i)
    }
    return this
  }

  #pair(old: number, index: number): void {
    this.from[index] = old
    this.#taken[old] = 1
  }

  #byKey(keyOf: KeyOf, same = (_a: unknown, _b: unknown) => true): this {
    const { added, removed } = this
    if (added.length === 0 || removed.length === 0) return this
    const [olds, news] = [this.#olds, this.#news]
    const keys = new Array<unknown>(news.length)
    for (const i of added) keys[i] = keyOf(news[i])
    // The old items of one key form a chain, which spares an array for each key.
    const firsts = new Map<unknown, number>()
    const nexts = new Array<number>(olds.length)
    for (const old of removed.reverse()) {
      const key = keyOf(olds[old])
      if (key === undefined) continue
      if (this.#sameLength && keys[old] === key && same(olds[old], news[old])) this.#pair(old, old)
      else {
        nexts[old] = firsts.get(key) ?? -1
        firsts.set(key, old)
      }
    }
    for (const i of added) {
      let last = -1
      let old = this.from[i] < 0 ? (firsts.get(keys[i]) ?? -1) : -1
      for (; old >= 0 && !same(olds[old], news[i]); old = nexts[old]) last = old
      if (old < 0) continue
      this.#pair(old, i)
      if (last < 0) firsts.set(keys[i], nexts[old])
      else nexts[last] = nexts[old]
    }
    return this
  }

  /** Pairs by a key that no other item has, and only between the same neighbours. */
  #byUnique(keyOf: KeyOf): void {
    const added = new Set(this.added)
    if (added.size === 0 || !this.#taken.includes(0)) return
    const olds = uniqueIndexes(this.#olds, keyOf)
    for (const [key, i] of uniqueIndexes(this.#news, keyOf)) {
      const old = olds.get(key) ?? -1
      if (!added.has(i) || old < 0 || this.#taken[old]) continue
      if (this.#pairedBefore(old, i)) this.#pair(old, i)
    }
  }

  /** Whether the nearest paired items before an old and a new item are one pair, or there is none. */
  #pairedBefore(old: number, index: number): boolean {
    let i = index - 1
    while (i >= 0 && this.from[i] < 0) i--
    return (i < 0 ? -1 : this.from[i]) === this.#taken.lastIndexOf(1, old)
  }
}

/** The index of each key, or -1 if several items have it. */
function uniqueIndexes(items: readonly unknown[], keyOf: KeyOf): Map<unknown, number> {
  const indexes = new Map<unknown, number>()
  for (const [i, item] of items.entries()) {
    const key = keyOf(item)
    if (key !== undefined) indexes.set(key, indexes.has(key) ? -1 : i)
  }
  return indexes
}

/** How many items have strings that no other has, and now another id. */
function countRenumbered(olds: readonly unknown[], news: readonly unknown[]): number {
  if (!idOf(olds[0]) || !idOf(news[0])) return 0
  if (olds.length === news.length && olds.every((old, i) => keepsNames(old, news[i]))) return 0
  const before = uniqueIndexes(olds, textOf)
  const [oldIds, newIds] = [new Set(olds.map(idOf)), new Set(news.map(idOf))]
  return [...uniqueIndexes(news, textOf)].filter(([text, i]) => {
    const [old, id] = [idOf(olds[before.get(text) ?? -1]), idOf(news[i])]
    return old && id && old !== id && (oldIds.has(id) || newIds.has(old))
  }).length
}

/** Whether an item has the id and the strings of an old one. It allocates nothing. */
function keepsNames(old: unknown, item: unknown): boolean {
  if (!isPlainObject(old) || !isPlainObject(item)) return false
  for (const key in old) {
    if (old[key] !== item[key] && (typeof old[key] === 'string' || ID_NAMES.includes(key)))
      return false
  }
  return true
}

/** The string properties of an object, but for its id. */
function stringsOf(item: unknown): [key: string, text: string][] {
  const entries = isPlainObject(item) ? Object.entries(item) : []
  return entries.filter(
    (entry): entry is [string, string] =>
      entry[1] !== '' && typeof entry[1] === 'string' && !ID_NAMES.includes(entry[0]),
  )
}

function textOf(item: unknown): string | undefined {
  const strings = stringsOf(item)
  return strings.length > 0 ? JSON.stringify(strings.sort()) : undefined
}

/** Text that an item keeps when it moves to another array, even if it is edited on the way. */
export function nameOf(item: object): string {
  const [first] = stringsOf(item)
  const id = idOf(item)
  // Arrays of other things may number them alike.
  return id ? `${id} ${first?.[0]}` : (first?.join() ?? fingerprint(item))
}

/** Whether two items of one name are surely one. A number may have been given out again. */
export function isSameItem(a: object, b: object): boolean {
  const id = idOf(a)
  return id ? id.includes(' string ') || equal(stringsOf(a)[0], stringsOf(b)[0]) : equal(a, b)
}

/** Whether only its place can tell an item: an array, or an object with no id and no string. */
function isBare(item: unknown): item is object {
  return isContainer(item) && !idOf(item) && stringsOf(item).length === 0
}

function sharesMember(a: object, b: object): boolean {
  const telling = (value: unknown) =>
    Array.isArray(a) || (value !== null && typeof value !== 'boolean')
  return Object.entries(a).some(
    ([key, value]) => telling(value) && equal(value, Reflect.get(b, key)),
  )
}
