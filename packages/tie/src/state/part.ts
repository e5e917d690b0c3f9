import { isOwn } from '@x/internal/json'
import { isMap } from './content.js'
import { Fields } from './fields.js'
import { isObject } from './values.js'

// Both are global, so that a second copy of the package (the CJS build, a hot reload) knows the objects
// of the first. The copies then call each other's classes: change the number when those change.
/** A view answers this key with its `Part`, also through a proxy around it, such as Vue's. */
export const PART = /* @__PURE__ */ Symbol.for('@x/tie part 1')
let registry: typeof Fields | undefined

/** The `Part` of each object of data that has one. Loading the package changes no global. */
export function parts(): typeof Fields {
  if (registry) return registry
  const scope = globalThis as { [PART]?: typeof Fields }
  scope[PART] ??= Fields
  registry = scope[PART]
  return registry
}

/** A place that holds a part. In an array, `key` is the index at which it was last seen. */
export interface Edge {
  parent: Part
  key: unknown
}

/**
 * An object or array of a tied object, with the places that hold it. An object gets its `Part` when it
 * is first read, or is put in a second place; one without a `Part` holds none that has one.
 * Only places that the root leads to count, so a part that was dropped keeps nothing alive.
 */
export class Part<Owner extends object = object> {
  readonly raw: object
  readonly owner: Owner
  view: object | undefined
  /** Whether its copy for `current` is up to date, if it has one. */
  fresh = false
  /** Once another writer has taken it out: tells whether it may still be there, as another object. */
  lost: (() => boolean) | undefined
  // Nearly every part has one edge, which is kept inline to save an object.
  #parent: Part | undefined
  #key: unknown
  #more: Edge[] | undefined

  constructor(raw: object, owner: Owner) {
    this.raw = raw
    this.owner = owner
    parts().set(raw, this)
  }

  /** Makes the part that stands for the tied object itself. */
  static root<Owner extends object>(content: object, owner: Owner): Part<Owner> {
    const root = new Part(content, owner)
    root.#parent = root
    root.#key = PART
    return root
  }

  /** Vue does not wrap what has a tag, and a proxy has no private members. */
  get [Symbol.toStringTag](): string {
    return 'Part'
  }

  get isRoot(): boolean {
    return this.#key === PART
  }

  /** Whether the root leads to it. */
  get attached(): boolean {
    return this.#parent !== undefined
  }

  /** Whether it is in several places. */
  get shared(): boolean {
    return this.#more !== undefined
  }

