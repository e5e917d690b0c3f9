// Copying data that may hold views.
import { Part, partOf, rawOf } from './part.js'
import { Copier } from './values.js'

/** Copies the data behind any views. */
export class Unwrapper extends Copier {
  protected override visit(object: object): object {
    return super.visit(rawOf(object))
  }
}

/** Copies outside data into a tied object. Its own parts stay themselves, as on plain data. */
export class Importer extends Copier {
  readonly #owner: object
  #meetsParts = false

  constructor(operation: string, owner: object) {
    super(operation)
    this.#owner = owner
  }

  /** Call it after the last `copy`, before the copies are put in place. */
  finish(): void {
    if (!this.#meetsParts) return
    for (const copy of this.copies.values()) new Part(copy, this.#owner)
  }

  protected override visit(object: object): object {
    const part = partOf(object)
    const own = part?.owner === this.#owner
    if (own && part.isRoot) this.refuse('is the tied object itself, a cycle')
    const raw = part?.raw ?? object
    this.#meetsParts ||= own || this.copies.has(raw)
    return own ? raw : super.visit(raw)
  }
}
