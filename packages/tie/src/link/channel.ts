import { fault } from '@x/internal/errors'
import { andThen, type Mode, orElse } from '@x/internal/mode'
import { codeOf } from '../errors.js'
import { parsePointer } from '../patch/patch.js'
import type { Changes, DataSource, News, SourceContext, Update } from '../source.js'
import { isReadOnly, overridesWriters } from './abilities.js'
import { Append, callInOrder, holdsLists, MOST_APPENDED } from './deliver.js'

/** The side of a source that a shared tie uses. */
export interface Channel extends Pick<DataSource, 'attach'> {
  get(): unknown
  pull(): News | PromiseLike<News>
  exchange(step: (news: News) => Update | undefined): unknown
}

/** What our own channels put first in the news, after a write whose answer was lost. */
export interface Outcome {
  saved: true | 'perhaps'
}

/** Marks a channel that cannot lock. It must confirm even what a transaction has only read. */
export const OPTIMISTIC = Symbol.for('@x/tie optimistic')

/** What a channel that cannot lock needs to know of an update. */
export interface Transactional extends Update {
  /** It is a transaction's, which may have read any key. Its patch may then be empty. */
  readonly isolated?: boolean
}

type Pending<T> = T | Promise<T>

/** The methods of an array with the layer `feed`. */
interface FeedArray extends DataSource {
  readonly mode: Mode
  cursor(): Pending<string>
  changes(cursor: string): Pending<{ changes: { key: string; value: unknown }[]; cursor: string }>
  watch(listener: () => void, options: object): Pending<() => void>
}

export function channelOf(source: DataSource): Channel {
  if (overridesWriters(source)) {
    throw fault('INVALID_ARGUMENT', 'tie: a source that overrides a write method cannot be shared')
  }
  if (source.pull && (source.exchange || isReadOnly(source))) return source as Channel
  const has = (name: string) => typeof Reflect.get(source, name) === 'function'
  if (['cursor', 'changes', 'watch', 'transaction'].every(has))
    return new FeedChannel(source as FeedArray)
  const advice = has('tryGetv')
    ? 'add the layer feed(array) of @x/parray-feed'
    : 'give it the methods pull and exchange'
  throw fault('INVALID_ARGUMENT', `tie: for shared, the source must tell of changes; ${advice}`)
}

/** Shares an array: its feed gives the news, and its transactions are the lock. */
class FeedChannel implements Channel {
  readonly #array: FeedArray
  #cursor = ''
  #context: SourceContext | undefined
  #unwatch: Pending<(() => void) | undefined>
  /** Whether the last write failed at its commit, which may have happened all the same. */
  #inDoubt = false

  constructor(array: FeedArray) {
    this.#array = array
  }

  attach(_receive: unknown, context?: SourceContext): () => void {
    this.#context = context
    return () => {
      this.#context = undefined
      andThen(this.#unwatch, (stop) => stop?.())
    }
  }

  get(): unknown {
    return andThen(this.#watch(), () =>
      andThen(this.#readAll(this.#array), ({ content, cursor }) => {
        this.#cursor = cursor
        return content
      }),
    )
  }

  pull(): Pending<News> {
    return andThen(this.#watch(), () => this.#news(this.#array))
  }

  exchange(step: (news: News) => Update | undefined): unknown {
    let committing = false
    const body = (tx: FeedArray) => {
      committing = false
      return andThen(this.#news(tx), (news) => {
        const update = step(news)
        return andThen(update && callInOrder(tx, this.#changesOf(update)), () => {
          committing = update !== undefined
        })
      })
    }
    return orElse(
      () => this.#array.transaction?.(body as never),
      (error) => {
        this.#inDoubt ||= committing && this.#array.mode === 'async' && codeOf(error) !== 'BUSY'
        throw error
      },
    )
  }

  #watch(): Pending<unknown> {
    if (this.#unwatch) return undefined
    const onError = (error: unknown) => {
      // That ends the watch. The next pull starts another, and reads all anew if it must.
      if (codeOf(error) === 'STALE_CURSOR') this.#unwatch = undefined
      else this.#context?.report(error)
      this.#context?.changed()
    }
    const watching = this.#array.watch(() => this.#context?.changed(), {
      keepAlive: false,
      onError,
    })
    this.#unwatch = orElse<(() => void) | undefined>(
      () => watching,
      () => (this.#unwatch = undefined),
    )
    return watching
  }

  #readAll(array: FeedArray) {
    return andThen(array.cursor(), (cursor) =>
      andThen(array.get(), (content) => ({ content, cursor })),
    )
  }

  #news(array: FeedArray): Pending<News> {
    type Found = News[number] & { cursor: string }
    const changes = () =>
      andThen(array.changes(this.#cursor), ({ changes, cursor }): Found => {
        return { values: new Map(changes.map(({ key, value }) => [key, value])), cursor }
      })
    const found = orElse<Found | undefined>(changes, (error) => {
      if (codeOf(error) !== 'STALE_CURSOR') throw error
      return undefined
    })
    return andThen(
      andThen(found, (entry) => entry ?? (this.#readAll(array) as Pending<Found>)),
      (entry) => {
        const outcome: Outcome[] = this.#inDoubt ? [{ saved: 'perhaps' }] : []
        this.#cursor = entry.cursor
        this.#inDoubt = false
        return [...outcome, entry] as News
      },
    )
  }

  /** Whole values, but for a list that was only pushed to. */
  #changesOf(update: Update): Changes {
    const changes = new Map(update.values())
    if (!holdsLists(this.#array)) return changes
    const pushed = new Map<string, unknown[] | undefined>()
    for (const step of update.patch) {
      const [key, ...rest] = parsePointer(step.path)
      if (!pushed.has(key)) pushed.set(key, [])
      if (step.op === 'add' && rest.join('/') === '-') pushed.get(key)?.push(step.value)
      else pushed.set(key, undefined)
    }
    for (const [key, items] of pushed) {
      if (items && items.length <= MOST_APPENDED) changes.set(key, new Append(items))
    }
    return changes
  }
}
