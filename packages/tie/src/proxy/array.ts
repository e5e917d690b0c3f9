import { show } from '@x/internal/errors'
import { MAX_VALUE_BYTES } from '@x/internal/json'
import type { Splice } from '../state/log.js'
import { partOf } from '../state/part.js'
import { isObject } from '../state/values.js'
import { copyIn, partAt, refuse, type TiedPart, type Wrap } from './edit.js'
import { member, objectHandler } from './object.js'
import {
  type Method,
  nativeMethod,
  type OwnMethod,
  readers,
  toIndex,
  toInteger,
} from './readers.js'

/** The traps of an array. Its common methods run on the data itself, and each is one edit. */
export function arrayHandler(wrap: Wrap): ProxyHandler<object> {
  const methods = new Map<unknown, Method>()
  for (const [name, own] of Object.entries(mutators(wrap)))
    methods.set(name, method(name, own, true))
  for (const [name, own] of Object.entries(readers(wrap)))
    methods.set(name, method(name, own, false))
  methods.set(Symbol.iterator, methods.get('values') as Method)
  const handler = objectHandler(wrap, assignItem)
  return {
    ...handler,
    get(raw: Record<string | symbol, unknown>, key) {
      const value = raw[key]
      return typeof value === 'function'
        ? (methods.get(key) ?? value)
        : member(raw, key, value, wrap)
    },
    deleteProperty(raw: unknown[], key) {
      if (!Object.hasOwn(raw, key)) return true
      if (key === 'length') return false
      // `Array.prototype.splice.call(view)` and the like delete the last items before they set the
      // length. Refusing that hole would stop them half done.
      if (Number(key) === raw.length - 1) replace(partAt(raw), raw.length - 1, 1, [])
      else assignItem(checkHole(partAt(raw), Number(key), 1), key, undefined)
      return true
    },
  }
}

function method(name: string, own: OwnMethod, mutates: boolean): Method {
  const native = nativeMethod(name)
  return function (...args) {
    const part = partOf(this) as TiedPart | undefined
    if (part && part.view === this) return own(part, part.raw as unknown[], args)
    // A proxy around the view, such as Vue's, must see each step. Together they are one edit.
    const stepwise = () => native.apply(this, args)
    return part && mutates ? part.owner.batch(stepwise) : stepwise()
  }
}

function replace(
  part: TiedPart,
  index: number,
  count: number,
  items: unknown[],
  kind: Splice['kind'] = 'splice',
) {
  return part.owner.edit(part, () => part.owner.log.splice(part, index, count, items, kind))
}

function mutators(wrap: Wrap): Record<string, OwnMethod> {
  const copies = (name: string, part: TiedPart, items: unknown[]) =>
    items.map((item) => copyIn(name, part, item))
  /** The views are made first, while the array still holds the items. */
  function takeOut(part: TiedPart, raw: unknown[], index: number, count: number, items: unknown[]) {
    const views = raw.slice(index, index + count).map((item, i) => wrap(raw, item, index + i))
    // An object in place of one item may be an edited copy of that, as in an assignment.
    const assigns = count === 1 && items.length === 1 && isObject(items[0])
    replace(part, index, count, items, assigns ? 'assign' : 'splice')
    return views
  }
  function insert(name: string, part: TiedPart, raw: unknown[], index: number, args: unknown[]) {
    replace(part, index, 0, copies(name, part, args))
    // After another writer's push was merged, ours is still the last.
    return raw.length
  }
  /** Makes the new order aside, so that a comparison may throw. */
  function rewrite(part: TiedPart, raw: unknown[], arrange: (items: unknown[]) => unknown[]) {
    // An item that ends up in two places needs its part.
    const items = arrange(raw.map((item, i) => wrap(raw, item, i)))
    replace(
      part,
      0,
      raw.length,
      items.map((item) => partOf(item)?.raw ?? item),
      'rewrite',
    )
    return part.view
  }
  return {
    push: (part, raw, args) => insert('push', part, raw, raw.length, args),
    unshift: (part, raw, args) => insert('unshift', part, raw, 0, args),
    pop: (part, raw) =>
      takeOut(part, raw, Math.max(raw.length - 1, 0), Math.min(raw.length, 1), [])[0],
    shift: (part, raw) => takeOut(part, raw, 0, Math.min(raw.length, 1), [])[0],
    splice(part, raw, args) {
      const index = toIndex(args[0], raw.length)
      const wanted = args.length === 1 ? Infinity : Math.max(toInteger(args[1]), 0)
      const count = Math.min(wanted, raw.length - index)
      return takeOut(part, raw, index, count, copies('splice', part, args.slice(2)))
    },
    sort: (part, raw, [compare]) => rewrite(part, raw, (items) => items.sort(compare as never)),
    reverse: (part, raw) => rewrite(part, raw, (items) => items.reverse()),
    copyWithin: (part, raw, args) =>
      rewrite(part, raw, (items) => items.copyWithin(...(args as [number, number]))),
    fill(part, raw, [value, ...range]) {
      const [item] = copyIn('fill', part, [value, value]) as unknown[]
      return rewrite(part, raw, (items) => items.fill(item, ...(range as number[])))
    },
  }
}

function assignItem(part: TiedPart, key: string | symbol, value: unknown): void {
  const { length } = part.raw as unknown[]
  if (key === 'length') {
    const wanted = Number(value)
    if (wanted !== wanted >>> 0) throw new RangeError('Invalid array length')
    if (wanted > length) replace(part, length, 0, holes(part, length, wanted - length))
    else replace(part, wanted, length - wanted, [])
    return
  }
  const index = typeof key === 'string' && String(Number(key) >>> 0) === key ? Number(key) : -1
  if (index < 0) refuse('assign', `the property ${show(key)} of an array`)
  const item = copyIn('assign', part, value)
  if (index >= length) replace(part, length, 0, [...holes(part, length, index - length), item])
  else replace(part, index, 1, [item], 'assign')
}

/** In a batch, which may yet fill it, a hole is held as `undefined`. */
function holes(part: TiedPart, index: number, count: number): unknown[] {
  if (count > 0) checkHole(part, index, count)
  return new Array(count).fill(undefined)
}

function checkHole(part: TiedPart, index: number, count: number): TiedPart {
  if (part.owner.inBatch && count < MAX_VALUE_BYTES / 2) return part
  return refuse('assign', `for key ${show(part.topKey)}, a hole at value[${index}] of an array`)
}
