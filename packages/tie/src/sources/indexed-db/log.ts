// The stored format: a snapshot and a log of patches. docs/tie-browser.md describes it.
import { messageOf, show } from '@x/internal/errors'
import { isPlainObject } from '@x/internal/json'
import { applyPatch, checkParsed, checkPatch, type Patch } from '../../patch/patch.js'
import type { News } from '../../source.js'
import { keyRange, type ObjectStore, resultOf } from './idb.js'

/** The version of the database. */
export const FORMAT_VERSION = 1
/** The name of its one object store. */
export const STORE = '@x/tie'

/** A log shorter than this is not worth compacting. */
const MIN_LOG = 2 ** 17
/** Compaction keeps this much of the log, so that a tab that is a little behind still gets patches. */
const KEPT_LOG = 2 ** 16

/** A position is the total length of all patches before it. Each patch has its position as its key. */
interface Head {
  /** The position of the first patch that the snapshot lacks. */
  start: number
  /** The position for the next patch. */
  end: number
  /** The length of the snapshot. */
  size: number
}

const EMPTY: Head = { start: 0, end: 0, size: 0 }

/** Makes the `CORRUPT` error. */
type Corrupt = (problem: string, cause?: unknown) => Error

/** The stored data, for the length of one transaction. */
export class Log {
  readonly #store: ObjectStore
  readonly #corrupt: Corrupt
  #head: Head

  private constructor(store: ObjectStore, head: Head, corrupt: Corrupt) {
    this.#store = store
    this.#head = head
    this.#corrupt = corrupt
  }

  static async open(store: ObjectStore, corrupt: Corrupt): Promise<Log> {
    let head = await resultOf(store.get('head'))
    if (head === undefined && (await resultOf(store.count())) === 0) head = EMPTY
    if (!isHead(head)) throw corrupt('its head is missing or unreadable')
    return new Log(store, head, corrupt)
  }

  get end(): number {
    return this.#head.end
  }

  /** Whether the log has outgrown the snapshot. The ratio keeps compaction at O(1) per unit logged. */
  get needsCompaction(): boolean {
    const { start, end, size } = this.#head
    return end - start > Math.max(MIN_LOG, size / 4)
  }

  /** The snapshot with the log applied. */
  async content(): Promise<Map<string, unknown>> {
    const { start } = this.#head
    const snapshot = start === 0 ? '{}' : await resultOf(this.#store.get('snapshot'))
    const patches = await this.#patchesFrom(start)
    if (!patches) throw this.#corrupt('a patch is missing or was altered')
    return this.#decode(() => {
      const object: unknown = JSON.parse(snapshot as string)
      if (!isPlainObject(object)) throw new Error(`expected a snapshot, got ${show(object)}`)
      const content = new Map<string, unknown>()
      for (const key of Object.keys(object)) content.set(key, checkParsed(object[key]))
      for (const patch of patches) applyPatch(content, patch)
      return content
    })
  }

  /** What was written from `position` on: the patches, or everything if they were compacted away. */
  async newsSince(position: number): Promise<News> {
    const patches = await this.#patchesFrom(position)
    return patches?.map((patch) => ({ patch })) ?? [{ content: await this.content() }]
  }

  /** Appends a patch, given as JSON. */
  append(text: string): void {
    this.#store.put(text, this.end)
    this.putHead({ end: this.end + text.length })
  }

  /** Folds the log into the snapshot. */
  async compact(): Promise<void> {
    const { start, end } = this.#head
    if (start === end) return
    const snapshot = JSON.stringify(Object.fromEntries(await this.content()))
    if (end > KEPT_LOG) this.#store.delete(keyRange(0, end - KEPT_LOG))
    this.#store.put(snapshot, 'snapshot')
    this.putHead({ start: end, size: snapshot.length })
  }

  /**
   * Chromium may go on counting a refused write as usage until another commits. It lets one through
   * that only deletes, so this deletes keys that no patch has.
   */
  recount(): void {
    this.#store.delete(keyRange(-1, 0))
  }

  putHead(changes: Partial<Head>): void {
    this.#head = { ...this.#head, ...changes }
    this.#store.put(this.#head, 'head')
  }

  /** The patches from `position` to the end, or `undefined` if some are gone. */
  async #patchesFrom(position: number): Promise<Patch[] | undefined> {
    const range = position < this.end && keyRange(position, this.end)
    const texts = (range ? await resultOf(this.#store.getAll(range)) : []) as string[]
    if (texts.reduce((sum, text) => sum + text?.length, position) !== this.end) return undefined
    return this.#decode(() => texts.map(parsePatch))
  }

  #decode<T>(decode: () => T): T {
    try {
      return decode()
    } catch (error) {
      throw this.#corrupt(messageOf(error), error)
    }
  }
}

function isHead(head: unknown): head is Head {
  return isPlainObject(head) && [head.start, head.end, head.size].every(Number.isSafeInteger)
}

function parsePatch(text: string): Patch {
  const patch: unknown = JSON.parse(text)
  checkPatch(patch)
  return patch
}
