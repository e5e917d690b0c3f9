// The views through which a tied object is read and edited. The data itself never holds a view, which is
// why it prints and serializes as plain data.
import { isMap } from '../state/content.js'
import { type Part, parts } from '../state/part.js'
import { arrayHandler } from './array.js'
import { collectionHandler } from './collections.js'
import { watchDate } from './date.js'
import { partAt, type TiedPart } from './edit.js'
import { objectHandler } from './object.js'

// Views share their traps, so that one costs only a proxy and a `Part`.
const OBJECT = /* @__PURE__ */ objectHandler(wrap)
const ARRAY = /* @__PURE__ */ arrayHandler(wrap)

function wrap(holder: object, value: unknown, key: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  const view = parts().get(value)?.view
  if (view) return view
  if (value instanceof RegExp) return value
  return viewOf(partAt(holder).child(value, Array.isArray(holder) ? Number(key) : key))
}

export function viewOf(part: Part): object {
  part.view ??= makeView(part as TiedPart)
  return part.view
}

function makeView(part: TiedPart): object {
  const { raw } = part
  if (Array.isArray(raw)) return new Proxy(raw, ARRAY)
  if (raw instanceof Date) return watchDate(part)
  return new Proxy(raw, isMap(raw) || raw instanceof Set ? collectionHandler(part, wrap) : OBJECT)
}
