// What the layer packages build on. Applications have no use for this entry.

import { invalid } from '@x/internal/arguments'
import type { Mode } from '@x/internal/mode'
import type { Handle } from './array/types.js'
import { type Kind, type Layer, VIEW, type View } from './array/view-contract.js'
import type { Layout } from './store/contract.js'

export { ArrayHandle } from './array/handle.js'
export type { Handle } from './array/types.js'
export type { Kind, Layer, Pending, ScanPart, View } from './array/view-contract.js'
export type { Format } from './codec/format.js'

/** An array of keys, with any layers but `multi`. */
export interface AnyParray extends Handle<Mode> {
  /** For the compiler alone: what layers infer their types from. */
  readonly '~types'?: {
    /** A value as it is read. */
    value: unknown
    /** A value as it is written. */
    input: unknown
    /** What `scan` takes. */
    query: object
    /** What `scan` gives. */
    row: object
  }
  /** A copy of the key's value, or `undefined`. */
  tryGetv(key: string): unknown
}

/** The types that an array was declared with. */
export type TypesOf<A extends AnyParray> = NonNullable<A['~types']>

// One class for each stack of layers keeps the call sites of users monomorphic.
const kinds = new WeakMap<Layer, WeakMap<Kind, Kind>>()

function extend(Under: Kind, layer: Layer, view: View): Kind {
  const kind = layer.extend(Under)
  // An array made by a second copy of core, of release 1.0.0, does not list its layers.
  if (layer.name !== 'multi' || !view.layers) return kind
  return view.layers.reduce((below, inner) => inner.across?.(below) ?? below, kind)
}

/** A new array over the same store as `array`, with one more layer. `array` is left as it is. `settings` go into the layout that the store is given. */
export function addLayer(array: unknown, layer: Layer, settings?: Partial<Layout>): object {
  const under = array as { [VIEW]?: View; constructor: Kind } | undefined
  if (!under?.[VIEW]) throw invalid(layer.name, 'an array made by parray()', array)
  const view = under[VIEW].add(layer, settings)

  const known = kinds.get(layer) ?? new WeakMap<Kind, Kind>()
  const kind = known.get(under.constructor) ?? extend(under.constructor, layer, view)
  kinds.set(layer, known.set(under.constructor, kind))
  return new kind(view)
}
