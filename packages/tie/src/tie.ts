import { checkOptions, invalid } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import { attempt, isThenable } from '@x/internal/mode'
import { Opening } from './link/open.js'
import type { DataSource, TieOptions } from './source.js'
import { type Content, checkContent, keysOf, read, write } from './state/content.js'
import { Tied } from './state/tied.js'
import { copyOf, isObject, viewed } from './state/values.js'

/** The options with which every key of the target is still there afterwards. */
type KeepingOptions = TieOptions & ({ mode: 'save' } | { merge: true })

/** The source may lack any key. A Map or a dictionary promises none in the first place. */
type Opened<T> = T extends Map<string, unknown> ? T : string extends keyof T ? T : Partial<T>

/**
 * Ties a plain object, a `Map` with string keys or something already tied to a source. Every edit
 * through the result, at any depth, is saved; edits to `target` itself are not seen. For an async
 * source the result is a promise. A tie that fails leaves the target and the source as they were.
 *
 * `target` holds the data from then on, so each tied object needs its own: one that is in use is
 * `CONFLICT`. To add a source, pass the tied object.
 */
export function tie<T extends object>(
  target: T,
  source: DataSource<'sync', never>,
  options: KeepingOptions,
): T
/** Ties to a source that keeps nothing, such as a log, and so erases none of the target's keys. */
export function tie<T extends object>(
  target: T,
  source: DataSource<'sync', never> & { readonly writeOnly: true },
  options?: TieOptions,
): T
/** Ties to a sync source, whose content replaces the target's. Any key may then be absent. */
export function tie<T extends object>(
  target: T,
  source: DataSource<'sync', never>,
  options?: TieOptions,
): Opened<T>
/** Ties to an async source, keeping the target's keys. Edits are written behind: see `flush`. */
export function tie<T extends object>(
  target: T,
  source: DataSource<'async', never>,
  options: KeepingOptions,
): Promise<T>
/** Ties to an async source, whose content replaces the target's. Any key may then be absent. */
export function tie<T extends object>(
  target: T,
  source: DataSource<'async', never>,
  options?: TieOptions,
): Promise<Opened<T>>
/** Ties to a source that may be sync or async, keeping the target's keys: `await` the result. */
export function tie<T extends object>(
  target: T,
  source: DataSource<'sync' | 'async', never>,
  options: KeepingOptions,
): T | Promise<T>
/** Ties to a source that may be sync or async: `await` the result. */
export function tie<T extends object>(
  target: T,
  source: DataSource<'sync' | 'async', never>,
  options?: TieOptions,
): Opened<T> | Promise<Opened<T>>
export function tie(target: object, source: DataSource, options: TieOptions = {}): unknown {
  return attempt(source?.mode === 'async' ? 'async' : 'sync', () => {
    checkArguments(source, options)
    let tied = Tied.find(target)
    if (tied?.content === target && tied.links.length > 0) {
      // Most likely one object of defaults for two files, which would overwrite each other.
      const advice = 'pass a copy of it for a separate object, or what tie returned to add a source'
      throw fault('CONFLICT', `tie: the target is in use by another tie; ${advice}`)
    }
    if (!tied?.started || tied.content === target) {
      if (viewed.has(target)) throw invalid('tie', 'a whole tied object, not a part of one', target)
      checkContent('tie', target)
      tied ??= new Tied(target)
    }
    tied.checkNoBatch('tie')
    if (tied.links.some((link) => link.source === source)) {
      throw fault('CONFLICT', 'tie: the object is already tied to this source')
    }
    return new Opening(tied, source, options).run()
  })
}

function checkArguments(source: DataSource, options: TieOptions): void {
  for (const name of ['get', 'set', 'setv', 'unsetv'] as const) {
    if (typeof source?.[name] !== 'function') {
      throw invalid('tie', `a source with a ${name} method`, source)
    }
  }
  checkOptions('tie', options, ['mode', 'merge', 'onError'])
  const { mode = 'open', merge = false, onError } = options
  if (mode !== 'open' && mode !== 'save') throw invalid('tie', "the mode 'open' or 'save'", mode)
  if (typeof merge !== 'boolean') throw invalid('tie', 'true or false for merge', merge)
  if (onError !== undefined && typeof onError !== 'function') {
    throw invalid('tie', 'a function for onError', onError)
  }
}

