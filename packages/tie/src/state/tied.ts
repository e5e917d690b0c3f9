import { fault } from '@x/internal/errors'
import type { Change, Link } from './change.js'
import { type Content, isMap, read } from './content.js'
import { defaultsOf, noteDefaulted, withDefaults } from './defaults.js'
import { describe } from './describe.js'
import { frozenCopy } from './frozen.js'
import { Limits } from './limits.js'
import { Listeners } from './listeners.js'
import { EditLog } from './log.js'
import { Part, partOf, parts } from './part.js'
import { type StandardSchema, validate } from './schema.js'
import { rescan } from './seen.js'
import { Importer } from './unwrap.js'
import { isObject } from './values.js'

export type { Listener } from './listeners.js'

/**
 * One tied object. An edit changes the data and is logged. When the statement or batch ends, the log
 * becomes a `Change`, which is checked and given to each link; if that fails, the log is undone.
 */
export class Tied {
  readonly content: Content
  readonly root: Part<Tied>
  readonly log = new EditLog()
  readonly limits = new Limits()
  readonly listeners = new Listeners()
  /** The keys that only show their default, and that no source should hold. */
  readonly defaulted = new Set<string>()
  defaults: Record<string, unknown> | undefined
  schema: StandardSchema | undefined
  /** Whether a tie has opened. Until then the values are still the caller's own objects. */
  started = false
  /** Whether its last source lacks an edit, made before that tie ended or since. */
  unsaved = false
  /** Ports that it is served to do not count: they keep nothing for it. */
  hasSource = false
  #merges = false
  #links: readonly Link[] = []
  #writeOrder: readonly Link[] = []
  #batches = 0
  /** How many calls of `atomically` are under way. */
  #depth = 0
  /** The change that links are being given, during which one of them may make another. */
  #saving: Change | undefined
  /** The links that may hold a change that could still be undone. */
  readonly #reached: [Link, Change][] = []

  constructor(content: Content) {
    this.content = content
    this.root = Part.root(content, this)
  }

  /** The state behind a tied object, or behind the target that it was made from. */
  static find(value: unknown): Tied | undefined {
    const part = partOf(value) ?? parts().get(value)
    return part?.isRoot ? (part.owner as Tied) : undefined
  }

  /** In the order they were tied. */
  get links(): readonly Link[] {
    return this.#links
  }

  get inBatch(): boolean {
    return this.#batches > 0
  }

