import type { Mode } from '@x/internal/mode'
import { type Kind, type Pending, VIEW, type View } from './view-contract.js'

/** The methods that arrays of keys and arrays of documents share. */
export class ArrayHandle {
  /** Whether calls answer at once or with promises. */
  readonly mode: Mode
  readonly #view: View

  constructor(view: View) {
    this.mode = view.mode
    this.#view = view
  }

  /** Keeps Vue's `reactive` from wrapping the array in a proxy, which could not reach its fields. */
  get [Symbol.toStringTag](): string {
    return 'Parray'
  }

  /** How a layer reaches the view of the array under it. */
  get [VIEW](): View {
    return this.#view
  }

  /** Calls `work` with an array of the same class as this one. */
  transaction(work: unknown): unknown {
    return this.#view.transaction(this.constructor as Kind, work)
  }

  /** Closes the store. On an opened document and on `tx` it does nothing. */
  close(): Pending<void> {
    return this.#view.close()
  }

  /** Only on sync storage: a plain `using` could not wait for the close. */
  get [Symbol.dispose](): (() => unknown) | undefined {
    return this.mode === 'sync' ? this.close : undefined
  }

  /** Closes, and waits until that is done. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.close()
  }
}
