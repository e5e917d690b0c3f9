import { invalid } from '@x/internal/arguments'
import type { Compare, Ordering } from '../options.js'

/** Calls a queue's `compare`, and checks its answer. */
export class Comparer<P> {
  readonly #compare: Compare<P>
  readonly #sign: number = 1

  constructor({ compare, sign }: Ordering<P>) {
    this.#compare = compare
    this.#sign = sign
  }

  /** Negative if `a` leaves before `b`, positive if after. Zero and NaN are ties, as for `sort`. */
  order(a: P, b: P): number {
    const compare = this.#compare
    const order = compare(a, b)
    if (typeof order !== 'number') throw invalid('compare', 'a number as its result', order)
    return order * this.#sign
  }
}