  get edges(): Edge[] {
    if (!this.#parent || this.isRoot) return []
    const first = { parent: this.#parent, key: this.#key }
    return this.#more ? [first, ...this.#more] : [first]
  }

  /** The top-level key that leads to it, for messages. */
  get topKey(): string {
    let part: Part = this
    for (let depth = 0; part.#parent && depth < 1000; depth++) {
      if (part.#parent.isRoot) return part.isRoot ? '' : String(part.#key)
      part = part.#parent
    }
    return ''
  }

  /** The part for an object that this one holds under `key`. */
  child(raw: object, key: unknown): Part<Owner> {
    let child = parts().get(raw) as Part<Owner> | undefined
    if (child) return child
    child = new Part(raw, this.owner)
    child.fresh = this.fresh
    child.lost = this.lost
    if (this.attached) child.#link(this, key)
    return child
  }

  /** Notes that it now holds `value` under `key`. */
  adopt(value: unknown, key: unknown): void {
    const child = this.#partIn(value)
    if (!child) return
    if (child.#link(this, key)) child.#attach()
  }

  /** Notes that it no longer holds `value` under `key`. */
  release(value: unknown, key: unknown): void {
    const child = this.#partIn(value)
    if (!child) return
    if (child.#unlink(this, key)) child.#detach()
  }

  /** Notes a place that holds it, in place of all others or `also`. Gives whether that was its only one. */
  place(parent: Part, key: unknown, also: boolean): boolean {
    const sameKey = Array.isArray(parent.raw) || Object.is(this.#key, key)
    const stayed = !also && !this.#more && this.#parent === parent && sameKey
    if (!also) this.#parent = this.#more = undefined
    this.#link(parent, key)
    return stayed
  }

  /** The indexes at which an array holds it. */
  indexesIn(array: unknown[]): number[] {
    const { raw } = this
    if (this.#more) return [...array.keys()].filter((i) => array[i] === raw)
    // Items mostly move by a few places.
    const hint = Math.min(this.#key as number, array.length)
    let index = -1
    for (let distance = 0; index < 0 && distance < 64; distance++) {
      if (array[hint + distance] === raw) index = hint + distance
      else if (distance <= hint && array[hint - distance] === raw) index = hint - distance
    }
    if (index < 0) index = array.indexOf(raw)
    this.#key = Math.max(index, 0)
    return index < 0 ? [] : [index]
  }

  /** Notes that it was edited, and with it all that holds it. */
  touch(): void {
    if (!this.fresh) return
    this.fresh = false
    for (const { parent } of this.edges) parent.touch()
  }

  markLost(lost: () => boolean): void {
    if (this.attached || this.lost === lost) return
    this.lost = lost
    forEachChild(this.raw, (inner) => parts().get(inner)?.markLost(lost))
  }

  #attach(): void {
    this.lost = undefined
    forEachChild(this.raw, (inner, key) => this.adopt(inner, key))
  }

  #detach(): void {
    forEachChild(this.raw, (inner, key) => this.release(inner, key))
    this.#parent = undefined
    this.fresh = false
  }

  #partIn(value: unknown): Part | undefined {
    const child = this.attached ? parts().get(value) : undefined
    return child?.owner === this.owner ? child : undefined
  }

  /** Gives whether this is its first edge. */
  #link(parent: Part, key: unknown): boolean {
    if (this.#parent) {
      if (this.#more) this.#more.push({ parent, key })
      else this.#more = [{ parent, key }]
      return false
    }
    this.#parent = parent
    this.#key = key
    return true
  }

  /** Gives whether this is its last edge, which is then for the caller to remove. */
  #unlink(parent: Part, key: unknown): boolean {
    const more = this.#more
    if (!more) return this.#parent === parent
    const anyKey = Array.isArray(parent.raw)
    let at = more.length - 1
    while (at >= 0 && !(more[at].parent === parent && (anyKey || Object.is(more[at].key, key))))
      at--
    const edge = more[Math.max(at, 0)]
    if (more.length === 1) this.#more = undefined
    else more.splice(Math.max(at, 0), 1)
    if (at < 0) {
      this.#parent = edge.parent
      this.#key = edge.key
    }
    return false
  }
}

/** Visits each object that an object of data holds, with its key. */
export function forEachChild(raw: object, visit: (child: object, key: unknown) => void): void {
  if (Array.isArray(raw)) {
    for (let i = 0; i < raw.length; i++) if (isObject(raw[i])) visit(raw[i], i)
  } else if (isMap(raw) || raw instanceof Set) {
    for (const [key, value] of raw.entries()) {
      if (isObject(key)) visit(key, undefined)
      if (isMap(raw) && isObject(value)) visit(value, key)
    }
  } else {
    for (const key in raw) {
      const value = raw[key as keyof object]
      if (isObject(value) && isOwn.call(raw, key)) visit(value, key)
    }
  }
}

/** The part behind a view, or behind a proxy around a view. */
export function partOf(value: unknown): Part | undefined {
  if (!isObject(value)) return undefined
  const part = (value as { [PART]?: Part })[PART]
  // An object that inherits from a view answers too, but has the view as its prototype.
  return part &&
    (part.view === value || Object.getPrototypeOf(value) === Object.getPrototypeOf(part.raw))
    ? part
    : undefined
}

/** The data behind a view; anything else as it is. */
export function rawOf<T>(value: T): T {
  return (partOf(value)?.raw as T) ?? value
}
