import { invalid } from '@x/internal/arguments'
import { type Dictionary, forEachPair } from '@x/internal/dictionary'
import { fault } from '@x/internal/errors'
import { isPlainObject } from '@x/internal/json'
import { isThenable } from '@x/internal/mode'
import type { TieOptions } from '../source.js'
import type { Link } from '../state/change.js'
import { checkKey, isMap, keysOf, put, read, write } from '../state/content.js'
import { withDefaults } from '../state/defaults.js'
import { validate } from '../state/schema.js'
import type { Tied } from '../state/tied.js'
import { Importer, Unwrapper } from '../state/unwrap.js'
import { clone, equal, isObject } from '../state/values.js'
import { isReadOnly } from './abilities.js'

/** What it takes to bring an object and a new source into step. `undefined` removes a key. */
export interface Plan {
  readonly toSource: Map<string, unknown>
  /** The keys of `toSource` that a merge adds, and that yield to another writer's. */
  readonly optional: Set<string>
  /** Values that the object may keep, before any defaults. */
  readonly toObject: Map<string, unknown>
}

/** The pairs that a source gave, each passed through `adopt`. */
export function pairsOf(content: unknown, adopt = (_key: string, value: unknown) => value) {
  const pairs = new Map<string, unknown>()
  forEachPair('tie', content as Dictionary<unknown>, (key, value) => {
    checkKey('tie', key)
    write(pairs, key, adopt(key, value))
  })
  return pairs
}

/** Plans an opening, and checks its result. It changes nothing, and the plan may keep `held`'s values. */
export function planOpening(
  tied: Tied,
  link: Link,
  options: TieOptions,
  held: Map<string, unknown>,
): Plan {
  const {
    mode = 'open',
    merge = false,
    migrate,
    defaults = tied.defaults,
    schema = tied.schema,
  } = options
  const readOnly = isReadOnly(link.source)
  const writeOnly = link.source?.writeOnly
  const plan: Plan = { toSource: new Map(), optional: new Set(), toObject: new Map() }
  const { toSource, toObject } = plan
  const stored = migrate ? migrated(held, migrate) : held
  if (migrate) {
    for (const key of new Set([...held.keys(), ...stored.keys()])) {
      if (!equal(held.get(key), stored.get(key))) toSource.set(key, clone(stored.get(key)))
    }
    if (readOnly && options.shared && toSource.size > 0) {
      throw fault('INVALID_ARGUMENT', 'tie: a shared source that is read-only cannot be migrated')
    }
  }

  // One importer for all keys, so that an object under two of them stays one.
  const importer = new Importer('tie', tied)
  for (const key of keysOf(tied.content)) {
    if (tied.defaulted.has(key) && !options.defaults) continue
    const value = tied.stored(key)
    const stays = mode === 'save' || ((merge || writeOnly) && !stored.has(key))
    if (!stays || value === undefined) {
      toObject.set(key, undefined)
      continue
    }
    const copy = new Unwrapper('tie').copy(key, value)
    if (mode === 'save' || merge) toSource.set(key, copy)
    else link.checkValue(key, copy)
    if (mode === 'open' && merge && !held.has(key)) plan.optional.add(key)
    if (!tied.started) toObject.set(key, importer.copy(key, value))
  }
  importer.finish()
  for (const [key, value] of stored) {
    if (mode === 'save' && tied.stored(key) !== undefined) continue
    if (mode === 'open' || merge) toObject.set(key, value)
    else toSource.set(key, undefined)
  }

  if (readOnly) toSource.clear()
  else
    for (const [key, value] of Object.entries(options.defaults ?? {}))
      if (value !== undefined) link.checkValue(key, value)
  for (const [key, value] of toSource) if (value !== undefined) link.checkValue(key, value)
  for (const other of tied.links) {
    if (other === link) continue
    for (const [key, value] of toObject)
      if (value !== tied.stored(key)) other.checkValue(key, value)
  }
  if (schema) {
    const result = {}
    for (const key of keysOf(tied.content)) put(result, key, read(tied.content, key))
    for (const [key, value] of toObject) write(result, key, value)
    const whole = clone(withDefaults(result, defaults, [])) as object
    validate(schema, isMap(tied.content) ? new Map(Object.entries(whole)) : whole)
  }
  return plan
}

function migrated(held: Map<string, unknown>, migrate: NonNullable<TieOptions['migrate']>) {
  const data = clone(Object.fromEntries(held))
  const before = objectsIn(data)
  const result = migrate(data)
  if (isThenable(result)) throw fault('INVALID_ARGUMENT', 'tie: migrate must not be async')
  // `(data) => delete data.old` has edited `data`, and means nothing by its result.
  const content = isObject(result) ? result : data
  // `(data) => (data.window ??= {})` would otherwise replace all that is stored with `window`.
  if (content !== data && (before.has(content) || objectsIn(data).has(content))) {
    const advice = 'put the edit in braces, or return a copy to make that part the whole content'
    throw fault('INVALID_ARGUMENT', `tie: migrate returned a part of its data; ${advice}`)
  }
  if (!isPlainObject(content) && !isMap(content)) {
    throw invalid('tie', 'migrate to return a plain object, or nothing', result)
  }
  return pairsOf(content, (key, value) => clone(new Unwrapper('migrate').copy(key, value)))
}

function objectsIn(data: object): Set<object> {
  const found = new Set([data])
  for (const object of found) {
    for (const member of isMap(object) ? object.values() : Object.values(object)) {
      if (isObject(member)) found.add(member)
    }
  }
  return found
}
