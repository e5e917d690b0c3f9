import { show } from '@x/internal/errors'
import { checkKey, isMap } from '../state/content.js'
import { rawOf } from '../state/part.js'
import { remember } from '../state/seen.js'
import { copyIn, fixedShape, inherited, refuse, type TiedPart, type Wrap } from './edit.js'

type Collection = Map<unknown, unknown> | Set<unknown>
type Entry = [key: unknown, value: unknown]
type Visit = (value: unknown, key: unknown, collection: unknown) => void

/** The methods of newer runtimes that read a whole Set. */
const SET_READERS = /^(union|intersection|difference|symmetricDifference|is\w+(Of|From))$/

/** The traps of a Map or Set. A built-in method that is not replaced throws, so no edit passes unseen. */
export function collectionHandler(part: TiedPart, wrap: Wrap): ProxyHandler<object> {
  const methods = {
    ...readers(part.raw as Collection, wrap),
    ...(part.isRoot ? rootWriters(part) : innerWriters(part)),
    // Vue calls `Map.prototype.has` on what it wraps, which no proxy can answer. This makes it leave off.
    __v_skip: true,
  }
  return {
    ...fixedShape,
    get: (raw, key) =>
      Object.hasOwn(methods, key) ? Reflect.get(methods, key) : inherited(raw, key),
    set: (_, key) => refuse('assign', `the property ${show(key)} of a Map or Set`),
    defineProperty: (_, key) => refuse('assign', `the property ${show(key)} of a Map or Set`),
  }
}

function readers(raw: Collection, wrap: Wrap): object {
  function* entries(): Generator<Entry> {
    for (const [key, value] of raw.entries()) {
      yield [wrap(raw, key, undefined), wrap(raw, value, isMap(raw) ? key : undefined)]
    }
  }
  function* values() {
    for (const [, value] of entries()) yield value
  }
  const common = {
    entries,
    values,
    *keys() {
      for (const key of raw.keys()) yield wrap(raw, key, undefined)
    },
    forEach(visit: Visit, thisArg?: unknown) {
      for (const [key, value] of entries()) visit.call(thisArg, value, key, this)
    },
    has: (key: unknown) => raw.has(rawOf(key)),
  }
  if (isMap(raw)) {
    const get = (key: string) => wrap(raw, raw.get(rawOf(key)), rawOf(key))
    return { ...common, get, [Symbol.iterator]: entries }
  }
  const wholeReaders = Object.getOwnPropertyNames(Set.prototype)
    .filter((name) => SET_READERS.test(name))
    .map((name) => [
      name,
      (other: unknown) => Reflect.get(raw, name).call(new Set(values()), other),
    ])
  return { ...common, ...Object.fromEntries(wholeReaders), [Symbol.iterator]: values }
}

/** The Map that is tied has keys as an object does. */
function rootWriters(root: TiedPart): object {
  const raw = root.raw as Map<string, unknown>
  const tied = root.owner
  return {
    set(key: unknown, value: unknown) {
      checkKey('set', key)
      if (value === undefined) refuse('set', `undefined as the value of ${show(key)}`)
      tied.assign('set', root, key, value)
      return this
    },
    delete(key: string) {
      const held = raw.get(key) !== undefined
      if (held) tied.assign('delete', root, key, undefined)
      return held
    },
    clear() {
      tied.edit(root, () => {
        for (const key of [...raw.keys()])
          tied.put(root, key, tied.filled(root, key, undefined), true)
      })
    },
  }
}

function innerWriters(part: TiedPart): object {
  const raw = part.raw as Collection
  const entryOf = (key: unknown): Entry[] =>
    raw.has(key) ? [[key, isMap(raw) ? raw.get(key as string) : key]] : []
  const insert = ([key, value]: Entry) => (raw instanceof Set ? raw.add(key) : raw.set(key, value))
  function note(verb: 'adopt' | 'release', entries: Entry[]) {
    for (const [key, value] of entries) {
      part[verb](key, undefined)
      if (isMap(raw)) part[verb](value, key)
    }
  }
  function swap(removed: Entry[], added: Entry[]) {
    if (added.length === 0) for (const [key] of removed) raw.delete(key)
    added.forEach(insert)
    added.flat().forEach(remember)
    note('adopt', added)
    note('release', removed)
  }
  function edit(removed: Entry[], added: Entry[]) {
    part.owner.edit(part, () => {
      const order = added.length === 0 ? [...raw.entries()] : []
      swap(removed, added)
      part.owner.log.note(part, () => {
        swap(added, removed)
        if (order.length > 0) raw.clear()
        order.forEach(insert)
      })
    })
  }
  const common = {
    delete(key: unknown) {
      const removed = entryOf(rawOf(key))
      if (removed.length > 0) edit(removed, [])
      return removed.length > 0
    },
    clear: () => edit([...raw.entries()], []),
  }
  function set(this: unknown, key: unknown, value?: unknown) {
    const name = copyIn('set', part, key)
    edit(entryOf(name), [[name, isMap(raw) ? copyIn('set', part, value) : name]])
    return this
  }
  return { ...common, [isMap(raw) ? 'set' : 'add']: set }
}
