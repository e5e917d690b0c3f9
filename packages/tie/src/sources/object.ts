import { fault, messageOf } from '@x/internal/errors'
import { toJson } from '@x/internal/json'
import { type Content, checkContent, keysOf, read, write } from '../state/content.js'
import { rawOf } from '../state/part.js'
import { Tied } from '../state/tied.js'
import { Unwrapper } from '../state/unwrap.js'
import { JsonSource } from './json-source.js'
import { parseTexts, type Texts } from './line.js'

/**
 * Mirrors into another plain object or `Map`, which gets copies. If that is tied itself, the change
 * travels on. Two objects may be tied to each other: a value that is already there is not written.
 * A change that comes while the mirror is in a `batch` is `BUSY`.
 */
export class ObjectSource extends JsonSource<'sync'> {
  readonly mode = 'sync'
  readonly #mirror: Content

  constructor(mirror: object) {
    super()
    checkContent('ObjectSource', rawOf(mirror))
    this.#mirror = mirror as Content
  }

  protected load(): Map<string, unknown> {
    const mirror = rawOf(this.#mirror)
    const values = new Map<string, unknown>()
    for (const key of keysOf(mirror))
      write(values, key, new Unwrapper('get').copy(key, read(mirror, key)))
    return values
  }

  protected store(texts: Texts): void {
    const raw = rawOf(this.#mirror)
    const differing = [...texts].filter(([key, text]) =>
      text === undefined ? read(raw, key) !== undefined : !hasText(read(raw, key), text),
    )
    const changes = parseTexts(new Map(differing))
    const tied = Tied.find(raw)
    // Also if we were given the target of a tie: writing to that would pass its sources by.
    if (tied?.started) {
      // The batch could undo the change on its side alone, or lose its own edits to it.
      if (tied.inBatch && changes.size > 0) {
        throw fault('BUSY', 'ObjectSource: the mirror is in a batch; edit the mirror, or wait')
      }
      tied.batch(() => {
        for (const [key, value] of changes) tied.assign('set', tied.root, key, value)
      })
      return
    }
    const earlier = new Map(differing.map(([key]) => [key, read(raw, key)]))
    try {
      for (const [key, value] of changes) write(raw, key, value)
    } catch (error) {
      for (const [key, value] of earlier) if (read(raw, key) !== value) write(raw, key, value)
      throw fault('STORAGE', `ObjectSource: the mirror refuses: ${messageOf(error)}`, error)
    }
  }
}

/** Whether `value` is a JSON value with exactly this text. */
function hasText(value: unknown, text: string): boolean {
  try {
    return toJson('', '', rawOf(value)) === text
  } catch {
    return false
  }
}
