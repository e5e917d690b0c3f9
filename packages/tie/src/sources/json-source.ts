import { type Dictionary, forEachPair } from '@x/internal/dictionary'
import { fault, show } from '@x/internal/errors'
import { toJson } from '@x/internal/json'
import { type Answer, andThen, attempt, type Mode } from '@x/internal/mode'
import type { Changes, DataSource } from '../source.js'
import { checkKey } from '../state/content.js'
import type { Texts } from './line.js'

/** What the built-in sources share: JSON values, and every write as one atomic `store`. */
export abstract class JsonSource<M extends Mode> implements DataSource<M> {
  /** Whether the methods answer at once or with promises. */
  abstract readonly mode: M

  /** See `DataSource`. */
  get tieProtocol(): 2 {
    return 2
  }

  /** Makes Vue's `reactive` leave it alone: a proxy cannot reach private members. */
  get [Symbol.toStringTag](): string {
    return 'DataSource'
  }

  /** Every key and value, as copies. */
  protected abstract load(): Map<string, unknown> | Promise<Map<string, unknown>>

  /** Makes all of the changes or none. */
  protected abstract store(texts: Texts): void | Promise<void>

  /** Every key with a copy of its value. */
  get(): Answer<M, Map<string, unknown>> {
    return attempt(this.mode, () => this.load())
  }

  /** The keys. Reads the whole source. */
  names(): Answer<M, string[]> {
    return attempt(this.mode, () => andThen(this.load(), (all) => [...all.keys()]))
  }

  /** The number of keys. Reads the whole source. */
  size(): Answer<M, number> {
    return attempt(this.mode, () => andThen(this.load(), (all) => all.size))
  }

  /** The value of `key`, or `NOT_FOUND`. Reads the whole source. */
  getv(key: string): Answer<M, unknown> {
    return attempt(this.mode, () =>
      andThen(this.load(), (all) => {
        if (!all.has(key)) throw fault('NOT_FOUND', `getv: no key ${show(key)}`)
        return all.get(key)
      }),
    )
  }

  /** Throws the `INVALID_KEY` or `INVALID_VALUE` that `setv` would, and stores nothing. */
  check(key: string, value: unknown): void {
    textOf('tie', key, value)
  }

  /** Writes one key. An object tied to this source does not see it. */
  setv(key: string, value: unknown): Answer<M, void> {
    return attempt(this.mode, () => this.store(new Map().set(key, textOf('setv', key, value))))
  }

  /** Writes several keys, all or none. */
  set(entries: Dictionary<unknown>): Answer<M, void> {
    return attempt(this.mode, () => this.store(textsOf('set', entries)))
  }

  /** Removes a key. An absent one is no error. */
  unsetv(key: string): Answer<M, void> {
    return this.apply(new Map([[key, undefined]]))
  }

  /** Writes some keys and removes those whose value is `undefined`, all or none. */
  apply(changes: Changes): Answer<M, void> {
    return attempt(this.mode, () => this.store(textsOf('apply', changes)))
  }
}

function textOf(operation: string, key: string, value: unknown): string {
  checkKey(operation, key)
  return toJson(operation, key, value)
}

/** Checks and encodes a dictionary. Only `apply` takes `undefined`, for a removal. */
export function textsOf(operation: string, entries: Dictionary<unknown>): Texts {
  const texts = new Map<string, string | undefined>()
  forEachPair(operation, entries, (key, value) => {
    checkKey(operation, key)
    const removed = value === undefined && operation === 'apply'
    texts.set(key, removed ? undefined : toJson(operation, key, value))
  })
  return texts
}
