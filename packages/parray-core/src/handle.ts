import type { Mode } from '@x/internal/mode'
import { type Kind, type Pending, VIEW, type View } from './view-contract.js'

/** The methods that arrays of keys and arrays of documents share. */
export class ArrayHandle {
  readonly mode: Mode
  readonly #view: View

  constructor(view: View) {
    this.mode = view.mode
    this.#view = view
  }

  get [VIEW](): View {
    return this.#view
  }

  transaction(work: unknown): unknown {
    return this.#view.transaction(this.constructor as Kind, work)
  }

  close(): Pending<void> {
    return this.#view.close()
  }

  [Symbol.dispose](): void {
    this.close()
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.close()
  }
}
