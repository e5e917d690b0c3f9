import { invalid } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import type { Link } from '../link/link.js'
import { Views } from '../proxy/views.js'
import type { Changes } from '../source.js'
import { type Content, put, read, write } from './content.js'
import { Owners } from './owners.js'
import { Undo } from './undo.js'
import { rawOf } from './values.js'

const byContent = new WeakMap<object, Tied>()

/** One tied object. Every edit changes the data first, then is saved, and is undone if that fails. */
export class Tied {
  readonly content: Content
  readonly owners = new Owners()
  readonly views: Views
  /** Whether a tie has opened. Until then the values are still the caller's own objects. */
  started = false
  /** Whether its last source lacks an edit, made before that tie ended or since. */
  unsaved = false
  #links: readonly Link[] = []
  #writeOrder: readonly Link[] = []
  #undo: Undo | undefined

  constructor(content: Content) {
    this.content = content
    this.views = new Views(this)
    byContent.set(content, this)
  }

  /** The state behind a tied object, or behind the target that it was made from. */
  static find(value: unknown): Tied | undefined {
    return byContent.get(rawOf(value) as object)
  }

  static of(operation: string, value: unknown): Tied {
    const tied = Tied.find(value)
    if (!tied?.started) throw invalid(operation, 'an object that tie returned', value)
    return tied
  }

  /** In the order they were tied. */
  get links(): readonly Link[] {
    return this.#links
  }

  set links(links: readonly Link[]) {
    this.#links = links
    this.#writeOrder = [...links].sort((a, b) => a.turn - b.turn)
  }

  /** Ports that it is served to do not count: they keep nothing for it. */
  get hasSource(): boolean {
    return this.#links.some((link) => !link.served)
  }

  get inBatch(): boolean {
    return this.#undo !== undefined
  }

  /** Sources come and go only between changes, or one would get a part of a batch. */
  checkNoBatch(operation: string): void {
    if (this.inBatch) throw fault('INVALID_ARGUMENT', `${operation}: not allowed inside a batch`)
  }

  assign(key: string, value: unknown): void {
    this.#step((undo) => {
      undo.noteKey(this.content, key)
      write(this.content, key, value)
    })
  }

  remove(keys: readonly string[]): void {
    // The keys stay in place until the sources have agreed, so that a refusal keeps their order.
    this.#step((undo) => {
      for (const key of keys) {
        undo.noteKey(this.content, key)
        put(this.content, key, undefined)
      }
    })
    for (const key of keys) write(this.content, key, read(this.content, key))
  }

  /** Runs `step`, which changes `part` in place. */
  edit<R>(part: object, step: () => R): R {
    return this.#step((undo) => {
      undo.notePart(part)
      return step()
    })
  }

  /** Takes changes that came from `origin`, and saves them to the other sources, all or nothing. */
  accept(changes: Changes, origin: Link): void {
    this.batch(() => {
      for (const [key, value] of changes) this.assign(key, value)
    }, origin)
  }

  /** Takes changes that cannot be refused. A source that fails catches up later. */
  follow(changes: Changes, origin: Link): void {
    for (const [key, value] of changes) write(this.content, key, value)
    for (const link of this.#writeOrder) if (link !== origin) link.catchUp(changes.keys())
  }

  batch<R>(body: (undo: Undo) => R, origin?: Link): R {
    const outer = this.#undo
    const undo = new Undo()
    let result: R
    this.#undo = undo
    try {
      result = body(undo)
    } catch (error) {
      undo.run(this.content)
      throw error
    } finally {
      this.#undo = outer
    }
    if (outer) outer.absorb(undo)
    else this.#commit(undo, origin)
    return result
  }

  /** Within a batch, an edit shares its undo: a thousand pushes then copy their array once. */
  #step<R>(body: (undo: Undo) => R): R {
    return this.#undo ? body(this.#undo) : this.batch(body)
  }

  #commit(undo: Undo, origin: Link | undefined): void {
    const keys = this.#changedKeys(undo)
    if (keys.length === 0) return
    const links = origin ? this.#writeOrder.filter((link) => link !== origin) : this.#writeOrder
    if (this.#links.length === 0) this.unsaved = true
    let reached = 0
    try {
      if (links.length > 1 || !links[0]?.checksItself) for (const link of links) link.check(keys)
      for (const link of links) {
        const whole = keys.length === 1 || link.atomic
        if (!whole) reached++
        link.save(keys)
        if (whole) reached++
      }
    } catch (error) {
      undo.run(this.content)
      for (const link of links.slice(0, reached)) link.catchUp(keys)
      throw error
    }
  }

  #changedKeys(undo: Undo): string[] {
    if (!undo.parts) return [...undo.keys.keys()]
    const keys = new Set(undo.keys.keys())
    this.owners.collect(this.content, undo.parts, keys)
    return [...keys]
  }
}