/** Ends the tie to a sync source, and calls its `destroy`. `NOT_FOUND` if it is not tied. */
export function untie(tied: object, source: DataSource<'sync', never>): void
/**
 * Ends the tie to an async source once what is pending is saved. If that fails, it rejects and the tie
 * stays, unless the source is closed for good.
 */
export function untie(tied: object, source: DataSource<'async', never>): Promise<void>
/**
 * Ends every tie, one that is still opening too, and stops serving. Sync sources are done at once; if
 * there is an async one, the result is a promise. The object stays usable, in memory only.
 */
export function untie(
  tied: object,
  source?: DataSource<'sync' | 'async', never>,
): Promise<void> | undefined
export function untie(object: object, source?: DataSource): Promise<void> | undefined {
  const tied = Tied.of('untie', object)
  tied.checkNoBatch('untie')
  const links = tied.links.filter((link) => link.source === (source ?? link.source))
  if (source !== undefined && links.length === 0) {
    throw fault('NOT_FOUND', 'untie: the object is not tied to this source')
  }
  // One source's failure must not leave the others open.
  const errors: unknown[] = []
  const pending = links.flatMap((link) => {
    try {
      return [link.end()].filter(isThenable)
    } catch (error) {
      errors.push(error)
      return []
    }
  })
  if (pending.length > 0) return allDone([...pending, ...errors.map((e) => Promise.reject(e))])
  if (errors.length > 0) throw errors[0]
  return undefined
}

/** The sources of a tied object, in the order they were tied. */
export function ties(tied: object): DataSource[] {
  const { links } = Tied.of('ties', tied)
  return links.filter((link) => link.opened && !link.served).map((link) => link.source)
}

/**
 * Resolves when every write so far is as durable as its source can make it: a file is synced to disk.
 * A failed write is tried again at once, and rejects if it fails again. Rejects with `CLOSED` if the
 * object was edited after its last tie ended, or that tie ended without saving everything.
 */
export async function flush(tied: object): Promise<void> {
  const state = Tied.of('flush', tied)
  // A batch is synchronous, so it is over after one turn.
  if (state.inBatch) await undefined
  if (state.unsaved && !state.hasSource) {
    throw fault('CLOSED', 'flush: the object is untied, and has edits that were not saved')
  }
  await allDone(state.links.map((link) => link.flush()))
}

async function allDone(promises: PromiseLike<unknown>[]): Promise<void> {
  for (const result of await Promise.allSettled(promises)) {
    if (result.status === 'rejected') throw result.reason
  }
}

/**
 * Runs `body`, whose writes reach each source as one atomic change when it returns. If it throws, or a
 * source refuses the change, they are all undone. Batches may nest. `body` must not be async.
 */
export function batch<R>(tied: object, body: () => R): R {
  const state = Tied.of('batch', tied)
  if (typeof body !== 'function') throw invalid('batch', 'a function', body)
  const refuseAsync = () => fault('INVALID_ARGUMENT', 'batch: the function must not be async')
  // Refused before it starts, since what follows its first `await` could not be undone.
  if (Reflect.get(body, Symbol.toStringTag) === 'AsyncFunction') throw refuseAsync()
  return state.batch(() => {
    const result = body()
    if (isThenable(result)) throw refuseAsync()
    return result
  })
}

/** A deep copy of a tied object or of a part of one, without proxies: fit for `structuredClone`. */
export function snapshot<T extends object>(tied: T): T {
  if (isObject(tied) && viewed.has(tied) && !Tied.find(tied)) {
    return copyOf('snapshot', '', tied) as T
  }
  const { content } = Tied.of('snapshot', tied)
  const copy: Content = content instanceof Map ? new Map() : {}
  for (const key of keysOf(content)) write(copy, key, copyOf('snapshot', key, read(content, key)))
  return copy as T
}
