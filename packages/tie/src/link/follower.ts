// To a delta, an item that moves to another array, or in two steps, is removed and added. A rebase drops
// what the other side did to it. Here that is done again where the item has gone.
import {
  applied,
  applyDelta,
  type Delta,
  memberOf,
  type ObjectDelta,
  type Removed,
  removal,
} from '../patch/delta.js'
import { isSameItem, nameOf } from '../patch/match.js'
import { type Collision, mergeValues } from '../patch/rebase.js'
import {
  addedBy,
  deltaAt,
  type EditAt,
  isItem,
  objectsIn,
  type Trail,
  trailAfter,
} from '../patch/trail.js'
import { parts } from '../state/part.js'
import { clone, equal } from '../state/values.js'
import { fits } from './outline.js'

/** How long another writer may take to put an item back: its next call may wait that long for the lock. */
const RETURN_MS = 10_000
/** Each merge looks for all items that are awaited, so only the latest are kept. */
const MOST_AWAITED = 64

/** The items that others removed under an edit of ours, each with the time until which it may return. */
export type Awaited = ReadonlyMap<Removed, number>

/** One side of a merge: its content, and the deltas that led there. */
export class Side {
  readonly content: object
  readonly edits: EditAt[] = []
  readonly deltas: readonly ObjectDelta[]
  #added: Map<string, { item: object; trail: Trail; step: number }[]> | undefined
  #trails: Map<object, Trail> | undefined

  constructor(content: object, deltas: readonly ObjectDelta[]) {
    this.content = content
    this.deltas = deltas
  }

  get delta(): ObjectDelta | undefined {
    return deltaAt(this.content, this.edits) as ObjectDelta | undefined
  }

  at(trail: Trail): object {
    return trail.reduce((holder, key) => memberOf(holder, key) as object, this.content)
  }

  /** Where this side has put an item that it removed. */
  find({ self, seen }: Removed): Trail | 'unsure' | undefined {
    if (isAttached(self)) return this.#trailOf(self)
    const found = this.#addedAs(nameOf(seen)).flatMap(({ item, trail, step }) => {
      const later = this.deltas.slice(step + 1)
      const now = later.reduce<Trail | undefined>((at, next) => at && trailAfter(at, next), trail)
      return now ? [isSameItem(seen, item) ? now : ('unsure' as const)] : []
    })
    return found.length > 1 ? 'unsure' : found[0]
  }

  #trailOf(self: object): Trail | undefined {
    // An item belongs to its array more than to a key such as `selected`.
    this.#trails ??= new Map(
      [...objectsIn(this.content)].sort(([, a], [, b]) => +isItem(a) - +isItem(b)),
    )
    return this.#trails.get(self)
  }

  #addedAs(name: string) {
    if (this.#added) return this.#added.get(name) ?? []
    this.#added = new Map()
    for (const [step, delta] of this.deltas.entries()) {
      for (const [item, trail] of addedBy(delta)) {
        const [key, entry] = [nameOf(item), { item, trail, step }]
        if (isItem(trail) && !this.#added.get(key)?.push(entry)) this.#added.set(key, [entry])
      }
    }
    return this.#added.get(name) ?? []
  }
}

/** Follows the items of one merge. It changes nothing until `commit`. */
export class Follower {
  readonly awaited: Map<Removed, number>
  /** Others' edits of items that the program has taken out, and may put back. */
  readonly detached: [item: object, delta: Delta][] = []
  /** The items that were put elsewhere, and whether each could be told there. */
  readonly moved = new Set<Removed>()
  sure = true
  readonly #ours = new Set<Removed>()
  readonly #theirs = new Set<Removed>()
  readonly #drafts = new Map<Removed, Removed>()

  constructor(awaited: Awaited) {
    this.awaited = new Map(awaited)
  }

  add({ ours, theirs, delta }: Collision): void {
    if (ours) this.#ours.add(ours)
    if (theirs) this.#theirs.add(theirs)
    const draft = this.#draft((theirs ?? ours) as Removed)
    if (!delta) draft.twin = ours
    // It may build on an edit that has been dropped since.
    else if (fits([draft.latest], 0, delta)) applyDelta(draft.latest, delta as ObjectDelta)
  }

  /** Gives each side the edits that bring the other side's changes to the items that it has moved. */
  follow(ours: Side, theirs: Side): void {
    const now = Date.now()
    for (const item of this.#theirs) this.awaited.set(item, now + RETURN_MS)
    for (const [item, until] of this.awaited) {
      if (until < now || this.#followTheirs(item, theirs)) this.awaited.delete(item)
    }
    for (const item of [...this.awaited.keys()].slice(0, -MOST_AWAITED)) this.awaited.delete(item)
    for (const item of this.#ours) this.#followOurs(item, ours)
  }

  /** Gives its undo. */
  commit(): () => void {
    const earlier = [...this.#drafts.keys()].map((item) => [item, { ...item }])
    for (const [item, draft] of this.#drafts) Object.assign(item, draft)
    return () => {
      for (const [item, state] of earlier) Object.assign(item, state)
    }
  }

  #followTheirs(item: Removed, side: Side): boolean {
    const trail = side.find(item)
    if (!trail) return false
    const draft = this.#draft(item)
    const { followed, latest, twin } = draft
    const merged = trail !== 'unsure' && mergeValues(followed, latest, side.at(trail))
    // After an earlier merge, no edit is left to refuse, and only a move of ours outlasts theirs.
    if (!this.#theirs.has(item) && !(twin ? isAttached(twin.self) : merged)) return true
    this.moved.add(item)
    draft.followed = latest
    if (!merged) this.sure = false
    else if (twin) {
      // Both took it out, and we are the later: it leaves their place, and their edits go with it.
      side.edits.push([trail, removal(twin.self, clone(side.at(trail)))])
      this.#draft(twin).latest = applied(side.at(trail), merged[0])
      this.#ours.add(twin)
    } else if (merged[0]) side.edits.push([trail, merged[0]])
    return true
  }

  #followOurs(item: Removed, side: Side): void {
    const draft = this.#draft(item)
    const { self, followed, latest } = draft
    if (equal(followed, latest)) return
    draft.followed = latest
    const trail = side.find(item)
    const merged =
      trail !== 'unsure' && mergeValues(followed, trail ? side.at(trail) : self, latest)
    if (trail) this.moved.add(item)
    if (!merged) this.sure &&= !trail
    else if (merged[1] && trail) side.edits.push([trail, merged[1]])
    else if (merged[1] && parts().has(self)) this.detached.push([self, merged[1]])
  }

  #draft(item: Removed): Removed {
    const draft = this.#drafts.get(item) ?? { ...item, latest: clone(item.latest) }
    this.#drafts.set(item, draft)
    return draft
  }
}

function isAttached(raw: object): boolean {
  return parts().get(raw)?.attached === true
}
