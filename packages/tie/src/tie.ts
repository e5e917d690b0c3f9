import { checkOptions, invalid } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import { isPlainObject } from '@x/internal/json'
import { attempt, isThenable } from '@x/internal/mode'
import { isReadOnly } from './link/abilities.js'
import { open } from './link/open.js'
import { SharedLink } from './link/shared.js'
import { SoleLink } from './link/sole.js'
import { viewOf } from './proxy/wrap.js'
import type { DataSource, TieOptions } from './source.js'
import { checkContent, isMap, keysOf, put, read } from './state/content.js'
import { partOf } from './state/part.js'
import type { StandardSchema } from './state/schema.js'
import { Tied } from './state/tied.js'
import { Unwrapper } from './state/unwrap.js'
import { clone } from './state/values.js'

/** The options with which every key of the target is still there afterwards. */
type KeepingOptions = TieOptions & ({ mode: 'save' } | { merge: true })

/** The source may lack any key. A Map or a dictionary promises none in the first place. */
type Opened<T> = T extends Map<string, unknown> ? T : string extends keyof T ? T : Partial<T>

/** The options that say which keys there are. */
type ShapingOptions = TieOptions & ({ defaults: object } | { schema: StandardSchema })

/** The same, for a type that the caller names. */
type ShapingAs<T> = TieOptions & ({ defaults: T } | { schema: StandardSchema<T> })

/** The type that a schema, or else the defaults, give to the result. A Map keeps its own. */
type Shaped<T, O> =
  T extends Map<string, unknown>
    ? T
    : O extends { schema: StandardSchema<infer S> }
      ? S
      : (O extends { defaults: infer D } ? D : unknown) &
          ([keyof T] extends [never] ? unknown : O extends KeepingOptions ? T : Opened<T>)

/** Ties to a sync source. The result has the type of the schema, or else of the defaults. */
export function tie<T extends object, O extends ShapingOptions>(
  target: T,
  source: DataSource<'sync', never>,
  options: O,
): Shaped<T, O>
/** Ties to an async source. The result has the type of the schema, or else of the defaults. */
export function tie<T extends object, O extends ShapingOptions>(
  target: T,
  source: DataSource<'async', never>,
  options: O,
): Promise<Shaped<T, O>>
/** Ties to a source that may be sync or async, with defaults or a schema: `await` the result. */
export function tie<T extends object, O extends ShapingOptions>(
  target: T,
  source: DataSource<'sync' | 'async', never>,
  options: O,
): Shaped<T, O> | Promise<Shaped<T, O>>
/** Ties to a sync source, with a type that you name: `tie<Settings>({}, source, { defaults })`. */
export function tie<T extends object>(
  target: Partial<T>,
  source: DataSource<'sync', never>,
  options: ShapingAs<T>,
): T
/** Ties to an async source, with a type that you name. */
export function tie<T extends object>(
  target: Partial<T>,
  source: DataSource<'async', never>,
  options: ShapingAs<T>,
): Promise<T>
/** Ties to a source that may be sync or async, with a type that you name. */
export function tie<T extends object>(
  target: Partial<T>,
  source: DataSource<'sync' | 'async', never>,
  options: ShapingAs<T>,
): T | Promise<T>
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
      if (partOf(target) && !tied)
        throw invalid('tie', 'a whole tied object, not a part of one', target)
      checkContent('tie', target)
      tied ??= new Tied(target)
    }
    tied.checkNoBatch('tie')
    if (tied.links.some((link) => link.source === source)) {
      throw fault('CONFLICT', 'tie: the object is already tied to this source')
    }
    if (options.shared && tied.links.some((link) => link.merges)) {
      throw fault('INVALID_ARGUMENT', 'tie: an object can have only one shared source')
    }
    const defaults = options.defaults && copyDefaults(options.defaults)
    const link = new (options.shared ? SharedLink : SoleLink)(tied, source, options.onError)
    return open(tied, link, { ...options, defaults }, viewOf(tied.root))
  })
}

function checkArguments(source: DataSource, options: TieOptions): void {
  for (const name of ['get', 'set', 'setv', 'unsetv'] as const) {
    if (typeof source?.[name] !== 'function') {
      throw invalid('tie', `a source with a ${name} method`, source)
    }
  }
  checkOptions('tie', options, [
    'mode',
    'merge',
    'onError',
    'shared',
    'defaults',
    'migrate',
    'schema',
  ])
  const { mode = 'open', defaults, schema } = options
  if (mode !== 'open' && mode !== 'save') throw invalid('tie', "the mode 'open' or 'save'", mode)
  if (mode === 'save' && isReadOnly(source))
    throw invalid('tie', "the mode 'open' for a read-only source", mode)
  const types = { merge: 'boolean', shared: 'boolean', onError: 'function', migrate: 'function' }
  for (const [name, type] of Object.entries(types)) {
    const value = Reflect.get(options, name)
    if (value !== undefined && typeof value !== type)
      throw invalid('tie', `a ${type} for ${name}`, value)
  }
  if (defaults !== undefined && !isPlainObject(defaults) && !isMap(defaults)) {
    throw invalid('tie', 'a plain object or a Map for defaults', defaults)
  }
  if (schema !== undefined && typeof schema?.['~standard']?.validate !== 'function') {
    throw invalid('tie', 'a Standard Schema, such as one of zod, for schema', schema)
  }
}

function copyDefaults(defaults: object): object {
  const content = defaults as Record<string, unknown>
  const copy = {}
  for (const key of keysOf(content))
    put(copy, key, new Unwrapper('tie').copy(key, read(content, key)))
  return clone(copy)
}

/** The state behind a tied object. */
export function tiedOf(operation: string, value: unknown): Tied {
  const tied = Tied.find(value)
  if (!tied?.started) throw invalid(operation, 'an object that tie returned', value)
  return tied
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
  const links = linksOf('untie', object, source)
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

/**
 * Ends one tie or all at once, for a source that is gone. What is pending is dropped, and a waiting
 * `flush`, `untie` or `transaction` rejects with `CLOSED`. The object stays usable, in memory only.
 */
export function abandon(tied: object, source?: DataSource<'sync' | 'async', never>): void {
  for (const link of linksOf('abandon', tied, source)) link.abandon()
}

function linksOf(operation: string, object: object, source: object | undefined) {
  const tied = tiedOf(operation, object)
  tied.checkNoBatch(operation)
  const links = tied.links.filter((link) => link.source === (source ?? link.source))
  if (source !== undefined && links.length === 0) {
    throw fault('NOT_FOUND', `${operation}: the object is not tied to this source`)
  }
  return links
}

/** The sources of a tied object, in the order they were tied. */
export function ties(tied: object): DataSource[] {
  const { links } = tiedOf('ties', tied)
  return links.flatMap(({ source, state }) => (source && state !== 'opening' ? [source] : []))
}

/**
 * Resolves when every write so far is as durable as its source can make it: a file is synced to disk.
 * A failed write is tried again at once, and rejects if it fails again. Rejects with `CLOSED` if the
 * object was edited after its last tie ended, or that tie ended without saving everything.
 */
export async function flush(tied: object): Promise<void> {
  const state = tiedOf('flush', tied)
  // A batch is synchronous, so it is over after one turn.
  if (state.inBatch) await undefined
  if (state.unsaved && !state.hasSource) {
    throw fault('CLOSED', 'flush: the object is untied, and has edits that were not saved')
  }
  await allDone(state.links.map((link) => link.flush?.()))
}

async function allDone(promises: unknown[]): Promise<void> {
  for (const result of await Promise.allSettled(promises)) {
    if (result.status === 'rejected') throw result.reason
  }
}
