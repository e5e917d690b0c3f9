import { checkOptions, invalid } from '@x/internal/arguments'
import { compareDictionary } from './dictionary.js'

export type Compare<P> = (a: P, b: P) => number
type Order = 'ascending' | 'descending'

/** Options for priorities that are numbers. */
export interface NumberOptions {
  /** `'integer'` (the default) takes safe integers, `'real'` any number but NaN. */
  type?: 'integer' | 'real' | undefined
  /** By default `'descending'`: the highest number leaves first. */
  order?: Order | undefined
  /** Cannot be combined with `type`. */
  compare?: undefined
}

/** Options for priorities that are strings. */
export interface StringOptions {
  /** `'ascii'` compares as `<` does, `'dictionary'` as `compareDictionary` does. */
  type: 'ascii' | 'dictionary'
  /** By default `'ascending'`: `'a'` leaves before `'b'`. */
  order?: Order | undefined
  /** Cannot be combined with `type`. */
  compare?: undefined
}

/** Options for priorities of any type. `F` is the type of the function that compares them. */
export interface CompareOptions<F> {
  /** Compares two priorities as for `Array.prototype.sort`: negative if `a` is the lower. */
  compare: F
  /** By default `'ascending'`: the lowest leaves first. */
  order?: Order | undefined
  /** Cannot be combined with `compare`. */
  type?: undefined
}

/** The options of a queue whose priorities have the type `P`. */
export type PriorityQueueOptions<P = number> =
  | CompareOptions<Compare<P>>
  | ([P] extends [number] ? NumberOptions : [P] extends [string] ? StringOptions : never)

export type AnyOptions = NumberOptions | StringOptions | CompareOptions<Compare<never>>

/** Which values a queue takes as priorities. */
export type PriorityKind = 'integer' | 'real' | 'string' | 'any'

/** How a queue checks and orders its priorities. */
export interface Ordering<P> {
  kind: PriorityKind
  numeric: boolean
  compare: Compare<P>
  /** 1 if the lowest priority leaves first, -1 if the highest does. */
  sign: number
}

// Two equal infinities give NaN, which counts as a tie.
const compareNumbers = (a: number, b: number) => a - b
const compareAscii = (a: string, b: string) => (a < b ? -1 : a === b ? 0 : 1)

const TYPES: Record<string, Ordering<never>> = {
  integer: { kind: 'integer', numeric: true, compare: compareNumbers, sign: -1 },
  real: { kind: 'real', numeric: true, compare: compareNumbers, sign: -1 },
  ascii: { kind: 'string', numeric: false, compare: compareAscii, sign: 1 },
  dictionary: { kind: 'string', numeric: false, compare: compareDictionary, sign: 1 },
}

/** Passes the usual options without listing their names, which a short-lived queue would notice. */
function hasKnownNames(options: unknown): boolean {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) return false
  for (const name in options) {
    if (name !== 'type' && name !== 'order' && name !== 'compare') return false
  }
  return true
}

/** Checks a constructor's options and fills in the defaults. */
export function orderingOf<P>(operation: string, options: AnyOptions | undefined): Ordering<P> {
  if (options === undefined) return TYPES.integer as Ordering<P>
  if (!hasKnownNames(options)) checkOptions(operation, options, ['type', 'order', 'compare'])
  const { type = 'integer', order, compare } = options
  if (typeof type !== 'string' || !Object.hasOwn(TYPES, type)) {
    throw invalid(operation, `a type (${Object.keys(TYPES).join(', ')})`, type)
  }
  let ordering = TYPES[type]
  if (compare !== undefined) {
    if (typeof compare !== 'function') throw invalid(operation, 'a compare function', compare)
    if (options.type !== undefined) throw invalid(operation, 'no type beside compare', type)
    ordering = { kind: 'any', numeric: false, compare, sign: 1 }
  }
  if (order === undefined) return ordering as Ordering<P>
  if (order !== 'ascending' && order !== 'descending') {
    throw invalid(operation, 'an order (ascending, descending)', order)
  }
  return {
    kind: ordering.kind,
    numeric: ordering.numeric,
    compare: ordering.compare as Compare<P>,
    sign: order === 'ascending' ? 1 : -1,
  }
}