  addLink(link: Link): void {
    if (!this.#links.includes(link)) this.#setLinks([...this.#links, link])
  }

  /** `saved` says whether the link's source holds every edit. */
  removeLink(link: Link, saved: boolean): void {
    this.#setLinks(this.#links.filter((other) => other !== link))
    if (!saved && !this.hasSource) this.unsaved = true
  }

  /** Sources come and go only between changes, or one would get a part of a batch. */
  checkNoBatch(operation: string): void {
    if (this.inBatch) throw fault('INVALID_ARGUMENT', `${operation}: not allowed inside a batch`)
  }

  /** What a source should hold under a key. */
  stored(key: string): unknown {
    return this.defaulted.has(key) ? undefined : read(this.content, key)
  }

  /** A method, so that a second copy of the package shares the copies that this one has made. */
  frozenCopy(raw: object): unknown {
    return frozenCopy(raw)
  }

  /** What to hold for a value from outside. `key` is the top-level key, for messages. */
  copyIn(operation: string, key: string, value: unknown): unknown {
    if (typeof value === 'string' || typeof value === 'number') return value === 0 ? 0 : value
    const importer = new Importer(operation, this)
    const copy = importer.copy(key, value)
    importer.finish()
    return copy
  }

  /** `value`, with the defaults filled in that it would have under `key` of `part`. */
  filled(part: Part, key: string, value: unknown): unknown {
    if (!this.defaults || (value !== undefined && !isObject(value))) return value
    return withDefaults(value, defaultsOf(part.raw, this.content, this.defaults), [key])
  }

  /** Sets a key of an object to a value from outside, or removes it with `undefined`. */
  assign(operation: string, part: Part, key: string, value: unknown): void {
    const copy = this.copyIn(
      operation,
      part.isRoot ? key : part.topKey,
      this.filled(part, key, value),
    )
    this.edit(part, () => this.put(part, key, copy, value === undefined))
  }

  /** Within an edit, sets a key to a value that is the object's own. `reset` says it is the default. */
  put(part: Part, key: string, value: unknown, reset: boolean): void {
    this.log.put(part, key, value, reset && value !== undefined)
    // Unlike the traps of an object, a Map's size cannot overlook the key that the log leaves.
    if (value === undefined && this.inBatch && isMap(part.raw)) part.raw.delete(key)
  }

  /** Runs `step`, which edits `part` through the log, and saves that unless a batch is under way. */
  edit<R>(part: Part, step: () => R): R {
    if (part.lost?.()) {
      const problem =
        'another writer has moved, changed or removed this item, and it cannot be told which'
      throw fault('CONFLICT', `assign: ${problem}; read it again from its array`)
    }
    return this.#batches > 0 ? step() : this.#change(step)
  }

  /** Makes the edits of `body` one change. If they came through a link, that is not given them. */
  batch<R>(body: () => R, origin?: Link): R {
    const run = () => {
      const mark = this.log.edits.length
      this.#batches++
      try {
        return body()
      } catch (error) {
        this.log.undo(mark)
        throw error
      } finally {
        this.#batches--
      }
    }
    return this.#batches > 0 ? run() : this.#change(run, origin)
  }

  /**
   * Takes a change that others have saved. Only the schema can refuse it, and `checker`, if it was
   * merged with edits of ours. A link that fails to follow catches up later.
   */
  receive(origin: Link, body: () => void, checker?: Link): void {
    this.atomically(() => {
      const mark = this.log.edits.length
      body()
      const change = this.#stage(mark, origin, checker ? [checker] : [])
      if (!change) return
      this.#deliver(change, (link) => {
        this.#reached.push([link, change])
        if (link !== origin) link.follow(change)
      })
    })
  }

  /** Throws what `receive` would, and changes nothing. */
  probe(body: () => void, checker: Link): void {
    this.atomically(() => {
      const mark = this.log.edits.length
      body()
      this.#stage(mark, checker, [checker])
      this.log.undo(mark)
    })
  }

  /** Runs `work`. If it throws, all its changes are undone, also in the links that were given them. */
  atomically<R>(work: () => R): R {
    const mark = this.log.edits.length
    const reached = this.#reached.length
    this.#depth++
    try {
      return work()
    } catch (error) {
      this.log.undo(mark)
      for (const [link, { keys }] of this.#reached.splice(reached)) link.restore(keys)
      throw error
    } finally {
      if (--this.#depth === 0) {
        this.log.clear()
        while (this.#reached.pop());
        this.listeners.callDeferred()
      }
    }
  }

  /** Calls the user's code as soon as no change is under way. */
  defer(call: () => void): void {
    this.listeners.defer(call)
    if (this.#depth === 0) this.listeners.callDeferred()
  }

  #setLinks(links: readonly Link[]): void {
    this.#links = links
    this.#writeOrder = [...links].sort((a, b) => a.writeRank - b.writeRank)
    this.hasSource = links.some((link) => link.source)
    this.#merges = links.some((link) => link.merges)
  }

  #change<R>(body: () => R, origin?: Link): R {
    return this.atomically(() => {
      const mark = this.log.edits.length
      const result = body()
      const links = origin ? this.#writeOrder.filter((link) => link !== origin) : this.#writeOrder
      const change = this.#stage(mark, origin, links)
      if (!change) return result
      this.#deliver(change, (link) => {
        if (link === origin) return
        const whole = link.isAtomic(change)
        if (!whole) this.#reached.push([link, change])
        link.save(change)
        if (whole) this.#reached.push([link, change])
      })
      if (!this.hasSource) this.unsaved = true
      return result
    })
  }

  /** Makes a change of the edits since `mark`, checks it, and does what must be undone with it. */
  #stage(mark: number, origin: Link | undefined, checkers: readonly Link[]): Change | undefined {
    const { log, content } = this
    if (log.edits.length === mark) return undefined
    const edits = mark === 0 ? log.edits : log.edits.slice(mark)
    const { delta, exact } = describe(this.root, edits, this.#merges)
    // What came through a link is not given back to it, so that one would miss the news.
    if (!exact && !origin) {
      for (const key of rescan(this.root, log)) {
        delta.keys.set(key, { kind: 'set', value: read(content, key), had: true })
      }
    }
    if (this.defaults) noteDefaulted(this, delta, edits)
    if (delta.keys.size === 0) return undefined
    const keys: string[] = []
    for (const key of delta.keys.keys()) keys.push(key)
    const change = { keys, delta, exact: exact && this.#saving === undefined }
    log.note(undefined, this.limits.account(delta, keys))
    const alone = this.#links.length === 1 && !this.schema && this.listeners.size === 0
    for (const link of checkers) link.check(change, alone)
    if (this.schema) validate(this.schema, frozenCopy(content))
    if (this.listeners.size > 0) this.listeners.announce(delta, content, log, origin)
    return change
  }

  #deliver(change: Change, give: (link: Link) => void): void {
    const outer = this.#saving
    if (outer) outer.exact = false
    this.#saving = change
    try {
      for (const link of this.#writeOrder) give(link)
    } finally {
      this.#saving = outer
    }
  }
}
